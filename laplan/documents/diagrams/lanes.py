"""The room above and beneath one rail, shared out so that no label touches another, or a link."""

from collections import defaultdict
from collections.abc import Iterable

from laplan.documents.diagrams.scale import Range, longest_free

NEAR, PITCH = 9.5, 13.5
"""From the rail to the first shelf of labels, and from shelf to shelf."""

GAP = 3

Spot = tuple[float, float]
"""The middle of a label: its x, and its y from the rail."""


class Lane:
    """`side` is -1 above the rail and 1 beneath it. Labels are placed before the rail has a y."""

    def __init__(self, side: int, width: float) -> None:
        self.side, self.width = side, width
        self.blocked: list[Range] = []
        """On every shelf."""
        self._taken: dict[int, list[Range]] = defaultdict(list)

    @property
    def depth(self) -> float:
        return NEAR + PITCH * max((shelf + 1 for shelf, taken in self._taken.items() if taken), default=0)

    def take(self, left: float, right: float, shelves: Iterable[int] = (0,)) -> None:
        for shelf in shelves:
            self._taken[shelf].append((left, right))

    def widest(self, left: float, right: float) -> Range:
        return longest_free(left, right, [*self.blocked, *self._taken[0]])

    def fit(
        self, width: float, x: float, within: Range, shelves: Iterable[int] = (0,), tall: int = 1
    ) -> Spot | None:
        """Takes the first shelf that has room `within`, as near `x` as can be."""
        half = width / 2
        low, high = max(within[0], 1) + half, min(within[1], self.width - 1) - half
        for shelf in shelves if low <= high + 0.01 else ():
            taken = [(a - GAP, b + GAP) for row in range(shelf, shelf + tall) for a, b in self._taken[row]]
            near = [
                (a - half, b + half) for a, b in (*taken, *self.blocked) if b > low - half and a < high + half
            ]
            tried = [max(low, min(x, high)), *(edge for pair in near for edge in pair if low <= edge <= high)]
            if free := [at for at in tried if not any(a + 0.01 < at < b - 0.01 for a, b in near)]:
                return self._spot(min(free, key=lambda at: abs(at - x)), half, shelf, tall)
        return None

    def put(self, width: float, x: float, reach: float, first: int = 0, tall: int = 1) -> Spot:
        """For a label that must be shown: within `reach` of `x`, or further off, or across a link."""
        half = width / 2
        x = max(half + 1, min(x, self.width - half - 1))
        for away in (half + reach, width + reach + 20):
            if spot := self.fit(width, x, (x - away, x + away), range(first, first + 3), tall):
                return spot
        over = (
            shelf
            for shelf, taken in self._taken.items()
            if any(a < x + half and b > x - half for a, b in taken)
        )
        return self._spot(x, half, max(first, max(over, default=-1) + 1), tall)

    def _spot(self, x: float, half: float, shelf: int, tall: int) -> Spot:
        self.take(x - half, x + half, range(shelf, shelf + tall))
        return x, self.side * (NEAR + PITCH * (shelf + tall / 2))


class Level:
    """One rail across a row, with the room on both sides of it."""

    def __init__(self, width: float) -> None:
        self.above, self.beneath = Lane(-1, width), Lane(1, width)
        self.y = 0.0

    def lane(self, side: int) -> Lane:
        return self.beneath if side > 0 else self.above
