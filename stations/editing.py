"""A network as text cells that a person can edit, read back with the same parsing and checks as a file.

Rows are numbered from 1, without a header.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import Any

from stations import limits
from stations.assembly import Reading, assemble
from stations.columns import Column, Table
from stations.dataset import Dataset
from stations.formats.sheets import Verbatim
from stations.problems import Report
from stations.records import Record, Records, read_record, require_tables
from stations.tables import TABLES
from stations.values import as_text


def table_cells(dataset: Dataset, table: str) -> list[list[str]]:
    """One list of texts a row, in the order of `TABLES[table].columns`."""
    return list(map(list, table_texts(dataset, table)))


def table_texts(dataset: Dataset, table: str) -> Iterator[tuple[str, ...]]:
    """As `table_cells`, one row at a time."""
    return zip(*(_texts(column, getattr(dataset, table)) for column in TABLES[table].columns), strict=True)


def _texts(column: Column, rows: Sequence[Any]) -> Iterable[str]:
    values = list(map(attrgetter(column.attribute), rows))
    if set(map(type, values)) == {str}:
        return values
    texts = {value: as_text(column, value) for value in set(values)}
    return map(texts.__getitem__, values)


def typed_record(table: Table, number: int, texts: Sequence[str], report: Report) -> Record | None:
    """None for an empty row."""
    if any(texts[len(table.columns) :]):
        report.error("too_many_cells", table.name, number, value=", ".join(texts))
    if not any(text.strip() for text in texts):
        return None
    cells = dict.fromkeys(table.by_name, Verbatim())
    cells.update(zip(table.by_name, map(Verbatim, texts), strict=False))
    return read_record(table, number, cells, report)


def apply_edits(dataset: Dataset, edits: Mapping[str, Sequence[Sequence[str]]]) -> Reading:
    """The network with each table in `edits` replaced by those rows. An empty row is left out."""
    if unknown := edits.keys() - TABLES.keys():
        raise KeyError(*unknown)
    report = Report()
    records: Records = {}
    for name, table in TABLES.items():
        rows = edits[name] if name in edits else table_cells(dataset, name)
        if len(rows) > limits.ROWS:
            report.error("too_many_rows", name, rows=limits.ROWS, cells=limits.CELLS)
            return Reading(None, report.errors, ())
        typed = (typed_record(table, number, texts, report) for number, texts in enumerate(rows, 1))
        records[name] = [record for record in typed if record]
    require_tables(records, report)
    return assemble(records, report)
