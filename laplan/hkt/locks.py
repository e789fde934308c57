"""Points whose locking would spare relay groups from being switched (Bilag 1). Advice only."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from laplan.hkt.demands import demands_of
from laplan.hkt.model import Metres, Network, Request, Step, gettext_noop
from laplan.hkt.positions import choose
from laplan.hkt.remarks import stranded_routes
from laplan.hkt.results import Refusal
from laplan.hkt.validation import invalid, validate_request
from laplan.hkt.zones import Zones

MOST_POINTS = 6
"""Only the nearest points are tried: each try is a calculation, and each lock a job on the track."""

UNKNOWN_CONDITION = gettext_noop("The plan has no condition %(condition)s.")

Lock = tuple[str, str]


@dataclass(frozen=True)
class LockSuggestion:
    positions: Mapping[str, str] = field(hash=False)
    """Points → `left` or `right`, besides those that the condition already has locked."""
    spared: tuple[str, ...]
    """The groups that could then stay in N-H."""


def locks_that_spare(network: Network, request: Request, condition_id: str) -> tuple[LockSuggestion, ...]:
    """Each lock that spares groups alone, and the set that spares most. Refuses as `calculate` does."""
    trial = _Trial(network, request, condition_id)
    alone = {lock: trial.spared([lock]) for lock in _candidates(trial.zones)}
    found = [LockSuggestion(dict([lock]), spared) for lock, spared in alone.items() if spared]

    # Of points that could lie either way, the set takes the better way.
    best_last = sorted(alone, key=lambda lock: -1 if alone[lock] is None else len(alone[lock] or ()))
    together = sorted(dict(best_last).items())
    spared = trial.spared(together)
    if spared is None:
        together = [lock for lock in together if alone[lock] is not None]
        spared = trial.spared(together)
    if spared:
        for lock in [lock for lock in together if not alone[lock]]:
            fewer = [other for other in together if other != lock]
            if trial.spared(fewer) == spared:
                together = fewer
        if len(together) > 1:
            found.append(LockSuggestion(dict(together), spared))
    return tuple(sorted(found, key=lambda each: (-len(each.spared), len(each.positions), [*each.positions])))


def _candidates(zones: Zones) -> list[Lock]:
    """Locks that shut a route of the walks, but never the main way, which keeps to the area's track."""
    condition = zones.condition
    steps: list[tuple[Step, Metres]] = [(step, 0) for step in zones.area.passages]
    steps += [*zones.approach.items(), *zones.tail.items()]
    nearest_first = dict.fromkeys(step.route for step, _ in sorted(steps, key=lambda each: each[1]))
    routes = [zones.paths.network.routes[name] for name in nearest_first]

    main_way = {
        lock
        for route in routes
        if {(step.interval.line, step.interval.track) for step in route.steps}
        == {(condition.line, condition.track)}
        for lock in route.points.items()
    }
    locks = dict.fromkeys(
        (points, "left" if position == "right" else "right")
        for route in routes
        for points, position in sorted(route.points.items())
        if points not in condition.locked_points and (points, position) not in main_way
    )
    nearest = list(dict.fromkeys(points for points, _ in locks))[:MOST_POINTS]
    return [lock for lock in locks if lock[0] in nearest]


class _Trial:
    """The request calculated again with more locks on one condition. The others' demands are made once."""

    def __init__(self, network: Network, request: Request, condition_id: str) -> None:
        validate_request(network, request)
        demands = {condition.id: demands_of(network, condition) for condition in request.conditions}
        if condition_id not in demands:
            raise invalid(UNKNOWN_CONDITION, condition=condition_id)
        self.network, self.request = network, request
        self.switched = set(choose(network, request, list(demands.values())).settings)
        self.zones = demands.pop(condition_id).zones
        self.others = list(demands.values())
        self.stranded = {str(each.message) for each in stranded_routes(network, self.zones.condition)}

    def spared(self, locks: Iterable[Lock]) -> tuple[str, ...] | None:
        """The groups spared, or None if the locks strand a route or shut a part of the area."""
        condition = self.zones.condition
        condition = replace(condition, locked_points={**condition.locked_points, **dict(locks)})
        if any(str(each.message) not in self.stranded for each in stranded_routes(self.network, condition)):
            return None
        try:
            demands = demands_of(self.network, condition)
            switched = choose(self.network, self.request, [demands, *self.others]).settings
        except Refusal:
            return None
        if _intervals_run_through(demands.zones) != _intervals_run_through(self.zones):
            return None
        return tuple(sorted(self.switched - set(switched)))


def _intervals_run_through(zones: Zones) -> set[str]:
    return {step.interval.id for step in zones.area.passages}
