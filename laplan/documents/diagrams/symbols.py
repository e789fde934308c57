"""Symbols that the diagrams share, and the key that explains them. None relies on colour."""

from collections.abc import Callable, Sequence

from django.utils.translation import gettext

from laplan.documents.diagrams import svg
from laplan.documents.diagrams.svg import Markup
from laplan.hkt.model import Position

LEFT, RIGHT = 62, 14
"""The margins of every diagram."""

BADGE_WIDTH, BADGE_HEIGHT = 36, 15
SAMPLE_WIDTH = 36

Sample = Callable[[float, float], Markup]
"""Draws a symbol from its left edge and its middle height."""


def track_name(track: str, room: float) -> str:
    """Such as "Track 1", or the name alone where that is too wide."""
    name = gettext("Track %(track)s") % {"track": track}
    return name if svg.text_width(name, bold=True) <= room else svg.shorten(track, int(room / 7))


def position_colour(position: Position | None) -> str:
    if position is None or position is Position.N_H:
        return svg.INK
    return svg.RED if position.is_la else svg.BLUE


def badge(x: float, top: float, position: Position) -> Markup:
    """La is white on dark, N-M and N-L are framed, and N-H is framed faintly."""
    colour, plain = position_colour(position), position is Position.N_H
    box = svg.rect(
        x - BADGE_WIDTH / 2,
        top,
        BADGE_WIDTH,
        BADGE_HEIGHT,
        colour if position.is_la else svg.PAPER,
        rx=3,
        stroke=svg.MUTED if plain else colour,
        stroke_width=0.6 if plain else 1.4,
    )
    ink = svg.PAPER if position.is_la else colour
    label = svg.text(x, top + 11, position.value, "middle", fill=ink, font_weight=None if plain else "bold")
    return Markup(box + label)


def rail(left: float, right: float, y: float, position: Position | None, hkt: bool = True) -> Markup:
    """Heavy where the group is switched, and broken without HKT."""
    switched = position not in (None, Position.N_H)
    colour = position_colour(position) if hkt else svg.MUTED
    steps = f"M{left:.1f} {y:.1f}H{right:.1f}"
    return svg.path(steps, colour, 5 if switched else 2, stroke_dasharray=None if hkt else "6 3")


def area(left: float, right: float, y: float) -> Markup:
    return svg.hatched(left, y - 8, right - left, 16, svg.AMBER)


def area_sample(x: float, y: float) -> Markup:
    return svg.hatched(x, y - 6, SAMPLE_WIDTH, 12, svg.AMBER)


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
