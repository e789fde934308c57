"""The few SVG elements that the diagrams are made of. All text and attributes are escaped here.

Only presentation attributes are used: the pages forbid inline styles, and WeasyPrint knows little CSS.
"""

from collections.abc import Iterable
from functools import cache, lru_cache
from html import escape
from textwrap import wrap
from typing import Literal, NewType

from django.utils.formats import get_format
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext

from laplan.hkt.model import Metres

Markup = NewType("Markup", str)
Anchor = Literal["start", "middle", "end"]

WIDTH = 1040
FONT_SIZE = 10

INK = "#16191d"
MUTED = "#555c66"
FAINT = "#c9ced6"
WASH = "#eef1f5"
PAPER = "#fff"
RED = "#9c1c1c"
BLUE = "#14508c"
GREEN = "#1c6b3c"
AMBER = "#ffd766"
PURPLE = "#8b1a8f"

_NARROW = frozenset("iljtfr.,:;·|!'()/ -I")
_WIDE = frozenset("mwæMWÆ—@%‰←→↔")


def element(name: str, *children: Markup, **attributes: str | float | None) -> Markup:
    """`stroke_width=2` gives stroke-width="2", `class_` gives class, and None leaves an attribute out."""
    written = ""
    for key, value in attributes.items():
        if isinstance(value, str):
            written += f' {_name(key)}="{words(value)}"'
        elif value is not None:
            written += (
                f' {_name(key)}="{value:.1f}"' if isinstance(value, float) else f' {_name(key)}="{value:d}"'
            )
    return Markup(f"<{name}{written}>{''.join(children)}</{name}>" if children else f"<{name}{written}/>")


@cache
def _name(key: str) -> str:
    return key.rstrip("_").replace("_", "-")


def words(content: str) -> Markup:
    """Escaped. Control characters, which XML cannot hold, become spaces."""
    if not content.isprintable():
        content = "".join(letter if letter.isprintable() else " " for letter in content)
    return Markup(escape(content))


def text(
    x: float, y: float, content: str, anchor: Anchor = "start", **attributes: str | float | None
) -> Markup:
    return element("text", words(content), x=x, y=y, text_anchor=anchor, **attributes)


def rect(
    x: float, y: float, width: float, height: float, fill: str, **attributes: str | float | None
) -> Markup:
    return element("rect", x=x, y=y, width=max(width, 0), height=height, fill=fill, **attributes)


def path(
    steps: str, stroke: str = INK, width: float = 1, fill: str = "none", **attributes: str | None
) -> Markup:
    return element("path", d=steps, stroke=stroke, stroke_width=width, fill=fill, **attributes)


def through(points: Iterable[tuple[float, float]]) -> str:
    """Path data for straight lines through the points."""
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)


def hatched(x: float, y: float, width: float, height: float, fill: str, stroke: str = INK) -> Markup:
    """A hatched box. Drawn as lines, since a pattern needs an id that is unique on the page."""
    lines = []
    for offset in range(6, int(width + height), 6):
        start, end = max(0, offset - height), min(width, offset)
        lines.append(f"M{x + start:.1f} {y + offset - start:.1f}l{end - start:.1f} {start - end:.1f}")
    return Markup(rect(x, y, width, height, fill, stroke=stroke) + path("".join(lines), stroke, 0.7))


def plate(x: float, y: float, content: str, *, bold: bool = False, fill: str = PAPER) -> Markup:
    """Centred text on a backing of its own, for where it may lie across a line."""
    width = text_width(content, bold=bold) + 4
    label = text(x, y, content, "middle", font_weight="bold" if bold else None)
    return Markup(rect(x - width / 2, y - 9.5, width, 12.5, fill) + label)


def turned(x: float, y: float, *parts: Markup) -> Markup:
    """Read from the bottom up."""
    return element("g", *parts, transform=f"rotate(-90 {x:.1f} {y:.1f})")


def picture(
    kind: str,
    title: str,
    description: str,
    width: float,
    height: float,
    parts: Iterable[Markup],
    *,
    has_buttons: bool = False,
) -> SafeString:
    return mark_safe(
        element(
            "svg",
            element("title", words(title)),
            element("desc", words(description)),
            rect(0, 0, width, height, PAPER),
            *parts,
            xmlns="http://www.w3.org/2000/svg",
            class_=f"diagram {kind}",
            viewBox=f"0 0 {width:.0f} {height:.0f}",
            # An image's content is hidden from screen readers, and links and buttons must not be.
            role="group" if has_buttons or kind == "line-diagram" else "img",
            aria_label=title,
            font_family="DejaVu Sans, Verdana, sans-serif",
            font_size=FONT_SIZE,
            fill=INK,
        )
    )


@lru_cache(maxsize=4096)
def text_width(content: str, size: float = FONT_SIZE, *, bold: bool = False) -> float:
    """On the generous side for DejaVu Sans, the widest of the fonts asked for."""
    ems = sum(
        0.4 if letter in _NARROW else 1.0 if letter in _WIDE else 0.74 if letter.isupper() else 0.64
        for letter in content
    )
    return ems * size * (1.13 if bold else 1)


def shorten(content: str, letters: int) -> str:
    return content if len(content) <= letters else content[: letters - 1].rstrip() + "…"


def wrapped(content: str, width: float, size: float = FONT_SIZE) -> list[str]:
    """In lines that fit the width."""
    letter = text_width(content, size) / max(1, len(content))
    return wrap(content, max(10, int(0.93 * width / letter))) if content else []


def decimal_text(number: str) -> str:
    """With the active language's decimal sign."""
    return number.replace(".", get_format("DECIMAL_SEPARATOR"))


def km(m: Metres, decimals: int = 3) -> str:
    return decimal_text(f"{m / 1000:.{decimals}f}")


def speed(value: int) -> str:
    """With its unit, so that it is taken for neither a La's number nor the information that is sent."""
    return f"{value} {gettext('km/h')}"


def km_range(low: Metres, high: Metres) -> str:
    return f"km {km(low)}" if low == high else decimal_text(f"km {low / 1000:.3f}–{high / 1000:.3f}")


class Shelves:
    """Keeps labels apart: each goes on the first shelf where it touches no other."""

    def __init__(self, gap: float = 6) -> None:
        self.gap = gap
        self._taken: list[list[tuple[float, float]]] = []

    def __len__(self) -> int:
        return len(self._taken)

    def place(self, left: float, right: float) -> int:
        for number, taken in enumerate(self._taken):
            if all(right + self.gap <= start or end + self.gap <= left for start, end in taken):
                taken.append((left, right))
                return number
        self._taken.append([(left, right)])
        return len(self._taken) - 1


def centred_within(x: float, width: float, left: float, right: float) -> float:
    """The nearest centre to `x` that keeps something of that width between `left` and `right`."""
    return max(left + width / 2, min(x, right - width / 2))
