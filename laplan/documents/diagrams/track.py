"""The track diagram: tracks, crossovers, stations, km, intervals, La areas and each group's position."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from django.utils.safestring import SafeString
from django.utils.translation import gettext

from laplan.documents.diagrams import svg, symbols
from laplan.documents.diagrams.layout import Panel, Window, intervals_in, panels_for, windows_for
from laplan.documents.diagrams.scale import Need, Scale
from laplan.documents.diagrams.svg import Markup
from laplan.documents.diagrams.symbols import LEFT, RIGHT
from laplan.documents.diagrams.track_row import (
    GROUP_SIZE,
    Area,
    Piece,
    Row,
    is_whole,
    placed_ends,
    points_label,
    stub_label,
)
from laplan.hkt.area import span
from laplan.hkt.model import Condition, Metres, Position
from laplan.plans.network.places import describe_place
from laplan.plans.network.railway import Railway

CROSSOVER_WIDTH, AREA_WIDTH = 30, 10


def track_diagram(
    railway: Railway,
    *,
    conditions: Sequence[Condition] = (),
    positions: Mapping[str, Position] | None = None,
    groups: Iterable[str] = (),
    window: Window | None = None,
    width: float = svg.WIDTH,
) -> SafeString:
    """The `window`, or else the surroundings of the conditions and of `groups`, in as many rows as it takes.

    A group that `positions` does not name stands in N-H, which is written out only for `groups`.
    """
    drawing = _Drawing(railway, conditions, positions or {}, set(groups), window, width)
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
    ) -> None:
        self.railway, self.conditions, self.width = railway, conditions, width
        self.positions, self.groups = positions, groups
        self.pieces: list[Piece] = []
        self.areas: list[Area] = []
        if window:
            self.windows = [Window(window.line, *sorted((window.low, window.high)))]
        else:
            self.windows = windows_for(
                railway.network, conditions, groups if conditions or groups else positions
            )
        self.rows = [row for panel in panels_for(railway, self.windows) for row in self._rows(panel)]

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
            key, height = symbols.key(list(self._key()), 4, self.width, height)
            parts.append(key)
        return svg.picture(
            "track-diagram", gettext("Track diagram"), self._description(), self.width, height, parts
        )

    def _rows(self, panel: Panel) -> list[Row]:
        pieces, areas = list(self._pieces(panel)), list(self._areas(panel))
        if not pieces:
            return []
        self.pieces += pieces
        self.areas += areas
        locks = {name for condition in self.conditions for name in condition.locked_points}
        needs = [Need(piece.low, piece.high, piece.width) for piece in pieces]
        needs += [Need(area.low, area.high, AREA_WIDTH) for area in areas]
        low, high = min(piece.low for piece in pieces), max(piece.high for piece in pieces)
        scales = Scale(low, high, needs, _gaps(panel, locks)).rows(self.width - LEFT - RIGHT)
        return [Row(self.railway, panel, scale, pieces, areas, locks, self.width) for scale in scales]

    def _pieces(self, panel: Panel) -> Iterator[Piece]:
        steps = self.railway.network.steps_in_interval
        for strip in panel.strips:
            for interval in intervals_in(self.railway, strip.window):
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
                if condition.line == strip.window.line and low < high:
                    yield Area(condition, strip, low, high)

    def _key(self) -> Iterator[tuple[symbols.Sample | None, str]]:
        def badge(position: Position) -> symbols.Sample:
            return lambda x, y: symbols.badge(
                x + symbols.BADGE_WIDTH / 2, y - symbols.BADGE_HEIGHT / 2, position
            )

        def joints(x: float, y: float) -> Markup:
            return svg.path(f"M{x:.1f} {y - 5:.1f}v10m0 -5h{symbols.SAMPLE_WIDTH}m0 -5v10", svg.INK, 1.5)

        shown = sorted({piece.position for piece in self.pieces if piece.position})
        yield joints, gettext("Interval with its isolation number")
        if self.areas:
            yield symbols.area_sample, gettext("La area")
        if shown:
            yield badge(shown[0]), gettext("Position and relay group; N-H where none is shown")
        if any(piece.interval.group is None for piece in self.pieces):
            yield symbols.line_sample(svg.MUTED, 2, "6 3"), gettext("No HKT")
        yield None, gettext("Not to scale")

    def _description(self) -> str:
        sentences = [place_text(self.railway, *window) for window in self.windows]
        for each in self.conditions:
            track = gettext("Track %(track)s") % {"track": each.track}
            sentences.append(
                f"{svg.speed(each.speed)}: {track}, {svg.km_range(*sorted((each.from_m, each.to_m)))}"
            )
        standing = {piece.interval.group: piece.position for piece in self.pieces if piece.position}
        sentences += [
            f"{position}: {count}" for position, count in sorted(Counter(standing.values()).items())
        ]
        return ". ".join(sentences)


def _gaps(panel: Panel, locks: Collection[str]) -> dict[Metres, float]:
    """Room for each link and its label."""
    gaps: dict[Metres, float] = {}
    for link, name in panel.links.items():
        ends = placed_ends(panel, link)
        for end, strip in ends:
            if is_whole(ends):
                width = svg.text_width(points_label(name, locks), GROUP_SIZE, bold=name in locks)
            else:
                far = link.other if end == link.one else link.one
                width = max(svg.text_width(label, GROUP_SIZE) for label in stub_label(far))
            place = strip.along(end.m)
            gaps[place] = max(gaps.get(place, CROSSOVER_WIDTH), width + 6)
    return gaps
