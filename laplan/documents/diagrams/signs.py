"""Signals, points and routes in one row of a track diagram.

Each function takes room for its labels, and gives back what draws it once the rails have their heights.
"""

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass
from math import hypot

from django.utils.translation import gettext

from laplan.documents.diagrams import svg, symbols
from laplan.documents.diagrams.furniture import Leg, Signal, Switch
from laplan.documents.diagrams.joins import End
from laplan.documents.diagrams.lanes import Lane, Level
from laplan.documents.diagrams.pieces import GROUP_SIZE
from laplan.documents.diagrams.scale import Scale
from laplan.documents.diagrams.schematic import Band, Foot
from laplan.documents.diagrams.svg import Markup

NAME_SIZE = 8
BLADE, TOUCH = 17, 26
"""How much of each leg a lock is drawn on, and the least size of a button."""

BESIDE = 6
"""How far to the right of the rail a route is drawn."""

Later = Callable[[], Markup]
Point = tuple[float, float]


def stub_label(far: End) -> tuple[str, str]:
    names = {"line": svg.shorten(far.line, 10), "track": svg.shorten(far.track, 8)}
    return gettext("%(line)s, track %(track)s") % names, svg.km_range(far.m, far.m)


def points_label(name: str, locked: Container[str]) -> str:
    return svg.shorten(name, 12) + (" " + gettext("locked") if name in locked else "")


def side_word(side: str) -> str:
    return gettext("left") if side == "left" else gettext("right")


def points_text(name: str, locked: str | None) -> str:
    if not locked:
        return gettext("Points %(points)s") % {"points": name}
    return gettext("Points %(points)s locked %(side)s") % {"points": name, "side": side_word(locked)}


@dataclass(frozen=True)
class Stage:
    """Where the bands of one row are drawn."""

    scale: Scale
    levels: Mapping[Band, Level]
    order: Sequence[Band]

    def shows(self, band: Band, place: float) -> bool:
        return band in self.levels and self.scale.low <= place <= self.scale.high

    def point(self, band: Band, place: float) -> Point:
        return self.scale.x(place), self.levels[band].y

    def side(self, band: Band, other: Band) -> int:
        """1 if the other lies beneath the band, and -1 if above."""
        return 1 if self.order.index(other) > self.order.index(band) else -1


def signal_sign(stage: Stage, signal: Signal, *, optional: bool) -> Later:
    level, x, towards = stage.levels[signal.band], stage.scale.x(signal.place), signal.towards
    lane, name = level.lane(towards), svg.shorten(signal.name, 18)
    width = svg.text_width(name, NAME_SIZE)
    ahead = x + towards * (symbols.SIGNAL_WIDTH + 2 + width / 2)
    over = x + towards * (width / 2 - 2)
    spot = (
        lane.fit(width, ahead, (ahead - width / 2 - 3, ahead + width / 2 + 3))
        or lane.fit(width, over, (x - width - 2, x + width + 2), [1])
        or lane.fit(width, x, (x - width - 6, x + width + 6), [0, 2])
        or (None if optional else lane.put(width, over, 10, first=1))
    )

    def draw() -> Markup:
        parts = [svg.element("title", svg.words(gettext("Signal %(signal)s") % {"signal": signal.name}))]
        parts.append(symbols.signal(x, level.y, towards))
        if spot:
            parts.append(
                svg.text(spot[0], level.y + spot[1] + 3, name, "middle", font_size=NAME_SIZE, fill=svg.GREEN)
            )
            if abs(spot[1]) > 2.2 * symbols.SIGNAL_OFFSET and abs(spot[0] - x) < width / 2 + 2:
                head, end = level.y + towards * symbols.SIGNAL_OFFSET, level.y + spot[1] - towards * 5
                parts.append(svg.path(f"M{x:.1f} {head:.1f}V{end:.1f}", svg.GREEN, 0.5))
        return svg.element("g", *parts, class_="signal", data_signal=signal.name)

    return draw


def spur(stage: Stage, foot: Foot, far: End) -> Later:
    """A link that leads out of the picture, with where to."""
    level, x, lines = stage.levels[foot.band], stage.scale.x(foot.place), stub_label(far)
    tip = x + foot.towards * 9
    at, offset = level.beneath.put(max(svg.text_width(each, GROUP_SIZE) for each in lines), tip, 12, tall=2)

    def draw() -> Markup:
        line = svg.path(svg.through([(x, level.y), (tip, level.y + 10)]), svg.INK, 2, class_="link")
        y = level.y + offset
        labels = (
            svg.text(at, y + by, each, "middle", font_size=GROUP_SIZE)
            for by, each in zip((-2, 9), lines, strict=True)
        )
        return Markup(line + "".join(labels))

    return draw


def padlock(stage: Stage, switch: Switch) -> Later:
    level = stage.levels[switch.band]
    x, offset = _lane(stage, switch).put(9, stage.scale.x(switch.place) + switch.towards * 5, 4)
    return lambda: symbols.padlock(x, level.y + offset, svg.BLUE)


def _lane(stage: Stage, switch: Switch) -> Lane:
    """On the side away from the branch."""
    side = -stage.side(switch.band, switch.branch.band) if switch.branch else -1
    return stage.levels[switch.band].lane(side)


def points(stage: Stage, switch: Switch, locked: str | None, *, button: bool) -> Later:
    """The name of locked points goes beyond their padlock."""
    level, x = stage.levels[switch.band], stage.scale.x(switch.place)
    lane, label = _lane(stage, switch), points_label(switch.name, [switch.name] if locked else [])
    label += f" {side_word(locked)}" if locked else ""
    width = svg.text_width(label, GROUP_SIZE, bold=bool(locked))
    at, offset = lane.put(width, x if locked else x + switch.towards * (width / 2 - 3), 6, first=bool(locked))

    def draw() -> Markup:
        y, title = level.y + offset, points_text(switch.name, locked)
        parts = [svg.element("title", svg.words(title))]
        if button:
            for box in (
                (x - TOUCH / 2, level.y - TOUCH / 2, TOUCH, TOUCH),
                (at - width / 2 - 2, y - 7, width + 4, 14),
            ):
                parts.append(svg.rect(*box, "none", class_="target", rx=4, pointer_events="all"))
        parts += _blades(stage, switch, locked)
        weight = "bold" if locked else None
        parts.append(
            svg.text(
                at,
                y + 3.2,
                label,
                "middle",
                font_size=GROUP_SIZE,
                fill=svg.BLUE,
                font_style="oblique",
                font_weight=weight,
            )
        )
        # A click locks points for the straight way first, as most locks are.
        sides = "right left" if switch.side == "left" else "left right"
        extra = _button(title, pressed=bool(locked)) | {"data_sides": sides} if button else {}
        return svg.element("g", *parts, class_="points", data_points=switch.name, data_locked=locked, **extra)

    return draw


def _blades(stage: Stage, switch: Switch, locked: str | None) -> list[Markup]:
    x, y = stage.point(switch.band, switch.place)
    if not switch.towards:
        return [svg.element("circle", cx=x, cy=y, r=3, fill=svg.BLUE)]
    far = (
        stage.point(switch.branch.band, switch.branch.place)
        if switch.branch
        else (x + switch.towards * 9, y + 10)
    )
    length = hypot(far[0] - x, far[1] - y) or 1

    def on_leg(branch: bool, distance: float) -> Point:
        if branch:
            return x + (far[0] - x) * distance / length, y + (far[1] - y) * distance / length
        return x + switch.towards * distance, y

    if not locked:
        return [
            svg.path(svg.through([(x, y), on_leg(True, 9), on_leg(False, 9)]) + "z", svg.INK, 0.5, svg.INK)
        ]
    branches = locked == switch.side
    return lie(on_leg(False, -10), (x, y), on_leg(branches, BLADE), on_leg(not branches, BLADE - 3))


def lie(toe: Point, heel: Point, set_for: Point, shut: Point) -> list[Markup]:
    """Locked points: heavy along the way that they lie, and a cross on the leg that they shut."""
    way = svg.through([toe, heel, set_for])
    return [
        svg.path(way, svg.PAPER, 7.5, stroke_linejoin="round"),
        svg.path(way, svg.BLUE, 4.5, class_="set", stroke_linejoin="round"),
        svg.element("circle", class_="shut", cx=shut[0], cy=shut[1], r=5.5, fill=svg.PAPER, stroke=svg.RED),
        symbols.cross(*shut, svg.RED, 2.6),
    ]


@dataclass(frozen=True)
class Way:
    """A route that is omitted, or that can be."""

    route: str
    name: str
    legs: Sequence[Leg]
    last_track: str
    number: int | None
    """In the list of omitted routes."""

    @property
    def towards(self) -> int:
        return 1 if self.legs[-1].end >= self.legs[0].start else -1


def route_line(stage: Stage, way: Way) -> Markup:
    """Beside the rails, with an arrow. Unless the route is omitted, only a stylesheet shows it."""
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
    head = svg.through([(x, y), (x - towards * 8, y - 3.5), (x - towards * 8, y + 3.5)]) + "z"
    return svg.element(
        "g",
        svg.element("title", svg.words(way.name)),
        svg.path(steps, svg.PURPLE, 2.2, class_="line", stroke_dasharray="5 3" if way.number else None),
        svg.path(head, svg.PURPLE, 0.5, svg.PURPLE),
        class_="way omitted" if way.number else "way",
        data_route=way.route,
        visibility=None if way.number else "hidden",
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
    level, label = stage.levels[band], str(way.number or svg.shorten(way.last_track, 6))
    width = max(TOUCH, svg.text_width(label, GROUP_SIZE, bold=True) + 19)
    x = stage.scale.x(start)
    at, offset = level.lane(towards).put(width, x + towards * width / 2, 30, tall=2 if button else 1)

    def draw() -> Markup:
        y = level.y + offset
        title = gettext("Omitted: %(route)s") if way.number else gettext("Omit %(route)s")
        title %= {"route": way.name}
        parts = [svg.element("title", svg.words(title))]
        if button:
            parts.append(
                svg.rect(
                    at - width / 2 - 1.5,
                    y - TOUCH / 2,
                    width + 3,
                    TOUCH,
                    "none",
                    class_="target",
                    rx=4,
                    pointer_events="all",
                )
            )
        parts.append(tab(at, y, width, label, 0 if way.number else towards))
        extra = _button(title, pressed=bool(way.number)) if button else {}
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


def _button(label: str, *, pressed: bool) -> dict[str, str]:
    return {"role": "button", "tabindex": "0", "aria_label": label, "aria_pressed": str(pressed).lower()}
