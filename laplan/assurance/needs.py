"""What one La demands of one revision of the network, as if no other La existed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from laplan.hkt.calculator import calculate, reach
from laplan.hkt.demands import demands_la
from laplan.hkt.model import Codings, Condition, Message, Network, Position, Request, Speed, Step
from laplan.hkt.results import Refusal, RefusalCode, Working
from laplan.hkt.routes import in_order, remains
from laplan.hkt.switches import Information, information


@dataclass(frozen=True)
class Spot:
    """One interval on one route: the place of one reading."""

    route: str
    interval: str
    group: str
    speed: Speed = field(default=0, compare=False)
    codings: Codings | None = field(default=None, compare=False)
    points: Mapping[str, str] = field(default_factory=dict, compare=False)
    """How the route needs its points."""
    limit: Information | None = field(default=None, compare=False)
    """The most that the La allows here, if it demands anything."""

    @property
    def place(self) -> tuple[str, str]:
        """Whichever group feeds it."""
        return self.route, self.interval

    def sends(self, position: Position) -> Information | None:
        return information(position, self.speed, self.codings)


@dataclass(frozen=True)
class Needs:
    settings: Mapping[str, Position] = field(default_factory=dict)
    """The groups that must not stand in N-H. Empty if the La cannot be calculated."""
    reach: frozenset[str] = frozenset()
    """Every group that bears on it, as far as that is known."""
    spots: tuple[Spot, ...] = ()
    """On each remaining route through those groups."""
    without_hkt: frozenset[tuple[object, object]] = frozenset()
    """The km ranges of its area in which HKT cannot enforce it."""
    refusal: Message | None = None
    too_steep: bool = False


def needs_of(network: Network, condition: Condition) -> Needs:
    try:
        result = calculate(network, Request((condition,)))
    except Refusal as refusal:
        too_steep = refusal.code == RefusalCode.TOO_STEEP
        return Needs(reach=known_reach(network, condition), refusal=refusal.message, too_steep=too_steep)
    groups = result.reaches[condition.id].groups
    return Needs(
        settings=result.settings,
        reach=groups,
        spots=tuple(dict.fromkeys(_spots(network, condition, groups, result.workings))),
        without_hkt=frozenset(
            (remark.message.values["from_km"], remark.message.values["to_km"])
            for remark in result.warnings
            if remark.code == "no_hkt"
        ),
    )


def as_far_as_known(network: Network, condition: Condition) -> Condition:
    """Without the omissions and locks that the network cannot name. That can only demand more."""
    return replace(
        condition,
        omitted_routes=frozenset(route for route in condition.omitted_routes if route in network.routes),
        locked_points={name: lie for name, lie in condition.locked_points.items() if name in network.points},
    )


def known_reach(network: Network, condition: Condition) -> frozenset[str]:
    try:
        return reach(network, as_far_as_known(network, condition)).groups
    except Refusal:
        return frozenset()


def steps_of(network: Network, group: str) -> list[Step]:
    intervals = network.intervals_of_group.get(group, ())
    return [step for interval in intervals for step in network.steps_in_interval.get(interval.id, ())]


def _spots(
    network: Network, condition: Condition, groups: frozenset[str], workings: tuple[Working, ...]
) -> Iterator[Spot]:
    """In the order of travel, since a route with several steps in one interval is read in the first."""
    limits = {(each.route, each.index): Information(each.ceiling, la=demands_la(each)) for each in workings}
    for group in sorted(groups):
        for step in sorted(steps_of(network, group), key=in_order):
            route, codings = network.routes[step.route], network.groups[group].codings
            if step.speed and remains(route, condition):
                limit = limits.get(in_order(step))
                yield Spot(route.id, step.interval.id, group, step.speed, codings, route.points, limit)
