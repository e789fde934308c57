"""Each given route as a train runs it."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from stations.dataset import Dataset, RouteIntervalRow, RouteRow
from stations.layout.track import Leg, Place, joined


@dataclass(frozen=True, eq=False)
class Run:
    row: RouteRow
    steps: tuple[RouteIntervalRow, ...]
    legs: tuple[Leg, ...]

    @property
    def start(self) -> Place:
        return Place(*self.legs[0][:3])

    @property
    def end(self) -> Place:
        last = self.legs[-1]
        return Place(last.line, last.track, last.end)

    @cached_property
    def intervals(self) -> frozenset[str]:
        return frozenset(step.interval for step in self.steps)


def runs_of(dataset: Dataset) -> list[Run]:
    intervals = {row.interval: row for row in dataset.intervals}
    steps = defaultdict(list)
    for step in sorted(dataset.route_intervals, key=lambda row: row.seq):
        steps[step.route].append(step)
    runs = []
    for row in dataset.routes:
        legs: list[Leg] = []
        for step in steps[row.route]:
            interval = intervals[step.interval]
            joined(legs, Leg(interval.line, interval.track, step.from_m, step.to_m))
        if legs:
            runs.append(Run(row, tuple(steps[row.route]), tuple(legs)))
    return runs
