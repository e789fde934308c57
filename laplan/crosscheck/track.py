"""What lies on a km range of one track, found by bisection."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import TypeVar
from weakref import WeakKeyDictionary

from laplan.hkt.model import Gradient, Interval, Metres, Network, Permille, Step

Range = TypeVar("Range", Interval, Gradient)

_reaches: WeakKeyDictionary[Network, dict[tuple[str, str, str], list[Metres]]] = WeakKeyDictionary()
"""For a track's ranges by rising `low`, the highest km reached so far: ranges may overlap and nest."""


def _overlapping(
    network: Network, key: tuple[str, str, str], ranges: Sequence[Range], low: Metres, high: Metres
) -> list[Range]:
    known = _reaches.setdefault(network, {})
    if key not in known:
        known[key] = list(accumulate((each.high for each in ranges), max))
    first = bisect_right(known[key], low)
    last = bisect_left(ranges, high, key=lambda each: each.low)
    return [each for each in ranges[first:last] if min(each.high, high) > max(each.low, low)]


def intervals_on(network: Network, line: str, track: str, low: Metres, high: Metres) -> list[Interval]:
    ranges = network.intervals_on_track.get((line, track), ())
    return _overlapping(network, ("intervals", line, track), ranges, low, high)


def first_gap(
    ranges: Iterable[Interval | Gradient], low: Metres, high: Metres
) -> tuple[Metres, Metres] | None:
    """The first part of `low` to `high` that the ranges on it, by rising `low`, leave uncovered."""
    for each in ranges:
        if each.low > low:
            return low, each.low
        low = max(low, each.high)
    return (low, high) if low < high else None


@dataclass(frozen=True)
class Stretch:
    """Part of a step: the last `length` metres up to `end`."""

    step: Step
    end: Metres
    length: Metres

    @property
    def bounds(self) -> tuple[Metres, Metres]:
        if self.step.ascending:
            return self.end - self.length, self.end
        return self.end, self.end + self.length

    def gradients(self, network: Network) -> list[Gradient]:
        line, track = self.step.interval.line, self.step.interval.track
        ranges = network.gradients_on_track.get((line, track), ())
        return _overlapping(network, ("gradients", line, track), ranges, *self.bounds)

    def fall(self, gradient: Gradient) -> Permille:
        """Positive downhill, in the direction of travel."""
        return -gradient.permille if self.step.ascending else gradient.permille
