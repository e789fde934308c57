"""Locking points removes every route that needs them otherwise, so a name must mean one place and one lie."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from networkx.utils import UnionFind

from stations.dataset import Dataset, PointsRow
from stations.findings import Finding
from stations.layout.track import OTHER_SIDE, Layout, Leg, Place, places_of
from stations.runs import Run
from stations.slips.connections import SLACK
from stations.slips.tracks import shares_track, splits
from stations.values import km_text

NEAR = 300
"""Metres. A coupled pair, and points that guard a route's flank or overrun, lie within this of the route."""

MOST_COMPARED = 200
"""Routes on each side of one set of points. No station has so many, and each pair is compared."""


class Witness(NamedTuple):
    """A row that names the points, and so says that they lie on or near one of its legs."""

    table: str
    row: Any
    legs: tuple[Leg, ...]
    intervals: frozenset[str] = frozenset()


def in_layout(dataset: Dataset, layout: Layout) -> Iterator[Finding]:
    named = defaultdict(list)
    for row in dataset.connections:
        first, second = places_of(row)
        legs = (Leg(*first, first.m), Leg(*second, second.m))
        for name, _side in row.points:
            intervals = layout.intervals_at(first) | layout.intervals_at(second)
            named[name].append(Witness("connections", row, legs, intervals))
    for listed in dataset.points:
        intervals = layout.intervals_at(Place(listed.line, listed.track, listed.m))
        if listed.points not in named:
            beside = (Place(line, track, listed.m) for line, track in layout.pieces if line == listed.line)
            intervals = frozenset().union(*map(layout.intervals_at, beside))
            yield Finding(
                "points_unconnected", "points", listed, "points", listed.points, {}, intervals, False
            )
        elif off := _off_its_connection(listed, named[listed.points]):
            intervals |= frozenset().union(*(each.intervals for each in named[listed.points]))
            yield Finding("points_off", "points", listed, "km", km_text(listed.m), off, intervals, False)
        named[listed.points].append(_listed(listed))
    for name, witnesses in named.items():
        yield from _two_places(name, witnesses)


def _off_its_connection(row: PointsRow, connections: list[Witness]) -> dict[str, object] | None:
    places = [leg.start for each in connections for leg in each.legs if leg[:2] == (row.line, row.track)]
    nearest = min(places, key=lambda m: abs(m - row.m), default=row.m)
    return {"km": km_text(nearest)} if SLACK < abs(nearest - row.m) <= NEAR else None


def in_routes(dataset: Dataset, runs: Sequence[Run]) -> Iterator[Finding]:
    named: dict[str, list[Run]] = defaultdict(list)
    for run in runs:
        for name, _side in run.row.points:
            named[name].append(run)
    listed = {row.points: row for row in dataset.points}
    for name, over in named.items():
        witnesses = [Witness("routes", run.row, run.legs, run.intervals) for run in over]
        apart = list(_two_places(name, witnesses + ([_listed(listed[name])] if name in listed else [])))
        yield from apart or _sides(name, over)
    passing = _passing(dataset.points, runs)
    for row in dataset.points:
        yield from _forgotten(row, named[row.points], passing[row.points])


def _listed(row: PointsRow) -> Witness:
    return Witness("points", row, (Leg(row.line, row.track, row.m, row.m),))


def _two_places(name: str, witnesses: list[Witness]) -> Iterator[Finding]:
    if pair := _apart_on_a_track(witnesses) or _unrelated(witnesses):
        first, second = sorted(pair, key=lambda each: each.table == "points")
        details = {"points": name, **_extent(first, ""), **_extent(second, "other_")}
        intervals = frozenset().union(*(each.intervals for each in witnesses))
        yield Finding("points_twice_placed", first.table, first.row, "points", name, details, intervals)


def _extent(witness: Witness, prefix: str) -> dict[str, str]:
    line = witness.legs[0].line
    places = [m for leg in witness.legs if leg.line == line for m in (leg.start, leg.end)]
    km = "–".join(dict.fromkeys(km_text(m) for m in (min(places), max(places))))
    return {f"{prefix}line": line, f"{prefix}km": km}


def _apart_on_a_track(witnesses: list[Witness]) -> tuple[Witness, Witness] | None:
    """Of those that keep to one track. The others may meet the points elsewhere."""
    tracks = defaultdict(list)
    for each in witnesses:
        if len(each.legs) == 1:
            leg = each.legs[0]
            tracks[leg.line, leg.track].append((min(leg.start, leg.end), max(leg.start, leg.end), each))
    for found in tracks.values():
        earliest, latest = min(found, key=lambda each: each[1]), max(found, key=lambda each: each[0])
        if latest[0] - earliest[1] > NEAR:
            return earliest[2], latest[2]
    return None


def _unrelated(witnesses: list[Witness]) -> tuple[Witness, Witness] | None:
    """Two that no chain of witnesses joins, each near the next on some line."""
    sets = UnionFind(range(len(witnesses)))
    stretches = sorted(
        (leg.line, min(leg.start, leg.end), max(leg.start, leg.end), index)
        for index, each in enumerate(witnesses)
        for leg in each.legs
    )
    on_line, reached, last = "", 0, 0
    for line, low, high, index in stretches:
        if line == on_line and low <= reached + NEAR:
            sets.union(last, index)
            high = max(high, reached)
        on_line, reached, last = line, high, index
    other = next((each for index, each in enumerate(witnesses) if sets[index] != sets[0]), None)
    return (witnesses[0], other) if other else None


def _sides(name: str, over: list[Run]) -> Iterator[Finding]:
    """A route over the points shares track with one that needs them the other way, and parts from it."""
    sides = {side: [run for run in over if (name, side) in run.row.points] for side in OTHER_SIDE}
    for side, runs in sides.items():
        others = sides[OTHER_SIDE[side]][:MOST_COMPARED]
        for run in runs[:MOST_COMPARED] if others else ():
            sharing = [other for other in others if shares_track(run, other)]
            other = next((other for other in sharing if not splits(run, other)), None)
            details = {"points": name, "route": run.row.route}
            where = ("routes", run.row, "points", f"{name}={side}")
            if other:
                details["other"] = other.row.route
                yield Finding("points_disagree", *where, details, run.intervals | other.intervals, False)
                return
            if not sharing and not any(splits(run, other) for other in others):
                yield Finding("points_beside", *where, details, run.intervals, False)


def _passing(points: Sequence[PointsRow], runs: Sequence[Run]) -> dict[str, list[Run]]:
    """Points → the routes that run over their place."""
    on_track = defaultdict(list)
    for row in sorted(points, key=lambda row: row.m):
        on_track[row.line, row.track].append(row)
    found = defaultdict(list)
    for run in runs:
        for leg in run.legs:
            rows = on_track.get((leg.line, leg.track), [])
            low, high = sorted((leg.start, leg.end))
            first, last = (
                bisect_right(rows, low, key=lambda r: r.m),
                bisect_left(rows, high, key=lambda r: r.m),
            )
            for row in rows[first:last]:
                found[row.points].append(run)
    return found


def _forgotten(row: PointsRow, over: list[Run], passing: list[Run]) -> Iterator[Finding]:
    intervals = frozenset(
        step.interval
        for run in (*over, *passing)
        for step in run.steps
        if min(step.from_m, step.to_m) - NEAR <= row.m <= max(step.from_m, step.to_m) + NEAR
    )
    sides = {side for run in over for name, side in run.row.points if name == row.points}
    if missing := [side for side in ("left", "right") if side not in sides]:
        details = {"points": row.points, "sides": " / ".join(f"{row.points}={side}" for side in missing)}
        yield Finding("points_one_way", "points", row, "points", row.points, details, intervals, False)
    for run in passing if over else ():
        if row.points not in dict(run.row.points):
            details = {"points": row.points, "route": run.row.route, "km": km_text(row.m)}
            yield Finding("points_not_named", "routes", run.row, "points", "", details, intervals, False)
