"""What is kept of a network's routes when they are derived anew."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, replace
from itertools import count

from stations import limits
from stations.dataset import Dataset, RouteIntervalRow, RouteRow
from stations.names import id_key

Run = tuple[tuple[str, int, int], ...]

# From the surest to the least sure. Typed routes may have a second name for a track's end, and a signal
# that is moved leaves its routes the same to the interlocking.
SAME_ROUTE: tuple[Callable[[RouteRow, Run], Hashable], ...] = (
    lambda route, run: (route.from_signal, route.to_signal, frozenset(route.points), run),
    lambda route, run: (frozenset(route.points), run),
    lambda route, run: (route.from_signal, route.to_signal, frozenset(route.points)),
    lambda route, run: run,
)


@dataclass(frozen=True)
class Carried:
    """`kept` are the new steps that keep a lowered speed, and `lost` the old ones that lose theirs."""

    dataset: Dataset
    kept: tuple[RouteIntervalRow, ...]
    lost: tuple[RouteIntervalRow, ...]


def carry_over(old: Dataset, derived: Dataset, former_speeds: Mapping[str, Collection[int]]) -> Carried:
    """Plans name routes by id, so a route keeps its own, and no route gets one that was another's.

    A step below its interval's speed was lowered, unless that is one of the interval's `former_speeds`.
    """
    ids = _ids(old, derived)
    speeds = {row.interval: row.speed or 0 for row in derived.intervals}
    lowered = {
        _place(step): step
        for step in old.route_intervals
        if step.speed
        and step.speed < speeds.get(step.interval, 0)
        and step.speed not in former_speeds.get(step.interval, ())
    }
    can_send, steps, kept = _senders(derived), [], []
    for step in (replace(each, route=ids[each.route]) for each in derived.route_intervals):
        if (before := lowered.get(_place(step))) and can_send(before):
            kept.append(step := replace(step, speed=lowered.pop(_place(step)).speed))
        steps.append(step)
    as_typed = {(row.route, frozenset(row.points)): row.points for row in old.routes}
    routes = tuple(
        replace(
            row,
            route=ids[row.route],
            points=as_typed.get((ids[row.route], frozenset(row.points)), row.points),
        )
        for row in derived.routes
    )
    dataset = replace(derived, routes=routes, route_intervals=tuple(steps))
    return Carried(dataset, tuple(kept), tuple(lowered.values()))


def _place(step: RouteIntervalRow) -> tuple[str, str, int, int]:
    return step.route, step.interval, step.from_m, step.to_m


def _senders(dataset: Dataset) -> Callable[[RouteIntervalRow], bool]:
    codings = {
        row.relay_group: (row.code_30, row.code_50, row.code_70, row.code_90)
        for row in dataset.relay_groups
        if row.code_30
    }
    groups = {row.interval: row.relay_group for row in dataset.intervals}
    return lambda step: step.speed in codings.get(groups[step.interval], (step.speed,))


def _runs(dataset: Dataset) -> dict[RouteRow, Run]:
    steps = defaultdict(list)
    for step in sorted(dataset.route_intervals, key=lambda row: row.seq):
        steps[step.route].append((step.interval, step.from_m, step.to_m))
    return {route: tuple(steps[route.route]) for route in dataset.routes}


def _ids(old: Dataset, derived: Dataset) -> dict[str, str]:
    """Each derived route's id → the id that it is to have."""
    ids, olds, news = {}, _runs(old), _runs(derived)
    for key in SAME_ROUTE:
        alike: dict[Hashable, tuple[list[RouteRow], list[RouteRow]]] = defaultdict(lambda: ([], []))
        for side, runs in enumerate((olds, news)):
            for route, run in runs.items():
                alike[key(route, run)][side].append(route)
        for before, after in alike.values():
            if len(after) == 1 and (len(before) == 1 or (before and key is SAME_ROUTE[0])):
                ids[after[0].route] = before[0].route
                del olds[before[0]], news[after[0]]
    taken = {id_key(row.route) for row in old.routes}
    for route in news:
        names = (_numbered(route.route, number) for number in count(1))
        ids[route.route] = next(name for name in names if id_key(name) not in taken)
        taken.add(id_key(ids[route.route]))
    return ids


def _numbered(name: str, number: int) -> str:
    ending = f" ({number})"
    return name if number == 1 else name[: limits.ID_LENGTH - len(ending)].rstrip() + ending
