"""Turns a sketch of tracks, blocks and points into the register's rows."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise
from random import Random
from typing import NamedTuple

from laplan.hkt.model import Codings, Metres
from stations import dataset as rows
from stations.convert.braking import made_up_braking

SHELVES = 6
TURNOUT_SPEED = 60


class Leg(NamedTuple):
    """A run along one track."""

    line: str
    track: str
    start: Metres
    end: Metres


class Spot(NamedTuple):
    line: str
    track: str
    m: Metres


@dataclass(frozen=True)
class Turnout:
    """Points that, lying right, lead a train bound for higher km from `leaves` to `joins`."""

    name: str
    station: str
    leaves: Spot
    joins: Spot


@dataclass(frozen=True)
class Equipment:
    """What a stretch of track is fitted with, and whose relay house feeds it."""

    station: str
    codings: Codings
    kind: str = "HBL"
    system: str = "HKT"
    la_limit: int | None = None
    track_use: str = "double"


def signal(line: str, track: str, m: Metres, ascending: bool) -> str:
    return f"{line}.{track}.{m}{'u' if ascending else 'n'}"


def section_number(series: int, track: str, low: Metres, high: Metres) -> str:
    """SODB §4.5.1: a digit for the line, one for track and ten km, and the km where the section ends."""
    odd = int(track) % 2
    tens, tenths = divmod((low if odd else high) // 100, 100)
    return f"{series}{(2 * tens + 2 - odd) % 10}{tenths:02}"


class Builder:
    """Collects rows. `prefix` keeps the names of one copy of a network apart from another's."""

    def __init__(self, seed: int, prefix: str = "") -> None:
        self.random = Random(seed)
        self.prefix = prefix
        self.lines: list[rows.LineRow] = []
        self.stations: list[rows.StationRow] = []
        self.ends: list[rows.EndRow] = []
        self.transitions: list[rows.TransitionRow] = []
        self.turnouts: list[Turnout] = []
        self._gradients: list[rows.GradientRow] = []
        self._groups: dict[str, rows.RelayGroupRow] = {}
        self._codings: dict[str, Codings] = {}
        self._house_sizes: Counter[str] = Counter()
        self._intervals: dict[tuple[str, str], list[rows.IntervalRow]] = defaultdict(list)
        self._routes: list[tuple[rows.RouteRow, list[rows.RouteIntervalRow]]] = []

    def cuts(self, low: Metres, high: Metres, usual: Metres) -> list[Metres]:
        """From `low` to `high` in pieces of roughly the usual length, at whole tens of metres."""
        count = max(1, round((high - low) / usual))
        length = (high - low) / count
        inner = (low + length * (index + self.random.uniform(-0.25, 0.25)) for index in range(1, count))
        return [low, *(int(round(m, -1)) for m in inner), high]

    def lay(
        self, line: str, track: str, cuts: Sequence[Metres], series: int | None, equipment: Equipment
    ) -> None:
        """An interval between each two cuts, numbered in the S-bane's `series` or else by track and metre.

        On the open line, some share their neighbour's relay group.
        """
        group = ""
        for low, high in pairwise(cuts):
            number = section_number(series, track, low, high) if series else f"T{track}.{low}"
            shares = group and equipment.kind == "HBL" and self.random.random() < 0.15
            if equipment.system == "HKT" and not shares:
                group = self._add_group(number, equipment)
            self._intervals[line, track].append(
                rows.IntervalRow(
                    interval=self.prefix + number,
                    isolation=number,
                    line=line,
                    track=track,
                    from_m=low,
                    to_m=high,
                    system=equipment.system,
                    relay_group=group,
                    la_limit=equipment.la_limit,
                    track_use=equipment.track_use,
                )
            )

    def add_turnout(self, station: str, leaves: Spot, joins: Spot) -> Turnout:
        number = 1 + sum(turnout.station == station for turnout in self.turnouts)
        self.turnouts.append(Turnout(f"{station}{number:02}", station, leaves, joins))
        return self.turnouts[-1]

    def add_route(self, legs: Sequence[Leg], *, limit: int = 120, through: Turnout | None = None) -> None:
        """A route at the highest coded speed within `limit`. All points on it lie left, but for `through`."""
        first, last = legs[0], legs[-1]
        start = signal(first.line, first.track, first.start, first.end > first.start)
        end = signal(last.line, last.track, last.end, last.end > last.start)
        name = f"{start}-{end.removeprefix(first.line + '.')}"
        points = tuple(
            (turnout.name, "right" if turnout is through else "left")
            for turnout in self.turnouts
            if turnout is through
            or any(_passes(leg, spot) for leg in legs for spot in (turnout.leaves, turnout.joins))
        )
        limit = min(limit, TURNOUT_SPEED) if through else limit
        steps = [
            rows.RouteIntervalRow(name, seq, interval.interval, entry, leave, self._speed(interval, limit))
            for seq, (interval, entry, leave) in enumerate(self._passages(legs), 1)
        ]
        self._routes.append((rows.RouteRow(name, start, end, points), steps))

    def add_turnout_routes(self, turnout: Turnout, start: Metres, end: Metres) -> None:
        """Over the points in both directions, between `start` on the one track and `end` on the other."""
        leaves, joins = turnout.leaves, turnout.joins
        legs = [Leg(leaves.line, leaves.track, start, leaves.m), Leg(joins.line, joins.track, joins.m, end)]
        self.add_route(legs, through=turnout)
        self.add_route([Leg(leg.line, leg.track, leg.end, leg.start) for leg in legs[::-1]], through=turnout)

    def add_ends(self, line: str, tracks: Iterable[str], m: Metres, kind: str) -> None:
        self.ends += [
            rows.EndRow(signal(line, track, m, up), kind) for track in tracks for up in (True, False)
        ]

    def add_gradients(self, line: str, profile: Sequence[tuple[Metres, Metres, str]]) -> None:
        """The same (from, to, ‰) on each track of the line, as far as it is laid."""
        for (on_line, track), intervals in self._intervals.items():
            first, last = min(row.from_m for row in intervals), max(row.to_m for row in intervals)
            self._gradients += [
                rows.GradientRow(line, track, max(low, first), min(high, last), Decimal(permille))
                for low, high, permille in profile
                if on_line == line and low < last and high > first
            ]

    def dataset(self) -> rows.Dataset:
        routes = self._connected_routes()
        signals = {name for route, _ in routes for name in (route.from_signal, route.to_signal)}
        steps = [step for _, route_steps in routes for step in route_steps]
        runs = {(step.interval, step.to_m > step.from_m) for step in steps}
        names = {row.station: row.name for row in self.stations}
        return rows.Dataset(
            lines=tuple(self.lines),
            stations=tuple(self.stations),
            relay_houses=tuple(
                rows.RelayHouseRow(f"{station}-R", f"Relæhus {names[station]}", station)
                for station in self._house_sizes
            ),
            relay_groups=tuple(self._groups.values()),
            intervals=tuple(
                replace(row, track_use="two_way")
                if row.track_use == "double" and {(row.interval, True), (row.interval, False)} <= runs
                else row
                for intervals in self._intervals.values()
                for row in intervals
            ),
            routes=tuple(route for route, _ in routes),
            route_intervals=tuple(steps),
            ends=tuple(end for end in self.ends if end.signal in signals),
            points=tuple(
                rows.PointsRow(turnout.name, turnout.station, *turnout.leaves, ratio="1:14", drives=2)
                for turnout in self.turnouts
            ),
            gradients=tuple(self._gradients),
            braking=made_up_braking(),
            transitions=tuple(self.transitions),
        )

    def _add_group(self, number: str, equipment: Equipment) -> str:
        name, station = f"{equipment.station}-{number}", equipment.station
        field, shelf = divmod(self._house_sizes[station], SHELVES)
        self._house_sizes[station] += 1
        self._codings[name] = equipment.codings
        self._groups[name] = rows.RelayGroupRow(
            name, f"{station}-R", str(field + 1), str(shelf + 1), equipment.kind, *equipment.codings
        )
        return name

    def _speed(self, interval: rows.IntervalRow, limit: int) -> int | None:
        if not interval.relay_group:
            return None
        return max(speed for speed in self._codings[interval.relay_group] if speed <= limit)

    def _passages(self, legs: Sequence[Leg]) -> Iterator[tuple[rows.IntervalRow, Metres, Metres]]:
        for leg in legs:
            low, high = sorted((leg.start, leg.end))
            laid = [
                row for row in self._intervals[leg.line, leg.track] if row.from_m < high and row.to_m > low
            ]
            for row in sorted(laid, key=lambda row: row.from_m, reverse=leg.end < leg.start):
                entry, leave = sorted(
                    (max(row.from_m, low), min(row.to_m, high)), reverse=leg.end < leg.start
                )
                yield row, entry, leave

    def _connected_routes(self) -> list[tuple[rows.RouteRow, list[rows.RouteIntervalRow]]]:
        """Without those that no train can reach or leave, as on the left track past the last crossover."""
        routes, ends = self._routes, {end.signal for end in self.ends}
        while True:
            reached = ends | {route.to_signal for route, _ in routes}
            left = ends | {route.from_signal for route, _ in routes}
            kept = [each for each in routes if each[0].from_signal in reached and each[0].to_signal in left]
            if len(kept) == len(routes):
                return kept
            routes = kept


def _passes(leg: Leg, spot: Spot) -> bool:
    on_track = (leg.line, leg.track) == (spot.line, spot.track)
    return on_track and min(leg.start, leg.end) < spot.m < max(leg.start, leg.end)
