"""Routes in one row of a track diagram: the omitted ones, those that a click can omit, and a train's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import hypot

from django.utils.translation import gettext

from laplan.documents.diagrams import svg, symbols
from laplan.documents.diagrams.furniture import Leg
from laplan.documents.diagrams.pieces import GROUP_SIZE
from laplan.documents.diagrams.stage import Later, Point, Stage
from laplan.documents.diagrams.svg import Markup
from laplan.documents.diagrams.symbols import TOUCH

BESIDE = 6
"""How far to the right of the rail a route is drawn."""


@dataclass(frozen=True)
class Way:
    """A route that is omitted, that can be, or that a train is to take."""

    route: str
    name: str
    legs: Sequence[Leg]
    leads_to: str
    number: int | None
    """In the list of omitted routes."""
    taken: bool = False

    @property
    def towards(self) -> int:
        return 1 if self.legs[-1].end >= self.legs[0].start else -1

    def between(self, low: float, high: float) -> "Way":
        legs = [
            leg._replace(start=max(low, min(leg.start, high)), end=max(low, min(leg.end, high)))
            for leg in self.legs
            if min(leg.start, leg.end) < high and max(leg.start, leg.end) > low
        ]
        return replace(self, legs=legs)

    def begins_in(self, stage: Stage) -> bool:
        first = self.legs[0]
        return stage.shows(first.from_band, first.start, first.start + self.towards * 0.01)


def route_line(stage: Stage, way: Way) -> Markup:
    """Beside the rails, with an arrow. Unless the route is omitted or taken, only a stylesheet shows it."""
    scale, lines = stage.scale, []
    towards = way.towards
    for leg in way.legs:
        low, high = sorted((leg.start, leg.end))
        if low < scale.high and high > scale.low and {leg.from_band, leg.to_band} <= stage.levels.keys():
            ends = stage.point(leg.from_band, leg.start), stage.point(leg.to_band, leg.end)
            lines.append([(x, y + towards * BESIDE) for x, y in ends])
    if not lines:
        return Markup("")
    if len(way.legs) > 1:
        lines = _beside_slants(lines)
    steps, (x, y) = "".join(map(svg.through, lines)), lines[-1][-1]
    back, half = (13, 6) if way.taken else (8, 3.5)
    head = svg.through([(x, y), (x - towards * back, y - half), (x - towards * back, y + half)]) + "z"
    return svg.element(
        "g",
        svg.element("title", svg.words(way.name)),
        svg.path(
            steps,
            svg.PURPLE,
            3.6 if way.taken else 2.2,
            class_="line",
            stroke_dasharray="5 3" if way.number else None,
        ),
        svg.path(head, svg.PURPLE, 0.5, svg.PURPLE),
        class_="way omitted" if way.number else "way",
        data_route=way.route,
        visibility=None if way.number or way.taken else "hidden",
    )


def _beside_slants(lines: list[list[Point]]) -> list[list[Point]]:
    """Moves the corners along the rails, so that the route keeps clear of the links too."""
    moved: dict[Point, Point] = {}
    for (x1, y1), (x2, y2) in lines:
        if y1 != y2:
            by = -BESIDE * (hypot(x2 - x1, y2 - y1) - abs(x2 - x1)) / (y2 - y1)
            moved |= {(x1, y1): (x1 + by, y1), (x2, y2): (x2 + by, y2)}
    return [[moved.get(point, point) for point in line] for line in lines]


def route_tab(stage: Stage, way: Way, *, button: bool) -> Later:
    """Where the route begins: its number if it is omitted, or else the track that it leads to."""
    band, start, towards = way.legs[0].from_band, way.legs[0].start, way.towards
    level, label = stage.levels[band], str(way.number or svg.shorten(way.leads_to, 12))
    width = max(TOUCH, svg.text_width(label, GROUP_SIZE, bold=True) + 19)
    x = stage.scale.x(start)
    at, offset = level.lane(towards).put(width, x + towards * width / 2, 30, tall=2 if button else 1)

    def draw() -> Markup:
        y = level.y + offset
        title = gettext("Omitted: %(route)s") if way.number else gettext("Omit %(route)s")
        title %= {"route": way.name}
        parts = [svg.element("title", svg.words(title))]
        if button:
            parts.append(symbols.target(at, y, width + 3, TOUCH))
        parts.append(tab(at, y, width, label, 0 if way.number else towards))
        extra = symbols.button(title, pressed=bool(way.number)) if button else {}
        return svg.element("g", *parts, class_="route", data_route=way.route, **extra)

    return draw


def tab(x: float, y: float, width: float, label: str, towards: int) -> Markup:
    """With an arrow for a route that can be omitted, and with a cross (`towards` 0) for one that is."""
    ground, ink = (svg.PAPER, svg.PURPLE) if towards else (svg.PURPLE, svg.PAPER)
    at = x - width / 2 + 8
    arrow = (
        svg.through([(at + towards * 3.5, y), (at - towards * 3, y - 3.5), (at - towards * 3, y + 3.5)]) + "z"
    )
    return Markup(
        svg.rect(x - width / 2, y - 6.5, width, 13, ground, rx=6.5, stroke=svg.PURPLE)
        + (svg.path(arrow, ink, 0.5, ink) if towards else symbols.cross(at, y, ink, 2.6))
        + svg.text(x + 4.5, y + 3.2, label, "middle", font_size=GROUP_SIZE, fill=ink, font_weight="bold")
    )
