"""What differs between two networks, table by table. The order of rows makes no difference."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from stations.columns import Column, Table
from stations.dataset import Dataset
from stations.tables import TABLES
from stations.values import as_text, row_text


@dataclass(frozen=True)
class CellChange:
    column: Column
    before: str
    after: str


@dataclass(frozen=True)
class Change:
    """A row that has the same key in both networks. `cells` holds only the columns that differ."""

    key: tuple[str, ...]
    before: Any
    after: Any
    cells: tuple[CellChange, ...]


@dataclass(frozen=True)
class TableDifference:
    table: Table
    added: tuple[Any, ...]
    removed: tuple[Any, ...]
    changed: tuple[Change, ...]

    @property
    def size(self) -> int:
        return len(self.added) + len(self.removed) + len(self.changed)

    @property
    def added_cells(self) -> list[list[str]]:
        return [row_text(self.table.columns, row) for row in self.added]

    @property
    def removed_cells(self) -> list[list[str]]:
        return [row_text(self.table.columns, row) for row in self.removed]


def difference(old: Dataset | None, new: Dataset) -> dict[str, TableDifference]:
    """Only the tables that differ, so it is empty for equal networks. With no `old`, all is added."""
    found = (
        _compare(table, getattr(old, name) if old else (), getattr(new, name))
        for name, table in TABLES.items()
    )
    return {each.table.name: each for each in found if each.size}


def _compare(table: Table, old: tuple[Any, ...], new: tuple[Any, ...]) -> TableDifference:
    if old == new:
        return TableDifference(table, (), (), ())
    key_columns = tuple(table.by_name[name] for name in table.key)
    # A gradient may be given twice, so a key can have several rows.
    remaining = defaultdict(list)
    for row in old:
        remaining[tuple(row_text(key_columns, row))].append(row)
    added, changed = [], []
    for row in new:
        key = tuple(row_text(key_columns, row))
        if not remaining.get(key):
            added.append(row)
        elif (before := remaining[key].pop()) != row and (cells := _changed_cells(table, before, row)):
            changed.append(Change(key, before, row, cells))
    removed = tuple(row for rows in remaining.values() for row in rows)
    return TableDifference(table, tuple(added), removed, tuple(changed))


def _changed_cells(table: Table, before: Any, after: Any) -> tuple[CellChange, ...]:
    cells = []
    for column in table.columns:
        old, new = getattr(before, column.attribute), getattr(after, column.attribute)
        if sorted(old) != sorted(new) if column.kind == "points" else old != new:
            cells.append(CellChange(column, as_text(column, old), as_text(column, new)))
    return tuple(cells)
