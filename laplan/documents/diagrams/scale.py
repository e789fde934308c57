"""A km scale that gives way: as even as it can be, while each label gets the width that it needs."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from math import ceil
from typing import NamedTuple

from laplan.hkt.model import Metres

LEAST_PER_METRE = 0.13
"""No scale is tighter than this many units a metre."""


class Need(NamedTuple):
    """The range from `low` to `high` must be at least this wide."""

    low: Metres
    high: Metres
    width: float


class Scale:
    """From `low` to `high`. At each of `gaps` it stands still for that width, to make room for a link."""

    def __init__(
        self, low: Metres, high: Metres, needs: Sequence[Need], gaps: Mapping[Metres, float]
    ) -> None:
        self.low, self.high = low, high
        self.gaps = {m: width for m, width in gaps.items() if low <= m <= high}
        self._gap_places = sorted(self.gaps)
        self.needs = [need for need in needs if need.low < high and need.high > low]
        rooms = [Need(*self.room(need.low, need.high), need.width) for need in self.needs]
        self.marks = sorted({low, high, *self.gaps, *(m for room in rooms for m in room[:2])})
        place = {m: number for number, m in enumerate(self.marks)}
        self._rooms = sorted(
            ((place[room.low], place[room.high], room.width) for room in rooms),
            key=lambda room: room[1] - room[0],
        )
        self._lengths = [end - start for start, end in pairwise(self.marks)]
        self._place(0, self._widths(LEAST_PER_METRE))
        self.least_width = self._rights[-1]

    def room(self, low: Metres, high: Metres) -> tuple[Metres, Metres]:
        """The longest part of a range that no gap interrupts: where its label goes."""
        low, high = max(low, self.low), min(high, self.high)
        inner = self._gap_places[bisect_right(self._gap_places, low) : bisect_left(self._gap_places, high)]
        return (
            max(pairwise([low, *inner, high]), key=lambda part: part[1] - part[0]) if inner else (low, high)
        )

    def rows(self, width: float) -> list["Scale"]:
        """Itself, or parts of about equal fullness that each fit the width. Cuts fall between intervals."""
        choices = [number for number in range(1, len(self.marks) - 1) if self.marks[number] not in self.gaps]
        if self.least_width <= width or not choices:
            return [self]
        count = max(2, ceil(self.least_width / (0.93 * width)))
        ideal = self.least_width * (count // 2) / count

        def awkwardness(number: int) -> float:
            split = sum(need.low < self.marks[number] < need.high for need in self.needs)
            return abs(self._lefts[number] - ideal) + 50 * split

        nearest = sorted(choices, key=lambda number: abs(self._lefts[number] - ideal))[:8]
        cut = self.marks[min(nearest, key=awkwardness)]
        parts = (Scale(low, high, self.needs, self.gaps) for low, high in ((self.low, cut), (cut, self.high)))
        return [row for part in parts for row in part.rows(width)]

    def fit(self, left: float, right: float) -> None:
        """Fill the width, giving what is spare to the parts that are furthest from true scale."""
        free = right - left - sum(self.gaps.values())
        per_metre, widths = LEAST_PER_METRE, self._widths(LEAST_PER_METRE)
        for _ in range(4):
            per_metre += max(0, free - sum(widths)) / (self.high - self.low)
            widths = self._widths(per_metre)
        stretch = max(free, 1) / sum(widths)
        self._place(left, [width * stretch for width in widths])

    def x(self, m: Metres, side: float = 0.5) -> float:
        """Where a place is drawn. In a gap, `side` runs from 0 at its left edge to 1 at its right."""
        m = max(self.low, min(m, self.high))
        number = bisect_right(self.marks, m) - 1
        left, right = self._lefts[number], self._rights[number]
        if self.marks[number] == m:
            return left + side * (right - left)
        return right + (self._lefts[number + 1] - right) * (m - self.marks[number]) / self._lengths[number]

    def _widths(self, per_metre: float) -> list[float]:
        widths = [length * per_metre for length in self._lengths]
        for first, last, needed in self._rooms:
            if first < last and (has := sum(widths[first:last])) < needed:
                widths[first:last] = [width * needed / has for width in widths[first:last]]
        return widths

    def _place(self, left: float, widths: Sequence[float]) -> None:
        gaps = [self.gaps.get(m, 0) for m in self.marks]
        self._lefts = list(
            accumulate((gap + width for gap, width in zip(gaps, widths, strict=False)), initial=left)
        )
        self._rights = [x + gap for x, gap in zip(self._lefts, gaps, strict=True)]
