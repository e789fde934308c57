"""Symbols that the diagrams share, and the key that explains them. None relies on colour."""

from collections.abc import Callable, Sequence

from django.utils.translation import gettext

from laplan.documents.diagrams import svg
from laplan.documents.diagrams.colours import colours_of
from laplan.documents.diagrams.svg import Markup
from laplan.hkt.model import Position

LEFT, RIGHT = 62, 14
"""The margins of every diagram."""

BADGE_WIDTH, BADGE_HEIGHT = 34, 13
SIGNAL_WIDTH, SIGNAL_OFFSET = 17, 16.5
SAMPLE_WIDTH = 36
TOUCH = 26
"""The least size of a button."""

Sample = Callable[[float, float], Markup]
"""Draws a symbol from its left edge and its middle height."""


def track_name(track: str, room: float) -> str:
    """Such as "Track 1", or the name alone where that is too wide."""
    name = gettext("Track %(track)s") % {"track": track}
    return name if svg.text_width(name, bold=True) <= room else svg.shorten(track, int(room / 7))


def position_colour(position: Position | None) -> str:
    return svg.INK if position is None or position is Position.N_H else colours_of(position).ground


def badge(x: float, top: float, position: Position, label: str = "") -> Markup:
    """As in the tables: darker the more it restricts, square for La and round for Normal."""
    colours, plain = colours_of(position), position is Position.N_H
    box = svg.rect(
        x - BADGE_WIDTH / 2,
        top,
        BADGE_WIDTH,
        BADGE_HEIGHT,
        colours.ground,
        rx=2 if position.is_la else BADGE_HEIGHT / 2,
        stroke=colours.edge,
        stroke_width=0.8,
    )
    weight = None if plain else "bold"
    words = svg.text(x, top + 10, label or position.value, "middle", fill=colours.ink, font_weight=weight)
    return Markup(box + words)


def heavy(steps: str, position: Position) -> Markup:
    """A line in the position's colour, edged so that the palest shows too."""
    edge = svg.path(steps, colours_of(position).edge, 6.5)
    return Markup(edge + svg.path(steps, position_colour(position), 4.3))


def rail(left: float, right: float, y: float, position: Position | None, hkt: bool = True) -> Markup:
    """Heavy where the group is switched, and broken without HKT."""
    steps = f"M{left:.1f} {y:.1f}H{right:.1f}"
    if position and position is not Position.N_H:
        return heavy(steps, position)
    return svg.path(steps, svg.INK if hkt else svg.MUTED, 2, stroke_dasharray=None if hkt else "6 3")


def area(left: float, right: float, y: float) -> Markup:
    return svg.hatched(left, y - 8.5, right - left, 17, svg.PAPER)


def area_sample(x: float, y: float) -> Markup:
    return svg.hatched(x, y - 6, SAMPLE_WIDTH, 12, svg.PAPER)


def signal(x: float, y: float, towards: int) -> Markup:
    """Its mast stands at `x` on the train's right, and its head lies the way that the train runs."""
    head = y + towards * SIGNAL_OFFSET
    mast = svg.path(f"M{x:.1f} {y + towards:.1f}V{head:.1f}h{towards * 7}", svg.INK, 1.3)
    lamp = svg.element(
        "circle", cx=x + towards * 11.0, cy=head, r=4, fill=svg.PAPER, stroke=svg.INK, stroke_width=1.3
    )
    return Markup(mast + lamp)


def buffer_stop(x: float, y: float, towards: int) -> Markup:
    steps = f"M{x + towards * 4:.1f} {y - 6:.1f}H{x:.1f}v12h{towards * 4}"
    return svg.path(steps, svg.INK, 2, class_="buffer")


def cross(x: float, y: float, colour: str, size: float = 3.5) -> Markup:
    steps = f"M{x - size:.1f} {y - size:.1f}l{2 * size} {2 * size}m0 {-2 * size}l{-2 * size} {2 * size}"
    return svg.path(steps, colour, 1.8)


def padlock(x: float, y: float, colour: str) -> Markup:
    shackle = svg.path(f"M{x - 2.2:.1f} {y - 1:.1f}v-1.6a2.2 2.2 0 0 1 4.4 0v1.6", colour, 1.1)
    return svg.element("g", shackle, svg.rect(x - 3.6, y - 1, 7.2, 5.5, colour, rx=1), class_="padlock")


def button(label: str, *, pressed: bool) -> dict[str, str]:
    """The attributes that make a group a button for keyboards and screen readers."""
    return {"role": "button", "tabindex": "0", "aria_label": label, "aria_pressed": str(pressed).lower()}


def target(x: float, y: float, width: float, height: float) -> Markup:
    """Where a button can be pressed, around its middle."""
    box = (x - width / 2, y - height / 2, width, height)
    return svg.rect(*box, "none", class_="target", rx=4, pointer_events="all")


def line_sample(colour: str, width: float, dashes: str | None = None) -> Sample:
    return lambda x, y: svg.path(f"M{x:.1f} {y:.1f}h{SAMPLE_WIDTH}", colour, width, stroke_dasharray=dashes)


def key(
    entries: Sequence[tuple[Sample | None, str]], left: float, right: float, top: float
) -> tuple[Markup, float]:
    """The key, in as many lines as it takes, and where it ends."""
    parts, x, y = [], left, top + 10
    for sample, meaning in entries:
        indent = SAMPLE_WIDTH + 6 if sample else 0
        width = indent + svg.text_width(meaning)
        if x > left and x + width > right:
            x, y = left, y + 19
        if sample:
            parts.append(sample(x, y))
        parts.append(svg.text(x + indent, y + 3.5, meaning, fill=svg.MUTED))
        x += width + 16
    return svg.element("g", *parts, class_="key"), y + 12
