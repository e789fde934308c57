"""Reading a network from a folder, a zip or a workbook. Needs no database."""

from collections.abc import Callable
from pathlib import Path

from stations.assembly import Reading, assemble
from stations.dataset import Dataset
from stations.formats.files import read_sheets
from stations.formats.sheets import Unreadable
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
    """The network with its errors and warnings. `progress` is told the rows read and the rows in all."""
    report = Report()
    try:
        sheets = read_sheets(Path(path), report)
    except Unreadable as error:
        report.error(error.code, row=error.row, value=Path(path).name, **error.details)
        return Reading(None, report.errors, report.warnings)
    if not any(table_named(sheet.name) for sheet in sheets):
        if not report.errors:
            needed = ", ".join(name for name, table in TABLES.items() if not table.optional)
            report.error("no_tables", value=Path(path).name, names=needed)
        return Reading(None, report.errors, report.warnings)
    done, total = 0, sum(len(sheet.rows) for sheet in sheets)

    def advance() -> None:
        nonlocal done
        done += 1
        if progress and done % PROGRESS_EVERY == 0:
            progress(done, total)

    reading = assemble(read_records(sheets, report, advance), report)
    if progress:
        progress(total, total)
    return reading
