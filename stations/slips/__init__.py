"""Slips that leave every cell valid and the network wrong. They are found on import, and again in stored
revisions, which may be older than a check.

With a layout the routes are held against it. Without one they can only be held against each other.
"""

from dataclasses import dataclass
from functools import cached_property

from stations.dataset import Dataset
from stations.findings import Finding, numbers_of, tell
from stations.layout import Derivation, derive
from stations.layout.holding import Holding
from stations.problems import Problem, Report
from stations.runs import Run, runs_of
from stations.slips import marks, points, signals, tracks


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

    @cached_property
    def findings(self) -> list[Finding]:
        dataset, runs = self.dataset, self.runs
        found = [*marks.ditto_marks(dataset), *signals.open_ends(dataset, runs)]
        if self.derivation:
            found += self.holding.findings if self.holding else self.derivation.errors
            return [*found, *points.in_layout(dataset, self.derivation.layout)]
        return [
            *found,
            *signals.misplaced(dataset, runs),
            *points.in_routes(dataset, runs),
            *tracks.without_points(dataset, runs),
            *tracks.unused(dataset),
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
