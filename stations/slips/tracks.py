"""Without a layout, how the tracks join shows only in the routes, so they are held against each other."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from stations.dataset import Dataset, IntervalRow
from stations.findings import Finding
from stations.layout.track import Leg, Place, Track
from stations.runs import Run


def changes(run: Run) -> Iterator[tuple[Leg, Leg]]:
    """Each pair of legs between which the route changes track."""
    return ((leg, onward) for leg, onward in pairwise(run.legs) if leg[:2] != onward[:2])


def splits(first: Run, second: Run) -> bool:
    """Whether the two part or meet, whichever way each runs."""
    return _leaves(first, second) or _leaves(second, first)


def _leaves(run: Run, other: Run) -> bool:
    """Whether the run changes track at a place that the other reaches, and the other does not follow."""
    followed = {frozenset(_ends(*pair)) for pair in changes(other)}
    return any(
        frozenset(ends := _ends(*pair)) not in followed
        and any(_reaches(leg, place) for leg in other.legs for place in ends)
        for pair in changes(run)
    ) or _parts_at_the_signal(run, other)


def _parts_at_the_signal(run: Run, other: Run) -> bool:
    same_start = run.row.from_signal == other.row.from_signal and run.start != other.start
    return same_start or (run.row.to_signal == other.row.to_signal and run.end != other.end)


def _ends(leg: Leg, onward: Leg) -> tuple[Place, Place]:
    return Place(leg.line, leg.track, leg.end), Place(onward.line, onward.track, onward.start)


def _reaches(leg: Leg, place: Place) -> bool:
    return leg[:2] == place[:2] and min(leg.start, leg.end) <= place.m <= max(leg.start, leg.end)


def _goes_on(intervals: list[IntervalRow], m: int, sign: int) -> bool:
    return any(row.to_m > m if sign > 0 else row.from_m < m for row in intervals)


def without_points(dataset: Dataset, runs: Sequence[Run]) -> Iterator[Finding]:
    """A track may get another name, or run into another line. Otherwise a change of track needs points."""
    extents: dict[Track, list[IntervalRow]] = defaultdict(list)
    for row in dataset.intervals:
        found = extents[row.line, row.track]
        found[:] = [min([*found, row], key=lambda r: r.from_m), max([*found, row], key=lambda r: r.to_m)]
    through = defaultdict(list)
    for run in runs:
        for interval in run.intervals:
            through[interval].append(run)
    for run in runs:
        for leg, onward in changes(run):
            renamed = not _goes_on(extents[leg[:2]], leg.end, leg.sign)
            renamed &= not _goes_on(extents[onward[:2]], onward.start, -onward.sign)
            if leg.line != onward.line or renamed:
                continue
            steps = next(pair for pair in pairwise(run.steps) if pair[0].to_m == leg.end)
            others = (other for step in steps for other in through[step.interval])
            intervals = frozenset(step.interval for step in steps)
            details = {"route": run.row.route, "other": onward.track, **_ends(leg, onward)[0].details}
            if not run.row.points or any(_undivided(run, other) for other in others):
                yield Finding("no_points", "routes", run.row, "points", "", details, intervals, False)
                break
    yield from _one_way(runs, through)


def _undivided(run: Run, other: Run) -> bool:
    """They part or meet, and yet could both be set at once."""
    lies = dict(other.row.points)
    return all(lies.get(name, side) == side for name, side in run.row.points) and splits(run, other)


def _one_way(runs: Sequence[Run], through: dict[str, list[Run]]) -> Iterator[Finding]:
    """Points that trains take in one direction only, though trains pass both their ends in the other."""
    taken = {_ends(*pair) for run in runs for pair in changes(run)}
    for run in runs:
        for leg, onward in changes(run):
            leaves, joins = _ends(leg, onward)
            if (joins, leaves) in taken or not run.row.points:
                continue
            steps = next(pair for pair in pairwise(run.steps) if pair[0].to_m == leg.end)
            back = [
                any(
                    each.sign == -own.sign and _reaches(each, place)
                    for o in through[step.interval]
                    for each in o.legs
                )
                for step, own, place in zip(steps, (leg, onward), (leaves, joins), strict=True)
            ]
            if all(back):
                taken.add((joins, leaves))
                details = {"route": run.row.route, "other": onward.track, **leaves.details}
                intervals = frozenset(step.interval for step in steps)
                yield Finding(
                    "no_way_back", "routes", run.row, "route", run.row.route, details, intervals, False
                )


def unused(dataset: Dataset) -> Iterator[Finding]:
    """The route that is missing would join those on the intervals next to it."""
    used = {step.interval for step in dataset.route_intervals}
    idle = [row for row in dataset.intervals if row.interval not in used]
    at = defaultdict(set)
    for row in dataset.intervals if idle else ():
        for m in (row.from_m, row.to_m):
            at[row.line, row.track, m].add(row.interval)
    for row in idle:
        near = frozenset(at[row.line, row.track, row.from_m] | at[row.line, row.track, row.to_m])
        yield Finding("unused_interval", "intervals", row, "interval", row.interval, {}, near, False)
