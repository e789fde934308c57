"""Reading a network from a folder, a zip or a workbook. Needs no database."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from stations.assembly import Reading, assemble
from stations.convert.training import still_marked
from stations.dataset import Dataset
from stations.formats.files import read_sheets
from stations.formats.sheets import Budget, Unreadable
from stations.problems import NetworkRefused, Report
from stations.records import read_records
from stations.tables import TABLES, table_named

__all__ = ["Reading", "inspect_network", "read_network"]

PROGRESS_EVERY = 2000


def read_network(path: Path) -> Dataset:
    """The network, or `NetworkRefused` with every error."""
    reading = inspect_network(path)
    if reading.dataset is None:
        raise NetworkRefused(reading.errors)
    return reading.dataset


def inspect_network(path: Path, progress: Callable[[int, int], None] | None = None) -> Reading:
    """The network with its errors and warnings. `progress` is told the work done and the work in all."""
    report, meter = Report(), _Meter(progress)
    try:
        sheets = read_sheets(Path(path), Budget(meter.row_loaded), report)
    except Unreadable as error:
        report.error(error.code, row=error.row, value=Path(path).name, **error.details)
        return Reading(None, report.errors, report.warnings)
    if not any(table_named(sheet.name) for sheet in sheets):
        if not report.errors:
            needed = ", ".join(name for name, table in TABLES.items() if not table.optional)
            report.error("no_tables", value=Path(path).name, names=needed)
        return Reading(None, report.errors, report.warnings)
    reading = assemble(read_records(sheets, report, meter.row_parsed), report)
    meter.finish()
    return replace(reading, dataset=still_marked(reading.dataset)) if reading.dataset else reading


class _Meter:
    """Each row counts twice: once as it is taken from its file, and once as it is parsed."""

    def __init__(self, progress: Callable[[int, int], None] | None) -> None:
        self.progress = progress or (lambda done, total: None)
        self.loaded = self.parsed = 0

    def row_loaded(self, budget: Budget) -> None:
        self.loaded = budget.rows
        if self.loaded % PROGRESS_EVERY == 0 and self.loaded <= budget.expected_rows:
            self.progress(self.loaded, 2 * budget.expected_rows)

    def row_parsed(self) -> None:
        self.parsed += 1
        if self.parsed % PROGRESS_EVERY == 0:
            self.progress(self.loaded + self.parsed, 2 * self.loaded)

    def finish(self) -> None:
        self.progress(2 * self.loaded, 2 * self.loaded)
