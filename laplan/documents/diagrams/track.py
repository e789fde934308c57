"""The track diagram: tracks, signals, points, stations, km, intervals, La areas and each group's position."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from django.utils.safestring import SafeString
from django.utils.translation import gettext

from laplan.documents.diagrams import svg, track_key
from laplan.documents.diagrams.exceptions import Exceptions
from laplan.documents.diagrams.furniture import Furniture
from laplan.documents.diagrams.layout import panels_around, stretches_for, stretches_in, windows_for
from laplan.documents.diagrams.pieces import PADDING, TURNED_WIDTH, Area, Piece
from laplan.documents.diagrams.scale import Need, Range, Scale, longest_free
from laplan.documents.diagrams.signs import Way
from laplan.documents.diagrams.strips import Panel, Window
from laplan.documents.diagrams.symbols import LEFT, RIGHT
from laplan.documents.diagrams.track_row import Row
from laplan.hkt.area import span
from laplan.hkt.lookup import intervals_between
from laplan.hkt.model import Condition, Metres, Position
from laplan.plans.network.places import describe_place
from laplan.plans.network.railway import Railway
from laplan.plans.network.route_names import route_label
from laplan.plans.sorting import natural

AREA_WIDTH, SPUR_WIDTH = 10, 24
BY_POINTS = 15
"""Metres from points within which a row had better not end."""


def track_diagram(
    railway: Railway,
    *,
    conditions: Sequence[Condition] = (),
    positions: Mapping[str, Position] | None = None,
    groups: Iterable[str] = (),
    window: Window | None = None,
    width: float = svg.WIDTH,
    tracks: Collection[str] = (),
    exceptions: Exceptions | None = None,
) -> SafeString:
    """The `window`, or else the surroundings of the conditions and of `groups`, in as many rows as it takes.

    A group that `positions` does not name stands in N-H, which is written out only for `groups`.
    `tracks` tells whose km the window has, where they differ. `exceptions` add to those of the conditions.
    """
    drawing = _Drawing(railway, conditions, positions or {}, set(groups), window, width, tracks, exceptions)
    return drawing.picture(drawing.rows, with_key=True)


def track_diagram_rows(
    railway: Railway,
    *,
    conditions: Sequence[Condition] = (),
    positions: Mapping[str, Position] | None = None,
    groups: Iterable[str] = (),
    window: Window | None = None,
    width: float = svg.WIDTH,
) -> list[SafeString]:
    """The same as one picture a row, so that a page can break between them. The last has the key."""
    drawing = _Drawing(railway, conditions, positions or {}, set(groups), window, width)
    first = [drawing.picture([row], with_key=False) for row in drawing.rows[:-1]]
    return [*first, drawing.picture(drawing.rows[-1:], with_key=True)]


def place_text(railway: Railway, line: str, low: Metres, high: Metres) -> str:
    place = describe_place(railway, line, low, high)
    name = railway.line_names.get(line, line)
    return f"{name}, {svg.km_range(*sorted((low, high)))}, {gettext(place.text) % place.values}"


class _Drawing:
    def __init__(
        self,
        railway: Railway,
        conditions: Sequence[Condition],
        positions: Mapping[str, Position],
        groups: Collection[str],
        window: Window | None,
        width: float,
        tracks: Collection[str] = (),
        exceptions: Exceptions | None = None,
    ) -> None:
        self.railway, self.conditions, self.width = railway, conditions, width
        self.positions, self.groups = positions, groups
        self.exceptions = (exceptions or Exceptions()).with_those_of(conditions)
        self.buttons = self.exceptions.offered is not None
        self.shown = track_key.Shown()
        if window:
            self.windows = [Window(window.line, *sorted((window.low, window.high)))]
            stretches = stretches_in(railway, self.windows[0], tracks)
        else:
            around = groups if conditions or groups else positions
            self.windows = windows_for(railway.network, conditions, around)
            stretches = stretches_for(railway.network, conditions, around)
        self.rows = [row for panel in panels_around(railway, stretches) for row in self._rows(panel)]

    def picture(self, rows: Sequence[Row], *, with_key: bool) -> SafeString:
        parts, height = [], 0.0
        for row in rows:
            if height:
                parts.append(svg.path(f"M0 {height:.0f}H{self.width}", svg.FAINT))
                height += 4
            parts.append(svg.element("g", *row.parts, transform=f"translate(0 {height:.0f})"))
            height += row.height
        if not rows:
            parts, height = [svg.text(LEFT, 24, gettext("The register has no track here."), font_size=12)], 40
        elif with_key:
            key, height = track_key.key(
                self.railway, self.shown, self.conditions, self.exceptions, self.width, height
            )
            parts.append(key)
        return svg.picture(
            "track-diagram",
            gettext("Track diagram"),
            self._description(),
            self.width,
            height,
            parts,
            has_buttons=self.buttons,
        )

    def _rows(self, panel: Panel) -> list[Row]:
        pieces, areas = list(self._pieces(panel)), list(self._areas(panel))
        if not pieces:
            return []
        furniture, room = Furniture(self.railway, panel), self.width - LEFT - RIGHT
        for low, high in _joined((area.low, area.high) for area in areas):
            if _scale(furniture, pieces, areas, (low, high)).least_width > room:
                pieces = [
                    replace(each, crowded=True) if each.low < high and each.high > low else each
                    for each in pieces
                ]
                if _scale(furniture, pieces, areas, (low, high)).least_width > room:
                    furniture.drop_signals(low, high)
        links = [(slant.left.place, slant.right.place) for slant in furniture.schematic.slants]
        whole = [
            *((area.low, area.high) for area in areas),
            *links,
            *(each.column for each in furniture.signals),
        ]
        switched = [(each.low, each.high) for each in pieces if each.position not in (None, Position.N_H)]
        rather = [*_joined(switched), *_joined((low - BY_POINTS, high + BY_POINTS) for low, high in links)]
        bands = furniture.schematic.bands
        extent = min(band.low for band in bands), max(band.high for band in bands)
        scales = _scale(furniture, pieces, areas, extent).rows(room, whole, rather)
        self.shown.add(furniture, pieces, areas)
        ways, locks = list(self._ways(furniture)), self.exceptions.locked
        return [
            Row(
                self.railway,
                panel,
                scale,
                pieces,
                areas,
                locks,
                self.width,
                furniture=furniture,
                ways=ways,
                buttons=self.buttons,
            )
            for scale in scales
            if any(each.low < scale.high and each.high > scale.low for each in pieces)
        ]

    def _ways(self, furniture: Furniture) -> Iterator[Way]:
        routes, omitted = self.railway.network.routes, self.exceptions.omitted
        for name in sorted(
            {*omitted, *(self.exceptions.offered or ())}, key=lambda each: (natural(each), each)
        ):
            if name in routes and (legs := furniture.way(routes[name])):
                number = omitted.index(name) + 1 if name in omitted else None
                yield Way(
                    name, route_label(self.railway, name), legs, routes[name].steps[-1].interval.track, number
                )

    def _pieces(self, panel: Panel) -> Iterator[Piece]:
        network = self.railway.network
        steps = network.steps_in_interval
        for strip in panel.strips:
            for interval in intervals_between(network, strip.window.line, strip.track, *strip.window[1:]):
                group = interval.group
                position = self.positions.get(group, Position.N_H) if group else None
                if position is Position.N_H and group not in self.groups:
                    position = None
                if group is None:
                    caption = gettext("Train stop") if interval.system == "TOGSTOP" else interval.system
                elif position:
                    caption = svg.shorten(group, 20)
                else:
                    caption = f"≤ La{interval.la_limit}" if interval.la_limit else ""
                low, high = strip.span(interval.low, interval.high)
                number = svg.shorten(self.railway.intervals[interval.id].isolation or interval.id, 16)
                directions = frozenset(step.ascending for step in steps.get(interval.id, ()))
                if low < high:
                    yield Piece(interval, strip, low, high, directions, number, position, caption)

    def _areas(self, panel: Panel) -> Iterator[Area]:
        for strip in panel.strips:
            for condition in self.conditions:
                low, high = strip.span(*span(condition))
                if (condition.line, condition.track) == (strip.window.line, strip.track) and low < high:
                    yield Area(condition, strip, low, high)

    def _description(self) -> str:
        sentences = [place_text(self.railway, *window) for window in self.windows]
        for each in self.conditions:
            track = gettext("Track %(track)s") % {"track": each.track}
            sentences.append(
                f"{svg.speed(each.speed)}: {track}, {svg.km_range(*sorted((each.from_m, each.to_m)))}"
            )
        standing = {piece.interval.group: piece.position for piece in self.shown.pieces if piece.position}
        sentences += [
            f"{position}: {count}" for position, count in sorted(Counter(standing.values()).items())
        ]
        sentences += track_key.notes(self.railway, self.conditions, self.exceptions)
        return ". ".join(sentences)


def _scale(furniture: Furniture, pieces: Sequence[Piece], areas: Sequence[Area], extent: Range) -> Scale:
    needs = [*furniture.needs(), *_label_needs(furniture, pieces)]
    needs += [Need(area.low, area.high, AREA_WIDTH) for area in areas]
    return Scale(*extent, needs, {foot.place: SPUR_WIDTH for _, foot in furniture.schematic.spurs})


def _label_needs(furniture: Furniture, pieces: Sequence[Piece]) -> Iterator[Need]:
    """Each label gets the longest part of its interval that is clear of links and signals."""
    schematic = furniture.schematic
    in_the_way = {
        (band, side): furniture.in_the_way(band, side) for band in schematic.bands for side in (-1, 1)
    }
    for piece in pieces:
        band = schematic.band_of[piece.strip]
        for side in (-1, 1):
            if width := piece.label_width(side):
                room = longest_free(band.within(piece.low), band.within(piece.high), in_the_way[band, side])
                yield Need(*room, TURNED_WIDTH + 2 if piece.crowded else width + PADDING)


def _joined(ranges: Iterable[Range]) -> list[Range]:
    """Those that touch or overlap as one."""
    joined: list[Range] = []
    for low, high in sorted(ranges):
        if joined and low <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(high, joined[-1][1])
        else:
            joined.append((low, high))
    return joined
