"""A km scale that gives way: as even as it can be, while each label gets the width that it needs."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

LEAST_PER_METRE = 0.07
"""No scale is tighter than this many units a metre, unless its labels leave no other way."""

LONGEST_PLAIN = 700
"""Metres. Track on which nothing is marked is drawn as if it were no longer than this."""

LOOSEST = 1.3
"""Labels get up to this many times the room that they need."""

SPLIT_LABEL = 0.12
"""How awkward it is to cut through a label's room. One more row counts 1."""

Range = tuple[float, float]


class Need(NamedTuple):
    """The range from `low` to `high` must be at least this wide."""

    low: float
    high: float
    width: float


def longest_free(low: float, high: float, taken: Iterable[Range]) -> Range:
    """The longest part of a range that nothing interrupts, or all of it if there is none."""
    parts, start = [], low
    for left, right in sorted(each for each in taken if each[1] > low and each[0] < high):
        parts.append((start, left))
        start = max(start, right)
    best = max([*parts, (start, high)], key=lambda part: part[1] - part[0])
    return best if best[1] > best[0] else (low, high)


class Scale:
    """From `low` to `high`. At each of `gaps` it stands still for that width, to make room for a spur."""

    def __init__(self, low: float, high: float, needs: Sequence[Need], gaps: Mapping[float, float]) -> None:
        self.low, self.high = low, high
        self.gaps = {m: width for m, width in gaps.items() if low <= m <= high}
        self.needs = [need for need in needs if need.low < high and need.high > low]
        rooms = [Need(*self.room(need.low, need.high), need.width) for need in self.needs]
        self.marks = sorted({low, high, *self.gaps, *(m for room in rooms for m in room[:2])})
        place = {m: number for number, m in enumerate(self.marks)}
        self._rooms = [
            (place[room.low], place[room.high], room.width) for room in rooms if room.low < room.high
        ]
        self._lengths = [end - start for start, end in pairwise(self.marks)]
        self._place(0, self._widths(LEAST_PER_METRE))
        self.least_width = self._rights[-1]

    def room(self, low: float, high: float) -> Range:
        """The longest part of a range that no gap interrupts: where its label goes."""
        return longest_free(max(low, self.low), min(high, self.high), ((m, m) for m in self.gaps))

    def rows(
        self, width: float, whole: Sequence[Range] = (), awkward: Mapping[Range, float] | None = None
    ) -> list["Scale"]:
        """Itself, or parts of about equal fullness that each fit the width. No cut falls inside `whole`."""
        if self.least_width <= width:
            return [self]
        starts, ends = (sorted(need[side] for need in self.needs) for side in (0, 1))
        # For each place to cut: the least awkwardness up to there, and the cuts that give it.
        best: dict[int, tuple[float, list[float]]] = {0: (0, [self.low])}
        for number, m in enumerate(self.marks[1:], 1):
            if m < self.high and (m in self.gaps or any(low < m < high for low, high in whole)):
                continue
            split = bisect_left(starts, m) - bisect_right(ends, m)
            cut = SPLIT_LABEL * split + sum(
                by for (low, high), by in (awkward or {}).items() if low < m < high
            )
            tried: list[tuple[float, list[float]]] = []
            for start in reversed(best):
                full = (self._lefts[number] - self._lefts[start]) / width
                if full > 1 and tried:
                    break
                so_far, cuts = best[start]
                tried.append((so_far + 1 + (1 - min(full, 1)) ** 2 + cut, cuts))
            awkwardness, cuts = min(tried)
            best[number] = awkwardness, [*cuts, m]
        return [Scale(*ends, self.needs, self.gaps) for ends in pairwise(best[len(self.marks) - 1][1])]

    def fit(self, left: float, right: float) -> None:
        """Fill the width. What is spare first loosens all, and then the parts furthest from true scale."""
        free = max(right - left - sum(self.gaps.values()), 1)
        wanted = min(free, max(self.least_width, free / LOOSEST))
        tight, loose = 0.0, wanted / sum(min(length, LONGEST_PLAIN) for length in self._lengths)
        for _ in range(8):
            middle = (tight + loose) / 2
            tight, loose = (middle, loose) if sum(self._widths(middle)) <= wanted else (tight, middle)
        widths = self._widths(tight or loose)
        self._place(left, [width * free / sum(widths) for width in widths])

    def x(self, m: float, side: float = 0.5) -> float:
        """Where a place is drawn. In a gap, `side` runs from 0 at its left edge to 1 at its right."""
        m = max(self.low, min(m, self.high))
        number = bisect_right(self.marks, m) - 1
        left, right = self._lefts[number], self._rights[number]
        if self.marks[number] == m:
            return left + side * (right - left)
        return right + (self._lefts[number + 1] - right) * (m - self.marks[number]) / self._lengths[number]

    def _widths(self, per_metre: float) -> list[float]:
        """The least that meets every need: the mean of packing the marks to the left and to the right."""
        least = [min(length, LONGEST_PLAIN) * per_metre for length in self._lengths]
        count = len(least)
        mirrored = [(count - last, count - first, width) for first, last, width in self._rooms]
        both = zip(_packed(least, self._rooms), _packed(least[::-1], mirrored)[::-1], strict=True)
        return [(one + other) / 2 for one, other in both]

    def _place(self, left: float, widths: Sequence[float]) -> None:
        gaps = [self.gaps.get(m, 0) for m in self.marks]
        self._lefts = list(
            accumulate((gap + width for gap, width in zip(gaps, widths, strict=False)), initial=left)
        )
        self._rights = [x + gap for x, gap in zip(self._lefts, gaps, strict=True)]


def _packed(least: Sequence[float], rooms: Iterable[tuple[int, int, float]]) -> list[float]:
    ending = defaultdict(list)
    for first, last, width in rooms:
        ending[last].append((first, width))
    places = [0.0]
    for number, width in enumerate(least, 1):
        places.append(
            max([places[-1] + width, *(places[first] + needed for first, needed in ending[number])])
        )
    return [end - start for start, end in pairwise(places)]
