"""Signals, points and spurs in one row of a track diagram."""

from collections.abc import Container
from math import hypot

from django.utils.translation import gettext

from laplan.documents.diagrams import svg, symbols
from laplan.documents.diagrams.furniture import Signal, Switch
from laplan.documents.diagrams.joins import End
from laplan.documents.diagrams.lanes import Lane
from laplan.documents.diagrams.pieces import GROUP_SIZE
from laplan.documents.diagrams.schematic import Foot
from laplan.documents.diagrams.stage import Later, Point, Stage
from laplan.documents.diagrams.svg import Markup
from laplan.documents.diagrams.symbols import TOUCH

NAME_SIZE = 8
BLADE = 17
"""How much of each leg a lock is drawn on."""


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


def reserve(stage: Stage, signal: Signal) -> None:
    """Room for its symbol, which cannot give way."""
    x = stage.scale.x(signal.place)
    left, right = sorted((x, x + signal.towards * 14))
    stage.levels[signal.band].lane(signal.towards).take(left, right)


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
            parts += [symbols.target(x, level.y, TOUCH, TOUCH), symbols.target(at, y, width + 4, 14)]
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
        extra = symbols.button(title, pressed=bool(locked)) | {"data_sides": sides} if button else {}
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
