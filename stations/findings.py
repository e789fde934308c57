"""What a check of the whole network finds, tied to the row at fault and the intervals that it concerns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from stations.dataset import Dataset
from stations.problems import Report
from stations.tables import TABLES
from stations.values import row_text


@dataclass(frozen=True)
class Finding:
    code: str
    table: str
    row: Any
    """The dataset's own row."""
    column: str
    value: str
    details: Mapping[str, object] = field(default_factory=dict)
    intervals: frozenset[str] = frozenset()
    """A plan that reaches one of these may be wrong."""
    is_error: bool = True
    way: str = ""
    """For a way that no route takes: its id in `Survey.missing`."""

    @property
    def key(self) -> str:
        """The cells that tell its row from the table's others."""
        table = TABLES[self.table]
        return " / ".join(row_text(tuple(table.by_name[name] for name in table.key), self.row))


def tell(report: Report, findings: Iterable[Finding], numbers: Mapping[int, int]) -> None:
    """`numbers` gives each row's number by its `id()`."""
    for each in findings:
        add = report.error if each.is_error else report.warn
        add(each.code, each.table, numbers.get(id(each.row)), each.column, each.value, **each.details)


def numbers_of(dataset: Dataset) -> dict[int, int]:
    """Rows that came from no file are numbered from 1."""
    return {id(row): number for name in TABLES for number, row in enumerate(getattr(dataset, name), 1)}
