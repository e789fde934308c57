"""Ditto marks, which pass for names wherever nothing else must have the same name."""

import re
from collections.abc import Iterator

from stations.dataset import Dataset, IntervalRow, RelayGroupRow
from stations.findings import Finding
from stations.tables import TABLES

DITTO = re.compile(r"""[-–— ]*(?:["“”„«»〃″]|['’´`,/|]{2})[-–— ]*|do\.|ditto|dito""", re.IGNORECASE)
BARE_DO = re.compile("do", re.IGNORECASE)
"""It could be a station's abbreviation, but hardly a number."""
NUMBERED = ("track", "to_track", "field", "shelf", "isolation")


def ditto_marks(dataset: Dataset) -> Iterator[Finding]:
    for name, table in TABLES.items():
        rows = getattr(dataset, name)
        for column in table.columns:
            if column.kind not in ("id", "name") or column.refers_to:
                continue
            texts = {getattr(row, column.name) for row in rows}
            marks = {
                t for t in texts if DITTO.fullmatch(t) or (column.name in NUMBERED and BARE_DO.fullmatch(t))
            }
            for row in rows if marks else ():
                if (text := getattr(row, column.name)) in marks:
                    yield Finding("ditto", name, row, column.name, text, intervals=_concerned(dataset, row))


def _concerned(dataset: Dataset, row: object) -> frozenset[str]:
    if isinstance(row, RelayGroupRow):
        return frozenset(each.interval for each in dataset.intervals if each.relay_group == row.relay_group)
    return frozenset([row.interval] if isinstance(row, IntervalRow) else [])
