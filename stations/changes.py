"""Checked rows that are to take the place of others in a network."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from stations.dataset import Dataset

Changes = Mapping[str, Mapping[int, Any]]
"""Table → row number → row. None deletes it, and a number past the table's end adds it."""


def changed(dataset: Dataset, changes: Changes) -> Dataset:
    tables = {}
    for table, new in changes.items():
        rows = dict(enumerate(getattr(dataset, table), 1)) | dict(sorted(new.items()))
        tables[table] = tuple(row for row in rows.values() if row is not None)
    return replace(dataset, **tables)


def replacing(old: tuple[Any, ...], new: tuple[Any, ...]) -> dict[int, Any]:
    """The changes that give a table these rows. A row that it has already keeps its place."""
    present, wanted = set(old), set(new)
    gone = dict.fromkeys(number for number, row in enumerate(old, 1) if row not in wanted)
    return gone | dict(enumerate((row for row in new if row not in present), len(old) + 1))
