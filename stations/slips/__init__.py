"""Slips that leave every cell valid and the network wrong. They are found on import, and again in stored
revisions, which may be older than a check.

With a layout the routes are held against it. Without one they can only be held against each other.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from stations.dataset import Dataset
from stations.findings import Finding, numbers_of, tell
from stations.layout import Derivation, derive
from stations.layout.holding import Holding
from stations.layout.routes import route_row, step_rows
from stations.layout.ways import Way
from stations.problems import Problem, Report
from stations.runs import Run, runs_of
from stations.slips import connections, marks, points, signals, tracks
from stations.slips.stretches import Stretches


@dataclass(frozen=True)
class Fault:
    """`intervals` are those that it concerns. `problem` is worded in the active language."""

    problem: Problem
    is_error: bool
    intervals: frozenset[str]


class Survey:
    """The findings in a network whose references all hold."""

    def __init__(self, dataset: Dataset, derivation: Derivation | None = None) -> None:
        self.dataset = dataset
        self.derivation = derivation or (derive(dataset) if dataset.signals else None)

    @cached_property
    def runs(self) -> list[Run]:
        return runs_of(self.dataset)

    @cached_property
    def holding(self) -> Holding | None:
        return Holding(self.derivation, self.runs) if self.derivation and not self.derivation.errors else None

    @property
    def missing(self) -> Mapping[str, Way]:
        return self.holding.missing if self.holding else {}

    def completed(self) -> Dataset:
        """The network as it would be with a route for each missing way."""
        if self.holding is None:
            return self.dataset
        dataset, layout, ways = self.dataset, self.holding.layout, self.missing.items()
        routes = (route_row(name, way) for name, way in ways)
        steps = (step for name, way in ways for step in step_rows(layout, name, way))
        return replace(
            dataset, routes=(*dataset.routes, *routes), route_intervals=(*dataset.route_intervals, *steps)
        )

    @cached_property
    def findings(self) -> list[Finding]:
        dataset, runs = self.dataset, self.runs
        stretches = Stretches(dataset, runs)
        found = list(marks.ditto_marks(dataset))
        if self.derivation:
            found += self.holding.findings if self.holding else self.derivation.errors
            found += points.in_layout(dataset, self.derivation.layout)
            found += connections.odd_ones(self.derivation.layout)
        else:
            found += signals.misplaced(dataset, runs)
            found += points.in_routes(dataset, runs)
            found += tracks.without_points(runs, stretches)
            found += tracks.unused(dataset, stretches)
        explained = {each.value for each in found if each.code == "two_signals"}
        found += (each for each in signals.open_ends(dataset, runs, stretches) if each.value not in explained)
        return [
            each if each.way else replace(each, intervals=stretches.around(each.intervals)) for each in found
        ]

    def faults(self) -> tuple[Fault, ...]:
        """Errors first."""
        numbers = numbers_of(self.dataset) if self.findings else {}
        found = []
        for finding in sorted(self.findings, key=lambda each: not each.is_error):
            tell(report := Report(), [finding], numbers)
            found.append(Fault((report.errors or report.warnings)[0], finding.is_error, finding.intervals))
        return tuple(found)


def faults(dataset: Dataset) -> tuple[Fault, ...]:
    return Survey(dataset).faults()
