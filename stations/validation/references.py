"""Ids: each is given once, and each reference finds exactly one. References take the id's own spelling."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from stations.columns import Table
from stations.names import id_key, without_point_zero, without_zeros
from stations.problems import Report
from stations.records import Record, Records
from stations.tables import TABLES
from stations.values import as_text


class Ids:
    """The ids of one kind, each in the spelling that came first."""

    def __init__(self, ids: Iterable[str] = ()) -> None:
        self.by_key: dict[str, str] = {}
        self.by_letters: dict[str, list[str]] = defaultdict(list)
        self.by_number: dict[str, str] = {}
        for name in ids:
            self.add(name)

    def add(self, name: str) -> str:
        key = id_key(name)
        if key not in self.by_key:
            self.by_key[key] = name
            self.by_letters[_letters(name)].append(name)
            self.by_number.setdefault(without_zeros(name), name)
        return self.by_key[key]

    def find(self, name: str) -> str | None:
        if found := self.by_key.get(id_key(name)):
            return found
        alike = self.by_letters.get(_letters(name), [])
        return alike[0] if len(alike) == 1 else None

    def but_for_zeros(self, name: str) -> str | None:
        return self.by_number.get(without_zeros(name))


def _letters(name: str) -> str:
    return without_point_zero(id_key(name).replace(" ", ""))


def resolve(records: Records, report: Report) -> None:
    ids: dict[str, Ids] = {}
    for table in TABLES.values():
        for column in table.columns:
            if column.refers_to:
                for record in records[table.name]:
                    _refer(record, table.name, column.name, column.refers_to, ids[column.refers_to], report)
        own = table.by_name[table.key[0]]
        if own.kind == "id" and not own.refers_to and table.name not in ("ends", "non_routes"):
            ids[table.name] = Ids()
            for record in records[table.name]:
                if own.name in record.values:
                    record.values[own.name] = ids[table.name].add(record.values[own.name])
    _tracks(records, report)
    _signals(records, ids["signals"], report)
    for name in ("connections", "routes", "non_routes"):
        _points_named(records, name, ids["points"], report)
    for table in TABLES.values():
        if table.name != "gradients":
            _once(table, records[table.name], report)


def _refer(record: Record, table: str, column: str, target: str, ids: Ids, report: Report) -> None:
    name = record.values.get(column)
    if not name:
        return
    if found := ids.find(name):
        record.values[column] = found
        return
    del record.values[column]
    if other := ids.but_for_zeros(name):
        report.error("leading_zero", table, record.number, column, name, other=other)
    elif target not in report.unreadable:
        report.error("unknown_id", table, record.number, column, name, target=target)


def _unify(name: str, ids: Ids, place: tuple[str, int, str], report: Report) -> str | None:
    """Tracks have no table of their own, and signals need none: the first mention makes them."""
    if found := ids.find(name):
        return found
    if other := ids.but_for_zeros(name):
        report.error("leading_zero", *place, name, other=other)
        return None
    return ids.add(name)


def _unify_cell(record: Record, table: str, column: str, ids: Ids, report: Report) -> None:
    name = record.values.pop(column)
    if found := _unify(name, ids, (table, record.number, column), report):
        record.values[column] = found


def _tracks(records: Records, report: Report) -> None:
    tracks: dict[str, Ids] = defaultdict(Ids)
    for table in ("intervals", "points", "gradients", "transitions", "signals", "connections"):
        for record in records[table]:
            for line, track in (("line", "track"), ("to_line", "to_track")):
                if record.values.get(track) and line in record.values:
                    _unify_cell(record, table, track, tracks[record.values[line]], report)


def _signals(records: Records, signals: Ids, report: Report) -> None:
    for table in ("routes", "ends", "non_routes"):
        for record in records[table]:
            for column in ("from_signal", "to_signal", "signal"):
                if column in record.values:
                    _unify_cell(record, table, column, signals, report)


def _points_named(records: Records, table: str, ids: Ids, report: Report) -> None:
    """Without a table of points, any may be named."""
    for record in records[table]:
        place = (table, record.number, "points")
        pairs = []
        for name, side in record.values.get("points", ()):
            if records["points"] and not ids.find(name) and not ids.but_for_zeros(name):
                if "points" not in report.unreadable:
                    report.error("unknown_id", *place, name, target="points")
            elif found := _unify(name, ids, place, report):
                pairs.append((found, side))
        if len(dict(pairs)) < len(pairs):
            report.error("points_twice", *place, points=", ".join(name for name, _side in pairs))
        record.values["points"] = tuple(pairs)


def _once(table: Table, records: list[Record], report: Report) -> None:
    seen: dict[tuple[Any, ...], Record] = {}
    for record in records:
        if all(name in record.values for name in table.key):
            first = seen.setdefault(tuple(record.values[name] for name in table.key), record)
            if first is not record:
                _duplicate(table, record, first, report)
                del record.values[table.key[-1]]


def _duplicate(table: Table, record: Record, first: Record, report: Report) -> None:
    shown = " / ".join(as_text(table.by_name[name], record.values[name]) for name in table.key)
    where = (table.name, record.number, " + ".join(table.key), shown)
    station = record.values.get("station", "")
    if table.name == "points" and station != first.values.get("station", station):
        report.error("points_at_two_stations", *where, other=first.number, example=f"{station}-{shown}")
    else:
        report.error("duplicate", *where, other=first.number)
