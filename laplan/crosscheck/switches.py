"""What switches 25 and 26 do (§5.10 to 5.12)."""

from collections.abc import Mapping
from dataclasses import dataclass

from laplan.hkt.model import Network, Position, Speed, Step

NOMINAL: Mapping[str, Speed] = {"H": 70, "M": 50, "L": 30}
"""Switch 26 → the highest La information that it lets through."""

HIGHEST_RELAY = {"H": 3, "M": 1, "L": 0}
"""Switch 26 → the highest control relay that can pull, as a place in the codings."""


def is_raised(position: Position, before: Position) -> bool:
    """Either switch going up raises a group, whatever the other does."""
    return NOMINAL[position.level] > NOMINAL[before.level] or (before.is_la and not position.is_la)


@dataclass(frozen=True)
class Switches:
    """The positions under test, as a train meets them."""

    network: Network
    settings: Mapping[str, Position]

    def position(self, step: Step) -> Position | None:
        """None without HKT."""
        group = step.interval.group
        return None if group is None else self.settings.get(group, Position.N_H)

    def is_la(self, step: Step) -> bool:
        position = self.position(step)
        return position is not None and position.is_la

    def has_codings(self, step: Step) -> bool:
        group = step.interval.group
        return group is not None and self.network.groups[group].codings is not None

    def highest_speed(self, step: Step) -> Speed | None:
        """The nominal speed in La, otherwise what is sent. None where that is not known."""
        position, group = self.position(step), step.interval.group
        if position is None or group is None:
            return None
        if position.is_la:
            return NOMINAL[position.level]
        if position is Position.N_H:
            return step.speed
        codings = self.network.groups[group].codings
        if codings is None or step.speed is None:
            return None
        # Codings never fall, so of two relays the lower one sends the lower speed.
        return min(step.speed, codings[HIGHEST_RELAY[position.level]])

    def describe(self, step: Step) -> dict[str, str]:
        """The position and the most that it sends, for a message."""
        speed = self.highest_speed(step) or step.speed
        return {
            "position": str(self.position(step)),
            "sent": f"La{speed}" if self.is_la(step) else str(speed),
        }
