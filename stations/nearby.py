"""The rows that some edited rows can be at odds with, and all that those refer to.

The checks between rows find the same new errors among these as in the whole network. Routes are not held
against the layout here, and no slip is looked for: that takes the whole network.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from operator import attrgetter
from typing import Any

from stations.columns import Column, Table
from stations.dataset import Dataset
from stations.names import id_key, without_point_zero, without_zeros
from stations.tables import TABLES

Values = Mapping[str, Any]
"""A row's cells by column, as far as they could be read."""

ONLY_NAMED = ("lines", "stations", "relay_houses")
"""The rows that refer to these depend on nothing but their id."""


def _kind(table: Table, column: Column) -> str:
    """What the column's ids are ids of, by the name of their table."""
    if column.kind == "points":
        return "points"
    if column.name.endswith("signal"):
        return "signals"
    return column.refers_to or (table.name if column.kind == "id" and column.name == table.key[0] else "")


MENTIONS: dict[str, list[tuple[Table, Column]]] = defaultdict(list)
for _table in TABLES.values():
    for _column in _table.columns:
        if _kind(_table, _column):
            MENTIONS[_kind(_table, _column)].append((_table, _column))
TRACKS = [
    (table, column.name.replace("track", "line"), column.name)
    for table in TABLES.values()
    for column in table.columns
    if column.name in ("track", "to_track")
]


def nearby(dataset: Dataset, edited: Sequence[tuple[str, Values, Values]]) -> dict[str, set[int]]:
    """Row numbers by table. `edited` holds each row's table, and its values before and after."""
    part = _Part(dataset)
    named: dict[str, set[str]] = defaultdict(set)
    with_users: dict[str, set[str]] = defaultdict(set)
    for table, before, after in edited:
        for kind, mentions in MENTIONS.items():
            for column in (column for each, column in mentions if each.name == table):
                old, new = (set(_ids(column, values.get(column.name))) for values in (before, after))
                named[kind] |= old | new
                if kind == table:
                    with_users[kind] |= old - new if kind in ONLY_NAMED else old | new
    for kind, names in named.items():
        if names:
            part.take_alike(kind, names)
    for kind in TABLES:
        part.take_users(kind, with_users[kind])
        if kind == "relay_groups":
            fed = part.where("intervals", "relay_group", with_users[kind])
            with_users["intervals"] |= {row.interval for row in fed}
    for table, before, after in edited:
        part.take_peers(table, before, after)
    part.numbers["routes"].update(range(1, min(len(dataset.routes), 1) + 1))  # With none, they are derived.
    part.take_joining_routes()
    part.take_first_tracks_and_extents(part.names("lines"))
    part.take_referred()
    return part.numbers


def _ids(column: Column, value: Any) -> list[str]:
    if not value:
        return []
    return [name for name, _side in value] if column.kind == "points" else [value]


def _loose(name: str) -> str:
    """The same for any two ids that the checks take as one, or refuse as too like each other."""
    return without_zeros(without_point_zero(id_key(name).replace(" ", "")))


class _Part:
    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self.numbers: dict[str, set[int]] = {name: set() for name in TABLES}

    def column(self, table: str, attribute: str) -> Iterator[Any]:
        return map(attrgetter(attribute), getattr(self.dataset, table))

    def take_if(self, table: str, attribute: str, fits: Callable[[Any], object]) -> list[Any]:
        found = [number for number, value in enumerate(self.column(table, attribute), 1) if fits(value)]
        self.numbers[table].update(found)
        return [getattr(self.dataset, table)[number - 1] for number in found]

    def where(self, table: str, attribute: str, values: Collection[Any]) -> list[Any]:
        return self.take_if(table, attribute, values.__contains__) if values else []

    def take_highest(self, table: str, key: Callable[[Any], Any], among: Sequence[int]) -> None:
        rows = getattr(self.dataset, table)
        if among:
            self.numbers[table].add(max(among, key=lambda number: key(rows[number - 1])))

    def names(self, kind: str) -> set[str]:
        """The ids of that kind in the rows taken so far."""
        return {
            name
            for table, column in MENTIONS[kind]
            for number in self.numbers[table.name]
            for name in _ids(column, getattr(getattr(self.dataset, table.name)[number - 1], column.attribute))
        }

    def take_alike(self, kind: str, names: set[str]) -> None:
        """Signals and points need no table of their own, so any mention may be the one that spells them."""
        keys = set(map(_loose, names))
        for table, column in MENTIONS[kind]:
            if column.kind == "points":
                self.take_if(table.name, "points", lambda pairs: any(_loose(n) in keys for n, _ in pairs))
            elif table.name == kind or kind == "signals":
                self.take_if(table.name, column.attribute, lambda name: _loose(name) in keys)

    def take_users(self, kind: str, names: set[str]) -> None:
        for table, column in MENTIONS[kind]:
            if column.refers_to:
                self.where(table.name, column.attribute, names)

    def take_peers(self, table: str, before: Values, after: Values) -> None:
        """The rows that one is compared with, though neither names the other."""
        if table == "relay_groups" and "field" in after and "shelf" in after:
            field, shelf = without_zeros(after["field"]), without_zeros(after["shelf"])
            houses = self.names("relay_houses")
            self.numbers[table].update(
                number
                for number, row in enumerate(self.dataset.relay_groups, 1)
                if row.relay_house in houses
                and (without_zeros(row.field), without_zeros(row.shelf)) == (field, shelf)
            )
        elif table in ("gradients", "connections"):
            self.where(table, "line", self.names("lines"))
        elif table == "points":
            # With the table's first row, routes may no longer name any points that they like.
            self.numbers[table].update(range(1, min(len(self.dataset.points), 2) + 1))
            if not self.dataset.points:
                for user, column in MENTIONS["points"]:
                    self.take_if(user.name, column.attribute, bool)
        elif table in ("braking", "route_intervals"):
            self.take_if("braking", "metres", bool)
            steps = range(1, len(self.dataset.route_intervals) + 1)
            self.take_highest("route_intervals", lambda step: step.speed or 0, steps)
        elif table == "made_up":
            self.take_if(table, "made_up", bool)

    def take_joining_routes(self) -> None:
        """Whole routes, with those that they follow and are followed by."""
        routes = self.where("routes", "route", self.names("routes"))
        signals = {signal for route in routes for signal in (route.from_signal, route.to_signal)}
        self.where("routes", "from_signal", signals)
        self.where("routes", "to_signal", signals)
        self.where("route_intervals", "route", self.names("routes"))

    def take_first_tracks_and_extents(self, lines: set[str]) -> None:
        """A track is spelt as in its first mentions, and a bare km is judged by how far its line reaches."""
        for table, line, track in TRACKS:
            found: dict[tuple[str, str], list[int]] = defaultdict(list)
            places = zip(self.column(table.name, line), self.column(table.name, track), strict=True)
            for number, place in enumerate(places, 1):
                if place[0] in lines:
                    found[place].append(number)
            for numbers in found.values():
                self.numbers[table.name].update(numbers[:2])
                if table.name == "intervals":
                    self.take_highest("intervals", lambda row: row.to_m, numbers)
                    self.take_highest("intervals", lambda row: -row.from_m, numbers)

    def take_referred(self) -> None:
        """A table refers only to those before it, but for points and signals, which refer to no route."""
        self.numbers["points"].update(range(1, min(len(self.dataset.points), 1) + 1))
        for kind in ("points", "signals", "intervals", "relay_groups", *reversed(ONLY_NAMED)):
            self.where(kind, TABLES[kind].key[0], self.names(kind))
