"""Indexes made once for each network, so that a calculation touches only what is near. No rule lives here."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import wraps
from itertools import accumulate
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

from laplan.hkt.model import Gradient, Interval, Metres, Network, Route

T = TypeVar("T")
Stretch = TypeVar("Stretch", Interval, Gradient)


def per_network(build: Callable[[Network], T]) -> Callable[[Network], T]:
    """Keep what `build` makes for as long as its network lives."""
    kept: WeakKeyDictionary[Network, T] = WeakKeyDictionary()

    @wraps(build)
    def look_up(network: Network) -> T:
        if network not in kept:
            kept[network] = build(network)
        return kept[network]

    return look_up


class Track(Generic[Stretch]):
    """The stretches of one track by rising `low`. They may overlap."""

    def __init__(self, stretches: Sequence[Stretch]) -> None:
        self._stretches: Sequence[Stretch] = stretches
        self._reached = list(accumulate((each.high for each in stretches), max))

    def overlapping(self, low: Metres, high: Metres) -> list[Stretch]:
        """Those that share more than a point with the range."""
        first = bisect_right(self._reached, low)
        last = bisect_left(self._stretches, high, key=lambda each: each.low)
        return [each for each in self._stretches[first:last] if each.high > low]


@per_network
def _interval_tracks(network: Network) -> Mapping[tuple[str, str], Track[Interval]]:
    return {key: Track(intervals) for key, intervals in network.intervals_on_track.items()}


@per_network
def _gradient_tracks(network: Network) -> Mapping[tuple[str, str], Track[Gradient]]:
    return {key: Track(gradients) for key, gradients in network.gradients_on_track.items()}


def intervals_between(network: Network, line: str, track: str, low: Metres, high: Metres) -> list[Interval]:
    found = _interval_tracks(network).get((line, track))
    return found.overlapping(low, high) if found else []


def gradients_between(network: Network, line: str, track: str, low: Metres, high: Metres) -> list[Gradient]:
    found = _gradient_tracks(network).get((line, track))
    return found.overlapping(low, high) if found else []


def gaps(stretches: Sequence[Stretch], low: Metres, high: Metres) -> Iterator[tuple[Metres, Metres]]:
    """The parts of the range that its stretches, given by rising `low`, leave uncovered."""
    for stretch in stretches:
        if stretch.low > low:
            yield low, stretch.low
        low = max(low, stretch.high)
    if low < high:
        yield low, high


@per_network
def routes_over_points(network: Network) -> Mapping[str, Sequence[Route]]:
    found: dict[str, list[Route]] = defaultdict(list)
    for route in network.routes.values():
        for points in route.points:
            found[points].append(route)
    return dict(found)
