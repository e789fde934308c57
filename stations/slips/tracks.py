"""Without a layout, how the tracks join shows only in the routes, so they are held against each other."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from stations.dataset import Dataset
from stations.findings import Finding
from stations.layout.track import Leg, Place
from stations.runs import Run
from stations.slips.stretches import Stretches


def changes(run: Run) -> Iterator[tuple[Leg, Leg]]:
    """Each pair of legs between which the route changes track."""
    return ((leg, onward) for leg, onward in pairwise(run.legs) if leg[:2] != onward[:2])


def splits(first: Run, second: Run) -> bool:
    """Whether the two part or meet, whichever way each runs."""
    return _leaves(first, second) or _leaves(second, first)


def shares_track(first: Run, second: Run) -> bool:
    return any(
        leg[:2] == other[:2] and max(min(leg[2:]), min(other[2:])) < min(max(leg[2:]), max(other[2:]))
        for leg in first.legs
        for other in second.legs
    )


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


def without_points(runs: Sequence[Run], stretches: Stretches) -> Iterator[Finding]:
    """A track may get another name, or run into another line. Otherwise a change of track needs points."""
    for run in runs:
        for leg, onward in changes(run):
            near = _near(leg, onward, stretches)
            others = {other for name in near for other in stretches.through[name]}
            has_points = run.row.points and not any(_undivided(run, other) for other in others)
            if not has_points and _needs_points(leg, onward, stretches):
                yield _finding("no_points", run, leg, onward, near)
                break
    yield from _at_signals(runs, stretches)
    yield from _one_way(runs, stretches)


def _near(leg: Leg, onward: Leg, stretches: Stretches) -> frozenset[str]:
    return frozenset().union(*map(stretches.layout.intervals_at, _ends(leg, onward)))


def _needs_points(leg: Leg, onward: Leg, stretches: Stretches) -> bool:
    def goes_on(place: Place, sign: int) -> bool:
        pieces = stretches.layout.pieces[place.line, place.track]
        return pieces[-1][1].to_m > place.m if sign > 0 else pieces[0][0].from_m < place.m

    leaves, joins = _ends(leg, onward)
    is_beside = leg.line == onward.line and leg.track != onward.track
    return is_beside and (goes_on(leaves, leg.sign) or goes_on(joins, -onward.sign))


def _finding(code: str, run: Run, leg: Leg, onward: Leg, near: frozenset[str]) -> Finding:
    details = {"route": run.row.route, "other": onward.track, **_ends(leg, onward)[0].details}
    return Finding(code, "routes", run.row, "route", run.row.route, details, near, is_error=False)


def _at_signals(runs: Sequence[Run], stretches: Stretches) -> Iterator[Finding]:
    """A route that ends on one track, where those that follow it begin on another."""
    leaving, arriving = defaultdict(list), defaultdict(set)
    for run in runs:
        leaving[run.row.from_signal].append(run)
        arriving[run.row.to_signal].add(run.end)
    for run in runs:
        onward = leaving[run.row.to_signal]
        has_straight_on = any(other.start == run.end for other in onward)
        for other in onward:
            # Points at the very signal give a choice, so there is also a route that keeps to the track.
            has_points = (other.row.points and has_straight_on) or (
                run.row.points and other.start in arriving[run.row.to_signal]
            )
            legs = run.legs[-1], other.legs[0]
            if not has_points and _needs_points(*legs, stretches):
                yield _finding("no_points", other, *legs, _near(*legs, stretches))
                break


def _undivided(run: Run, other: Run) -> bool:
    """They part or meet, and yet could both be set at once."""
    lies = dict(other.row.points)
    return all(lies.get(name, side) == side for name, side in run.row.points) and splits(run, other)


def _one_way(runs: Sequence[Run], stretches: Stretches) -> Iterator[Finding]:
    """Points that trains take in one direction only, though trains pass both their ends in the other."""
    taken = {_ends(*pair) for run in runs for pair in changes(run)}
    for run in runs:
        for leg, onward in changes(run) if run.row.points else ():
            leaves, joins = _ends(leg, onward)
            if (joins, leaves) in taken:
                continue
            near = _near(leg, onward, stretches)
            legs = [each for name in near for other in stretches.through[name] for each in other.legs]
            if all(
                any(each.sign == -own.sign and _reaches(each, place) for each in legs)
                for own, place in ((leg, leaves), (onward, joins))
            ):
                taken.add((joins, leaves))
                yield _finding("no_way_back", run, leg, onward, near)


def unused(dataset: Dataset, stretches: Stretches) -> Iterator[Finding]:
    """The route that is missing would join those on the intervals next to it."""
    used = {step.interval for step in dataset.route_intervals}
    for row in dataset.intervals:
        if row.interval not in used:
            places = (Place(row.line, row.track, m) for m in (row.from_m, row.to_m))
            near = frozenset().union(*map(stretches.layout.intervals_at, places))
            yield Finding("unused_interval", "intervals", row, "interval", row.interval, {}, near, False)
