"""The order of tracks from the top down in which links cross the fewest. Tracks are numbered from 0."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from heapq import nsmallest
from math import ceil

Crossing = tuple[int, int, int]
"""A link between the first two tracks crosses the third, if that is drawn between them."""

Wish = tuple[int, int, int]
"""The first track had better lie above the second, and how much that weighs."""

KEPT, KEPT_IF_CROSSED = 252, 4000
"""How many beginnings of an order are kept: all that there are with 10 tracks, and with 14."""

EXACT, LARGE = 10, 16
"""With more tracks than the second, fewer are kept, so that the search stays quick."""


@lru_cache(maxsize=256)
def best_order(count: int, crossings: tuple[Crossing, ...], wishes: tuple[Wish, ...] = ()) -> tuple[int, ...]:
    """The fewest crossings, and among such orders, the least weight of wishes that are not met."""
    search = _Search(count, crossings, wishes)
    share = min(1, (LARGE / max(count, 1)) ** 3)
    order = search.from_the_top(ceil(KEPT * share), heed_wishes=True)
    if count <= EXACT:
        return tuple(order)
    if search.cost(order)[0]:
        wider = search.from_the_top(ceil(KEPT_IF_CROSSED * share), heed_wishes=False)
        order = min(order, wider, key=search.cost)
    return tuple(search.improved(order) if count <= 3 * LARGE else order)


class _Search:
    """Sets of tracks and of crossings are held as the bits of a number."""

    def __init__(self, count: int, crossings: Sequence[Crossing], wishes: Iterable[Wish]) -> None:
        self.count = count
        self.ends, self.crossed = [0] * count, [0] * count
        for number, (one, other, third) in enumerate(crossings):
            self.ends[one] ^= 1 << number
            self.ends[other] ^= 1 << number
            self.crossed[third] |= 1 << number
        self.above: list[dict[int, int]] = [{} for _ in range(count)]
        for upper, lower, weight in wishes:
            self.above[lower][weight] = self.above[lower].get(weight, 0) | 1 << upper

    def from_the_top(self, kept: int, *, heed_wishes: bool) -> list[int]:
        """What the next track costs depends only on which tracks are above it, and not on their order.

        So one order is kept for each such set. A link is open while one of its tracks is placed.
        """
        best: list[tuple[int, int, tuple[int, ...], int, int, int]] = [(0, 0, (), 0, 0, -1)]
        for _ in range(self.count):
            found: dict[int, tuple[int, int, tuple[int, ...], int, int, int]] = {}
            for crossings, unmet, order, placed, opened, possible in best:
                for track in range(self.count):
                    if placed >> track & 1:
                        continue
                    total = crossings + (opened & self.crossed[track]).bit_count()
                    now, known = placed | 1 << track, found.get(placed | 1 << track)
                    if known and known[0] < total + (not heed_wishes):
                        continue
                    open_now, left = opened ^ self.ends[track], possible & ~self.crossed[track]
                    # Without wishes, prefer the order that leaves the fewest crossings possible.
                    second = (
                        unmet + self._unmet(track, placed) if heed_wishes else (open_now & left).bit_count()
                    )
                    longer = (total, second, (*order, track), now, open_now, left)
                    found[now] = min(known, longer) if known else longer
            best = nsmallest(kept, found.values())
        return list(best[0][2])

    def improved(self, order: list[int]) -> list[int]:
        """Turns it over, or moves one track at a time to its best place, for as long as that helps."""
        while True:
            before = order
            order = min(order, order[::-1], key=self.cost)
            for track in before:
                rest = [each for each in order if each != track]
                tried = ([*rest[:place], track, *rest[place:]] for place in range(self.count))
                order = min(order, *tried, key=self.cost)
            if order == before:
                return order

    def cost(self, order: Iterable[int]) -> tuple[int, int]:
        crossings = unmet = placed = opened = 0
        for track in order:
            crossings += (opened & self.crossed[track]).bit_count()
            unmet += self._unmet(track, placed)
            placed, opened = placed | 1 << track, opened ^ self.ends[track]
        return crossings, unmet

    def _unmet(self, track: int, placed: int) -> int:
        return sum(weight * (tracks & ~placed).bit_count() for weight, tracks in self.above[track].items())
