"""The trains that test a plan (§11.4, 12.4). They are worked out when asked for, and are not signed."""

from collections.abc import Collection, Mapping, Sequence

from laplan.hkt.model import Condition, Network, Route
from laplan.hkt.routes import remains
from laplan.plans.calculation.routes_to_test import runs_against
from laplan.plans.models import Method
from laplan.plans.network.trains import Run, Ways
from laplan.plans.versions.content import Content, condition_of


def ways_under(
    network: Network, conditions: Sequence[Condition], tested: Collection[str], locked: Mapping[str, str]
) -> Ways:
    """On its way between the routes that it tests, a train takes none that is omitted or locked out."""
    on_sheet = set(tested)

    def usable(route: Route) -> bool:
        return route.id in on_sheet or (
            all(remains(route, each) for each in conditions) and not runs_against(route, locked)
        )

    return Ways(network, usable)


def routes_by_train(content: Content) -> list[str]:
    by_train = {entry["relay_group"] for entry in content["groups"] if entry["method"] == Method.TRAIN}
    routes = () if "paper" in content else content["routes"]
    return [each["route"] for each in routes if any(s["relay_group"] in by_train for s in each["steps"])]


def ways_of(network: Network, content: Content, locked: Mapping[str, str] | None = None) -> Ways:
    """`network` is that of the plan's own revision. `locked` are points besides its own."""
    conditions = [condition_of(entry) for entry in content["conditions"]]
    return ways_under(network, conditions, routes_by_train(content), locked or {})


def planned_runs(network: Network, content: Content) -> list[Run]:
    """The fewest trains that take every route which is tested by train."""
    return ways_of(network, content).fewest_trains(routes_by_train(content))


def runs_left(
    network: Network, content: Content, due: Sequence[str], locked: Mapping[str, str]
) -> dict[int, Run]:
    """The fewest for the routes that are `due`, by number. A planned run keeps its number.

    Trains may have been arranged by the planned runs, so those stay for as long as no others are fewer.
    """
    if not due:
        return {}
    planned, ways = planned_runs(network, content), ways_of(network, content, locked)
    fewest = ways.fewest_trains(due, within=routes_by_train(content))
    left = list(planned)
    for run in reversed(planned):
        others = {name for other in left if other != run for name in other}
        if others.issuperset(name for name in run if name in due):
            left.remove(run)
    if len(left) > len(fewest) or not all(ways.usable(network.routes[name]) for run in left for name in run):
        left = fewest
    numbered = list(dict.fromkeys([*planned, *left]))
    return {numbered.index(run) + 1: run for run in left}
