"""A network as text cells that a person can edit, read back with the same parsing and checks as a file.

Rows are numbered from 1, without a header.
"""

from collections.abc import Mapping, Sequence

from stations import limits
from stations.assembly import Reading, assemble
from stations.dataset import Dataset
from stations.formats.sheets import Verbatim
from stations.problems import Report
from stations.records import Records, read_record, require_tables
from stations.tables import TABLES
from stations.values import row_text


def table_cells(dataset: Dataset, table: str) -> list[list[str]]:
    """One list of texts a row, in the order of `TABLES[table].columns`."""
    return [row_text(TABLES[table].columns, row) for row in getattr(dataset, table)]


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
        records[name] = []
        for number, texts in enumerate(rows, 1):
            if any(texts[len(table.columns) :]):
                report.error("too_many_cells", name, number, value=", ".join(texts))
            if any(text.strip() for text in texts):
                cells = dict.fromkeys(table.by_name, Verbatim())
                cells.update(zip(table.by_name, map(Verbatim, texts), strict=False))
                records[name].append(read_record(table, number, cells, report))
    require_tables(records, report)
    return assemble(records, report)
