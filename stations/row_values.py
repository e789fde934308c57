"""One row of a table, from its cells to its values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from stations.columns import Table
from stations.formats.sheets import Cell, Unreadable
from stations.problems import Report
from stations.values import is_surely_km, parse


@dataclass(slots=True)
class Record:
    """One row. `values` lacks each cell that was refused, and `row` is set once none is lacking.

    `unsure` holds the km cells, as written, that might be metres.
    """

    number: int
    values: dict[str, Any]
    unsure: tuple[tuple[str, str], ...] = ()
    row: Any = None


Records = dict[str, list[Record]]


def read_record(table: Table, number: int, cells: Mapping[str, Cell], report: Report) -> Record:
    record = Record(number, {})
    for column in table.columns:
        if column.name not in cells and not column.extra:
            continue  # The header is at fault, not the row.
        cell = cells.get(column.name, "")
        try:
            value = record.values[column.name] = parse(column, cell)
        except Unreadable as error:
            report.error(error.code, table.name, number, column.name, cell, **error.details)
            continue
        if column.kind == "km" and value is not None and not is_surely_km(cell, value):
            record.unsure += ((column.name, str(cell)),)
    return record
