"""From every condition's demands to one position for each relay group."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm

from laplan.hkt.closure import Followers, cheapest_closure, spread
from laplan.hkt.demands import Demands, demands_la, too_fast
from laplan.hkt.model import (
    Interval,
    LaType,
    Message,
    Network,
    Position,
    Purpose,
    Request,
    Speed,
    gettext_noop,
)
from laplan.hkt.results import Refusal, RefusalCode, Working
from laplan.hkt.switches import NORMAL_POSITIONS, information, la_position, lowest, no_higher

UNKNOWN_SPEED = gettext_noop(
    "Relay group %(group)s would stand in %(position)s on the approach, and without its codings the speed "
    "that it sends is unknown. Add them to the register, or use type A."
)


@dataclass(frozen=True)
class Options:
    """The highest position that one group may take with switch 25 in La, and in Normal."""

    group: str
    workings: Sequence[Working]
    bound: Position
    """Where it stands now when establishing, or is to be kept when lifting."""
    local_limit: Interval | None
    la: Position
    normal: Position | None
    """None if it must be La."""


@dataclass(frozen=True)
class Choice:
    options: Mapping[str, Options]
    la_groups: Mapping[str, str | None]
    """Each La group, with the group before it if that is its only reason for being La."""
    settings: Mapping[str, Position]


def choose(network: Network, request: Request, demands: Sequence[Demands]) -> Choice:
    """Every demand of every condition holds (§10), at the least loss of running time."""
    bounds = request.current if request.purpose == Purpose.ESTABLISH else request.keep
    types = {condition.id: condition.type for condition in request.conditions}
    workings: dict[str, list[Working]] = defaultdict(list)
    followers: dict[str, list[str]] = defaultdict(list)
    for each in demands:
        for working in each.workings:
            if working.group:
                workings[working.group].append(working)
        for succession in each.successions:
            followers[succession.leader].append(succession.follower)
    options = {
        group: _options(network, group, workings[group], bounds.get(group, Position.N_H), types)
        for group in sorted({*workings, *bounds})
    }

    la_groups = spread((group for group, each in options.items() if each.normal is None), followers)
    free = {group: each for group, each in options.items() if group not in la_groups}
    _require_known_speeds(network, free.values())
    la_groups |= spread(_better_in_la(network, free, followers, la_groups), followers, done=la_groups)

    positions = {
        group: each.la if group in la_groups or each.normal is None else each.normal
        for group, each in options.items()
    }
    settings = {group: position for group, position in positions.items() if position is not Position.N_H}
    return Choice(options, la_groups, settings)


def _options(
    network: Network, group: str, workings: Sequence[Working], bound: Position, types: Mapping[str, LaType]
) -> Options:
    intervals = network.intervals_of_group.get(group, ())
    local_limit = next((interval for interval in intervals if interval.la_limit is not None), None)
    must_be_la = any(requires_la(working, types[working.condition]) for working in workings)
    normal = None if must_be_la else highest_normal(network, group, workings, bound)
    return Options(group, workings, bound, local_limit, highest_la(workings, bound, local_limit), normal)


def requires_la(working: Working, la_type: LaType) -> bool:
    """Only type C may step the speed down with N-M and N-L, and only before the area (§13.2)."""
    return demands_la(working) or (too_fast(working) and la_type != LaType.C)


def highest_la(workings: Iterable[Working], bound: Position, local_limit: Interval | None) -> Position:
    """La's nominal speed is within every ceiling (§12.2 d), and is 30 under a local rule (Note 10-3)."""
    if local_limit:
        return Position.LA_L
    if ceilings := [working.ceiling for working in workings]:
        return lowest(bound, la_position(min(ceilings)))
    return lowest(bound, Position.LA_H)


def highest_normal(
    network: Network, group: str, workings: Sequence[Working], bound: Position
) -> Position | None:
    """The highest N position that raises nothing (§13.3) and sends no more than any ceiling (§13.2)."""
    exceeded = [
        (working.normal, working.ceiling) for working in workings if working.normal and too_fast(working)
    ]
    for position in NORMAL_POSITIONS:
        if no_higher(position, bound) and all(
            _speed_sent(network, group, position, normal) <= ceiling for normal, ceiling in exceeded
        ):
            return position
    return None


def _require_known_speeds(network: Network, free: Iterable[Options]) -> None:
    """A group that may stay in N-M or N-L under a ceiling must be known to keep within it."""
    for each in free:
        for working in each.workings:
            if each.normal and working.normal:
                _speed_sent(network, each.group, each.normal, working.normal)


def _better_in_la(
    network: Network, free: Mapping[str, Options], followers: Followers, la_groups: Collection[str]
) -> set[str]:
    """The groups that lose less time in La than in N-M or N-L, even with those they draw along (§10).

    La never sends more than Normal with switch 26 in the same position, so only type C finds any.
    """
    stepped_down = [each for each in free.values() if each.normal and not no_higher(each.la, each.normal)]
    gaining = {each.group for each in stepped_down if _extra_cost(network, each) < 0}
    costs = {group: _extra_cost(network, free[group]) for group in spread(gaining, followers, done=la_groups)}
    if all(cost <= 0 for cost in costs.values()):
        return gaining
    scale = lcm(*(cost.denominator for cost in costs.values()))
    return gaining & cheapest_closure({group: int(cost * scale) for group, cost in costs.items()}, followers)


def _extra_cost(network: Network, options: Options) -> Fraction:
    normal = options.normal or options.la
    return cost(network, options.group, options.la) - cost(network, options.group, normal)


def cost(network: Network, group: str, position: Position) -> Fraction:
    """Length ÷ speed sent, summed exactly over every step of every route that the group feeds."""
    metres_at: dict[Speed, int] = defaultdict(int)
    for interval in network.intervals_of_group.get(group, ()):
        for step in network.steps_in_interval.get(interval.id, ()):
            if step.speed:
                metres_at[_speed_sent(network, group, position, step.speed)] += step.length
    return sum((Fraction(metres, speed) for speed, metres in metres_at.items()), Fraction())


def _speed_sent(network: Network, group: str, position: Position, normal: Speed) -> Speed:
    sent = information(position, normal, network.groups[group].codings)
    if sent is None:
        values = {"group": group, "position": position.value}
        raise Refusal(RefusalCode.MISSING_CODINGS, Message(UNKNOWN_SPEED, values))
    return sent.speed
