"""Trying edited rows in a stored network. Only the edited cells are parsed: the rest were when stored."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from stations import limits
from stations.assembly import Reading, assemble
from stations.changes import Changes
from stations.dataset import Dataset
from stations.editing import typed_record
from stations.nearby import nearby
from stations.problems import Problem, Report
from stations.records import Record, Records
from stations.tables import TABLES

WHOLE_UP_TO = 15_000
"""Rows in a network that can be checked as a whole while a person waits for a save."""

Typed = Mapping[str, Mapping[int, Sequence[str]]]
"""Table → row number → cells. A deleted row has none."""

TypedRecords = Mapping[str, Mapping[int, Record | None]]


@dataclass(frozen=True)
class Trial:
    """`errors` are those that the edits add. Without any, `changes` can be stored.

    `warnings` is None if only the rows nearby were checked.
    """

    changes: Changes
    errors: tuple[Problem, ...]
    warnings: tuple[Problem, ...] | None


def check_stored(dataset: Dataset) -> Reading:
    """Every check, on a network whose cells have been read before."""
    report = Report()
    records = _records(dataset, None)
    _require_rows({name: len(rows) for name, rows in records.items()}, report)
    return assemble(records, report)


def is_small(dataset: Dataset) -> bool:
    return sum(len(getattr(dataset, name)) for name in TABLES) <= WHOLE_UP_TO


def try_edits(dataset: Dataset, edits: Typed, *, whole: bool) -> Trial:
    """Rows keep their numbers in the problems, also after a row that is deleted."""
    report = Report()
    typed = _typed(edits, report)
    _require_rows(_sizes(dataset, typed), report)
    part = None if whole else _part(dataset, typed)
    records = _records(dataset, part)
    for name, rows in typed.items():
        merged = {**{record.number: record for record in records[name]}, **rows}
        records[name] = [record for _number, record in sorted(merged.items()) if record]
    reading = _assembled(records, report, whole=whole)
    before = {name: dict(enumerate(getattr(dataset, name), 1)) for name in TABLES}
    if reading.errors:
        is_unread = any(each and not each.row for rows in typed.values() for each in rows.values())
        # A check may tidy or drop a cell of a row that has an old error, and that is no change of ours.
        unedited = _records(dataset, part)
        added = _added(_assembled(unedited, Report(), whole=whole).errors, reading.errors, typed)
        if added or is_unread:
            return Trial({}, added or reading.errors, None)
        before = {name: {record.number: record.row for record in unedited[name]} for name in TABLES}
    return Trial(_changes(before, records, typed), (), reading.warnings if whole else None)


def rows_read(edits: Typed) -> Changes:
    """The edits whose cells can be read, with no check between rows."""
    changes: dict[str, dict[int, Any]] = {}
    for name, rows in _typed(edits, Report()).items():
        table, changes[name] = TABLES[name], {}
        for number, record in rows.items():
            if record is None:
                changes[name][number] = None
            elif len(record.values) == len(table.columns):
                changes[name][number] = table.row_type(*(record.values[each] for each in table.by_name))
    return changes


def _typed(edits: Typed, report: Report) -> TypedRecords:
    return {
        name: {number: typed_record(TABLES[name], number, cells, report) for number, cells in rows.items()}
        for name, rows in edits.items()
    }


def _assembled(records: Records, report: Report, *, whole: bool) -> Reading:
    if not whole:
        # The checks of the whole network wait for tables that are read in full. Nothing refers to this one.
        report.unreadable.add("non_routes")
    return assemble(records, report)


def _values(table: str, rows: Iterable[Any]) -> list[dict[str, Any]]:
    columns = TABLES[table].columns
    names, cells_of = [each.name for each in columns], attrgetter(*(each.attribute for each in columns))
    if len(columns) == 1:
        return [{names[0]: cells_of(row)} for row in rows]
    return [dict(zip(names, cells_of(row), strict=True)) for row in rows]


def _records(dataset: Dataset, part: Mapping[str, Collection[int]] | None) -> Records:
    records = {}
    for name in TABLES:
        rows = getattr(dataset, name)
        numbers = range(1, len(rows) + 1) if part is None else sorted(part[name])
        records[name] = list(map(Record, numbers, _values(name, (rows[each - 1] for each in numbers))))
    return records


def _part(dataset: Dataset, typed: TypedRecords) -> dict[str, set[int]]:
    edited = []
    for name, rows in typed.items():
        for number, record in rows.items():
            old = _values(name, getattr(dataset, name)[number - 1 : number])
            edited.append((name, old[0] if old else {}, record.values if record else {}))
    return nearby(dataset, edited)


def _sizes(dataset: Dataset, typed: TypedRecords) -> dict[str, int]:
    sizes = {name: len(getattr(dataset, name)) for name in TABLES}
    for name, rows in typed.items():
        sizes[name] += sum((record is not None) - (number <= sizes[name]) for number, record in rows.items())
    return sizes


def _require_rows(sizes: Mapping[str, int], report: Report) -> None:
    for name, size in sizes.items():
        if size > limits.ROWS:
            report.error("too_many_rows", name, rows=limits.ROWS, cells=limits.CELLS)
        elif not size and (not TABLES[name].optional or (name == "signals" and sizes["connections"])):
            report.error("empty_table", name)
            report.unreadable.add(name)


def _added(old: Sequence[Problem], new: Sequence[Problem], typed: TypedRecords) -> tuple[Problem, ...]:
    """An old error may move to another row as it is mended, and is new only if its kind has grown."""
    identity = attrgetter("code", "table", "row", "column", "value")
    known = set(map(identity, old))
    more = Counter(each.code for each in new) - Counter(each.code for each in old)

    return tuple(
        each
        for each in new
        if identity(each) not in known and (each.code in more or each.row in typed.get(each.table, ()))
    )


def _changes(before: Mapping[str, Mapping[int, Any]], records: Records, typed: TypedRecords) -> Changes:
    """Also the rows that were not edited, and take an edited id's new spelling."""
    changes = {name: {n: record and record.row for n, record in rows.items()} for name, rows in typed.items()}
    for name, rows in before.items():
        for record in records[name]:
            if record.row and rows.get(record.number) not in (None, record.row):
                changes.setdefault(name, {})[record.number] = record.row
    return changes
