"""Intervals and La areas as a track diagram draws them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from laplan.documents.diagrams import svg, symbols
from laplan.documents.diagrams.lanes import PITCH, Lane, Level, Spot
from laplan.documents.diagrams.scale import Range
from laplan.documents.diagrams.strips import Strip
from laplan.documents.diagrams.svg import Markup
from laplan.hkt.model import Condition, Interval, Position
from stations.dataset import IntervalRow

GROUP_SIZE = 9
TURNED_WIDTH = 13
PADDING = 7


@dataclass(frozen=True)
class Piece:
    """An interval with its place on the panel's axis and its labels."""

    interval: Interval
    strip: Strip
    low: float
    high: float
    directions: frozenset[bool]
    number: str
    position: Position | None
    """None where it is not to be shown."""
    caption: str
    """The group's name, or what there is in place of HKT."""
    crowded: bool = False
    """In a La too long for one row, labels are turned, and left out where even that takes too much room."""

    @property
    def width(self) -> float:
        return max(self.label_width(-1), self.label_width(1)) + PADDING

    def label_width(self, side: int) -> float:
        """Of what is written above the rail (-1), or beneath it (1)."""
        if side < 0:
            return svg.text_width(self.number)
        return max(svg.text_width(self.caption, GROUP_SIZE), symbols.BADGE_WIDTH if self.position else 0)


class Area(NamedTuple):
    condition: Condition
    strip: Strip
    low: float
    high: float


def number_of(row: IntervalRow) -> str:
    """Its isolation number, or else its id, less any line and track that the id begins with."""
    rest = row.interval.removeprefix(f"{row.line}-{row.track}-")
    return svg.shorten(row.isolation or (rest if rest == row.interval else f"…{rest}"), 16)


def arrow(directions: frozenset[bool] | set[bool], strip: Strip) -> str:
    """Which way trains run, as seen on the page."""
    if len(directions) != 1:
        return "↔" if directions else ""
    return "→" if (True in directions) == (strip.sign > 0) else "←"


def layers(pieces: Sequence[Piece]) -> list[list[Piece]]:
    """Intervals that overlap go on rails of their own, one direction to a rail where that can be done."""
    ordered = sorted(pieces, key=lambda piece: (piece.low, piece.high))
    if all(one.high <= other.low for one, other in pairwise(ordered)):
        return [ordered]
    shelves, found = svg.Shelves(gap=0), defaultdict(list)
    for piece in sorted(ordered, key=lambda piece: True not in piece.directions):
        found[shelves.place(piece.low, piece.high)].append(piece)
    return list(found.values())


class LaidPiece:
    """A piece on its rail, from x to x, with room taken for its labels. `joints` are the x of those shown."""

    def __init__(self, piece: Piece, level: Level, edges: Range, joints: Sequence[float], cut: bool) -> None:
        """A piece that is `cut` so that its middle is in another row is labelled only if there is room."""
        self.piece, self.level, self.edges, self.joints, self.cut = piece, level, edges, joints, cut
        self.number = self._place(level.above, 1, svg.text_width(piece.number))
        length = symbols.BADGE_WIDTH * bool(piece.position) + svg.text_width(piece.caption, GROUP_SIZE) + 3
        tall = bool(piece.position) + bool(piece.caption)
        self.facts = self._place(level.beneath, tall, length) if tall else None

    def _place(self, lane: Lane, tall: int, length: float) -> tuple[Spot, int] | None:
        """Its spot, and how many shelves it takes if it is turned."""
        width, (left, right) = self.piece.label_width(lane.side), self.edges
        middle = sum(lane.widest(left, right)) / 2
        if self.piece.crowded:
            shelves = ceil(length / PITCH)
            spot = lane.fit(TURNED_WIDTH - 3, middle, (left - 2, right + 2), tall=shelves)
            return (spot, shelves) if spot else None
        spot = lane.fit(width, middle, self.edges, tall=tall)
        if not spot and not self.cut:
            spot = lane.put(width, middle, 4, tall=tall)
        return (spot, 0) if spot else None

    def draw(self) -> Markup:
        piece, interval, y, (left, right) = self.piece, self.piece.interval, self.level.y, self.edges
        name = interval.id if "…" in piece.number else piece.number
        facts = [name, svg.km_range(interval.low, interval.high), interval.group, piece.position]
        above, beneath = min(self.level.above.depth, 23), min(self.level.beneath.depth, 37)
        return svg.element(
            "g",
            svg.element("title", svg.words(" · ".join(filter(None, facts)))),
            svg.rect(
                left, y - above, right - left, above + beneath, "none", class_="target", pointer_events="all"
            ),
            symbols.rail(left, right, y, piece.position, hkt=interval.group is not None),
            svg.path("".join(f"M{x:.1f} {y - 5.5:.1f}v11" for x in self.joints), svg.INK, 1.2),
            *self._labels(y),
            class_="interval",
            data_interval=interval.id,
            data_group=interval.group,
            data_line=interval.line,
            data_track=interval.track,
            data_from=interval.low,
            data_to=interval.high,
        )

    def _labels(self, y: float) -> Iterator[Markup]:
        piece = self.piece
        if self.number:
            (x, offset), shelves = self.number
            if shelves:
                foot = y + offset + shelves * PITCH / 2
                yield svg.turned(x, foot, svg.text(x, foot + 3.5, piece.number))
            else:
                yield svg.text(x, y + offset + 3.5, piece.number, "middle")
        if not self.facts:
            return
        (x, offset), shelves = self.facts
        top = y + offset - PITCH * (shelves or bool(piece.position) + bool(piece.caption)) / 2 + 0.5
        caption = partial(svg.text, content=piece.caption, font_size=GROUP_SIZE, fill=svg.MUTED)
        if shelves:
            badge = symbols.BADGE_WIDTH if piece.position else 0
            if piece.position:
                yield svg.turned(x, top, symbols.badge(x - badge / 2, top - 6.5, piece.position))
            yield svg.turned(x, top, caption(x - badge - 3, top + 3, anchor="end"))
            return
        if piece.position:
            yield symbols.badge(x, top, piece.position)
        if piece.caption:
            yield caption(x, top + 9.5 + PITCH * bool(piece.position), anchor="middle")
