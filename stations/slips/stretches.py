"""Which intervals a slip concerns. It is seldom known what is missing, so they are drawn widely."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from stations.dataset import Dataset
from stations.layout.track import Layout, Leg, Place
from stations.runs import Run

FARTHEST = 5000
"""Metres. A missing route is taken to be no longer."""


class Stretches:
    def __init__(self, dataset: Dataset, runs: Sequence[Run]) -> None:
        self.dataset, self.runs = dataset, runs

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.dataset)

    @cached_property
    def through(self) -> dict[str, list[Run]]:
        """Interval → the routes that use it."""
        found = defaultdict(list)
        for run in self.runs:
            for interval in run.intervals:
                found[interval].append(run)
        return found

    def around(self, intervals: frozenset[str]) -> frozenset[str]:
        """With the whole of each route that uses one of them."""
        runs = {run for name in intervals for run in self.through[name]}
        return intervals.union(*(run.intervals for run in runs))

    def without_routes(self, place: Place, sign: int, *, onwards: bool) -> frozenset[str]:
        """The track ahead of the place or behind it, until those trains run through a whole interval."""
        towards, found = sign if onwards else -sign, set()
        low, high = sorted((place.m, place.m + towards * FARTHEST))
        legs = (Leg(place.line, place.track, low, high), Leg(place.line, place.track, high, low))
        rows = {row for leg in legs for row, _enters, _leaves in self.layout.passages(leg)}
        for row in sorted(rows, key=lambda row: (towards * row.from_m, row.interval)):
            found.add(row.interval)
            steps = {(s.interval, s.from_m, s.to_m) for run in self.through[row.interval] for s in run.steps}
            if (row.interval, *(row.from_m, row.to_m)[::sign]) in steps:
                break
        return frozenset(found)
