"""Stretches of track along a panel's axis, bent where that makes their links meet."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from laplan.documents.diagrams.chainage import MEETS, Chainage
from laplan.documents.diagrams.joins import End, Join, Link
from laplan.hkt.model import Metres

BEND: Metres = 150
"""How far from a link a track is drawn out of place to meet it."""

LONGEST_LINK: Metres = 1500


class Window(NamedTuple):
    line: str
    low: Metres
    high: Metres


@dataclass(frozen=True)
class Strip:
    """An unbroken stretch of one track, or with no `track`, of a whole line."""

    window: Window
    sign: int = 1
    offset: Metres = 0
    track: str = ""
    bends: tuple[tuple[Metres, float], ...] = ()
    """By rising km: how far a place is moved along the axis. Those between are moved in proportion."""

    @property
    def chainage(self) -> Chainage:
        return Chainage(self.sign, self.offset)

    @property
    def extent(self) -> tuple[float, float]:
        return self.span(self.window.low, self.window.high)

    def along(self, m: Metres) -> float:
        return self.sign * m + self.offset + self.moved(m)

    def moved(self, m: Metres) -> float:
        after = bisect_right(self.bends, m, key=lambda bend: bend[0])
        if after in (0, len(self.bends)):
            return self.bends[max(after - 1, 0)][1] if self.bends else 0
        (low, first), (high, last) = self.bends[after - 1 : after + 1]
        return first + (last - first) * (m - low) / (high - low)

    def span(self, low: Metres, high: Metres) -> tuple[float, float]:
        """The part of a km range that is in the window, on the axis. Empty or reversed if there is none."""
        start, end = self.along(max(low, self.window.low)), self.along(min(high, self.window.high))
        return (start, end) if self.sign > 0 else (end, start)

    def holds(self, line: str, m: Metres) -> bool:
        return line == self.window.line and self.window.low <= m <= self.window.high

    def carries(self, line: str, track: str, m: Metres) -> bool:
        return self.track in ("", track) and self.holds(line, m)

    def leads_right(self, end: End) -> bool:
        """Whether a train that leaves by the link is running to the right on the page."""
        return end.above != (self.sign > 0)

    def stops_at(self, end: End) -> bool:
        return end.m == (self.window.low if end.above else self.window.high)


@dataclass(frozen=True)
class Panel:
    """Tracks that are drawn together along one axis. The first is on the line that was asked for."""

    strips: list[Strip]
    links: dict[Link, str]
    """With the names of the points, or an empty text."""
    joins: Mapping[Link, Join] = field(default_factory=dict)


Placed = tuple[End, Strip]


def placed_ends(panel: Panel, link: Link) -> list[Placed]:
    """Those of its ends that are in the panel, the one from which it leads to the right first."""
    ends = [(end, strip) for end in link for strip in panel.strips if strip.carries(*end[:3])]
    return sorted(ends, key=lambda each: not each[1].leads_right(each[0]))


def is_whole(ends: Sequence[Placed]) -> bool:
    """Whether the link can be drawn from one track to the other, and not as two spurs."""
    if not _face_each_other(ends):
        return False
    (left, left_strip), (right, right_strip) = ends
    return -0.01 <= right_strip.along(right.m) - left_strip.along(left.m) <= LONGEST_LINK


def bent_to_meet(panel: Panel) -> Panel:
    """Tracks of unequal length between the same points do not meet by km. The shorter give way."""
    meetings = defaultdict(list)
    for link in panel.links:
        if _face_each_other(ends := placed_ends(panel, link)):
            for (near, strip), (far, other) in (ends, ends[::-1]):
                meetings[strip].append((near, far, other, panel.joins[link].metres))
    bent: dict[Strip, Strip] = {}
    for strip in sorted(panel.strips, key=lambda each: each.window.low - each.window.high):
        moves = [
            (near.m, _move(strip, near, bent[other].along(far.m), metres))
            for near, far, other, metres in meetings[strip]
            if other in bent
        ]
        bent[strip] = replace(strip, bends=_bends(strip, moves))
    return replace(panel, strips=[bent[strip] for strip in panel.strips])


def _face_each_other(ends: Sequence[Placed]) -> bool:
    return [strip.leads_right(end) for end, strip in ends] == [True, False] and ends[0][1] != ends[1][1]


def _move(strip: Strip, near: End, far: float, metres: Metres) -> float:
    """A link never runs backwards, and a track that stops short of one is drawn out to it."""
    onwards = 1 if strip.leads_right(near) else -1
    length = onwards * (far - strip.along(near.m))
    if length < 0:
        return onwards * length
    return onwards * (length - metres) if strip.stops_at(near) and length > metres + MEETS else 0


def _bends(strip: Strip, moves: Iterable[tuple[Metres, float]]) -> tuple[tuple[Metres, float], ...]:
    """Each move that keeps the km in order, the smallest first. Away from them the strip stays in place."""
    kept: dict[Metres, float] = {}

    def keep(m: Metres, move: float) -> None:
        if all((m - at + strip.sign * (move - by)) / (m - at) > 0.05 for at, by in kept.items() if at != m):
            kept[m] = move

    for m, move in sorted(moves, key=lambda each: abs(each[1])):
        keep(m, move)
    for m, move in list(kept.items()):
        reach = BEND + 2 * round(abs(move))
        for anchor in (m - reach, m + reach):
            if move and not any(min(m, anchor) <= at <= max(m, anchor) for at in kept if at != m):
                keep(anchor, 0)
    return tuple(sorted(kept.items())) if any(kept.values()) else ()
