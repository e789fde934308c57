"""The track diagram: tracks, signals, points, stations, km, intervals, La areas and each group's position."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from math import ceil

from django.utils.safestring import SafeString
from django.utils.translation import gettext

from laplan.documents.diagrams import svg, track_key
from laplan.documents.diagrams.exceptions import Exceptions, in_order
from laplan.documents.diagrams.furniture import Furniture
from laplan.documents.diagrams.layout import panels_around, stretches_for, stretches_in, windows_for
from laplan.documents.diagrams.pieces import Area, Piece, number_of
from laplan.documents.diagrams.strips import Panel, Window
from laplan.documents.diagrams.symbols import LEFT, RIGHT
from laplan.documents.diagrams.track_row import Row
from laplan.documents.diagrams.ways import Way
from laplan.documents.diagrams.wrapping import switched_width, wrap
from laplan.hkt.area import span
from laplan.hkt.lookup import intervals_between
from laplan.hkt.model import Condition, Metres, Position
from laplan.plans.network.places import describe_place
from laplan.plans.network.railway import Railway
from laplan.plans.network.route_names import route_label

WIDEST = 1.2
"""A picture is made up to this many times wider than asked, to keep its switched groups in one row."""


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
    run: Sequence[str] = (),
) -> SafeString:
    """The `window`, or else the surroundings of the conditions and of `groups`, in as many rows as it takes.

    A group that `positions` does not name stands in N-H, which is written out only for `groups`.
    `tracks` tells whose km the window has, where they differ. `exceptions` add to those of the conditions.
    The routes in `run` are drawn as one train's.
    """
    drawing = _Drawing(
        railway, conditions, positions or {}, set(groups), window, width, tracks, exceptions, run
    )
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


def run_diagram(
    railway: Railway, *, conditions: Sequence[Condition], run: Sequence[str], width: float = svg.WIDTH
) -> SafeString:
    """One train's routes on the tracks, with no positions and no key."""
    drawing = _Drawing(railway, conditions, {}, (), None, width, run=run, only_run=True)
    return drawing.picture(drawing.rows, with_key=False)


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
        run: Sequence[str] = (),
        only_run: bool = False,
    ) -> None:
        self.run, self.only_run = run, only_run
        self.railway, self.conditions = railway, conditions
        self.positions, self.groups = positions, groups
        self.exceptions = (exceptions or Exceptions()).with_those_of(conditions)
        self.buttons = self.exceptions.offered is not None
        self.is_window = window is not None
        self.shown = track_key.Shown()
        if window:
            self.windows = [Window(window.line, *sorted((window.low, window.high)))]
            stretches = stretches_in(railway, self.windows[0], tracks)
        else:
            around = groups if conditions or groups else positions
            if run:
                steps = (step for name in run for step in railway.network.routes[name].steps)
                around = {step.interval.group for step in steps if step.interval.group}
            self.windows = windows_for(railway.network, conditions, around)
            stretches = stretches_for(railway.network, conditions, around)
        panels = [
            (Furniture(railway, panel), pieces, list(self._areas(panel)))
            for panel in panels_around(railway, stretches)
            if (pieces := list(self._pieces(panel)))
        ]
        wanted = (ceil(1.02 * switched_width(*panel)) + LEFT + RIGHT for panel in panels)
        self.width = max([width, *(each for each in wanted if each <= WIDEST * width)])
        self.rows = [row for panel in panels for row in self._rows(*panel)]
        self.shown.own_km = any(row.has_own_km for row in self.rows)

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

    def _rows(self, furniture: Furniture, pieces: Sequence[Piece], areas: Sequence[Area]) -> list[Row]:
        panel = furniture.panel
        ways = list(self._ways(furniture))
        core = [] if self.is_window else list(self._core(furniture, pieces, areas, ways))
        scales, laid = wrap(furniture, pieces, areas, self.width - LEFT - RIGHT, core)
        low, high = scales[0].low, scales[-1].high
        self.shown.add(furniture, [each for each in laid if each.low < high and each.high > low], areas)
        ways = [each for way in ways if (each := way.between(low, high)).legs]
        row = partial(Row, furniture=furniture, routes=ways, buttons=self.buttons)
        return [
            row(self.railway, panel, scale, laid, areas, self.exceptions.locked, self.width)
            for scale in scales
        ]

    def _core(
        self, furniture: Furniture, pieces: Sequence[Piece], areas: Sequence[Area], ways: Sequence[Way]
    ) -> Iterator[float]:
        """The places of all that the plan says something about."""
        yield from (place for area in areas for place in (area.low, area.high))
        yield from (place for piece in pieces if piece.position for place in (piece.low, piece.high))
        for switch in furniture.switches:
            if switch.name in self.exceptions.locked:
                yield from (place + by for place in switch.places for by in (-1, 1))
        for way in ways:
            if way.number or way.taken:
                yield from (way.legs[0].start, way.legs[-1].end)

    def _ways(self, furniture: Furniture) -> Iterator[Way]:
        routes, omitted = self.railway.network.routes, self.exceptions.omitted
        others = () if self.only_run else in_order({*omitted, *(self.exceptions.offered or ())})
        for name in (*self.run, *others):
            if name in routes and (legs := furniture.way(routes[name])):
                number = omitted.index(name) + 1 if name in omitted else None
                first, last = routes[name].steps[0].interval, routes[name].steps[-1].interval
                leads_to = last.track if first.line == last.line else f"{last.line} · {last.track}"
                yield Way(name, route_label(self.railway, name), legs, leads_to, number, name in self.run)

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
                number = number_of(self.railway.intervals[interval.id])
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
