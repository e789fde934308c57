"""Reading BN1-170's emergency braking distances (§12.2 c and d)."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass

from laplan.hkt.lookup import per_network
from laplan.hkt.model import Message, Metres, Network, Permille, Speed, gettext_noop
from laplan.hkt.results import Refusal, RefusalCode

NO_TABLE = gettext_noop(
    "Types B and C need the braking table's distances to %(target)s km/h, and the register has none. "
    "Add the braking table, or use type A."
)
NO_CELL = gettext_noop(
    "The braking table has no distance from %(speed)s to %(target)s km/h at a fall of %(fall)s ‰. "
    "Complete the table, or use type A."
)


@dataclass(frozen=True, slots=True)
class Reading:
    """A ceiling, with the cells on either side of the distance, so that it can be checked by hand."""

    ceiling: Speed
    table_fall: Permille
    braking: Metres | None
    next_speed: Speed | None
    next_braking: Metres | None


@dataclass(frozen=True)
class BrakingTable:
    """The distances to one target speed."""

    speeds: tuple[Speed, ...]
    falls: tuple[Permille, ...]
    metres: Mapping[tuple[Speed, Permille], Metres]
    horizon: Metres
    """The longest distance. From further away, any train brakes in time."""

    def read(self, distance: Metres, fall: Permille, information: Speed) -> Reading:
        """The highest speed that brakes within the distance (c), but no less than the La information (d).

        The column is the gentlest that is no gentler than the fall. Nothing is interpolated.
        """
        column = self.falls[bisect_left(self.falls, fall)]
        ceiling, braking = information, None
        for speed in self.speeds:
            metres = self.metres[speed, column]
            if speed >= information and metres <= distance:
                ceiling, braking = speed, metres
            elif speed > information:
                return Reading(ceiling, column, braking, speed, metres)
        return Reading(ceiling, column, braking, None, None)


def braking_table(network: Network, target: Speed) -> BrakingTable:
    table = _tables(network).get(target, Message(NO_TABLE, {"target": target}))
    if isinstance(table, Message):
        raise Refusal(RefusalCode.MISSING_BRAKING, table)
    return table


def format_fall(fall: Permille) -> str:
    return f"{fall.normalize() + 0:f}"


@per_network
def _tables(network: Network) -> Mapping[Speed, BrakingTable | Message]:
    targets = {target for speed, target, _ in network.braking if speed > target}
    return {target: _table(network, target) for target in targets}


def _table(network: Network, target: Speed) -> BrakingTable | Message:
    """A table with a hole, or one that stops below the network's speeds, would give too short a horizon."""
    speeds = {speed for speed, _, _ in network.braking if speed > target}
    falls = sorted({fall for _, _, fall in network.braking})
    speeds.add(max(*speeds, _top_speed(network)))
    metres = {}
    for speed in sorted(speeds):
        for fall in falls:
            if (speed, target, fall) not in network.braking:
                return Message(NO_CELL, {"speed": speed, "target": target, "fall": format_fall(fall)})
            metres[speed, fall] = network.braking[speed, target, fall]
    return BrakingTable(tuple(sorted(speeds)), tuple(falls), metres, max(metres.values()))


@per_network
def _top_speed(network: Network) -> Speed:
    return max((step.speed or 0 for route in network.routes.values() for step in route.steps), default=0)
