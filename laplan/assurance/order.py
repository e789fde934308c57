"""Which sighting of a relay group is the newest. Order comes from what is known, and may stay unknown."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum, auto
from functools import reduce

from laplan.hkt.model import Position
from laplan.hkt.switches import lowest, no_higher

CLOCK_SLACK = timedelta(minutes=2)


class Clock(StrEnum):
    """Whether the time that a report gives can be true."""

    TRUE = auto()
    EARLY = auto()
    LATE = auto()


@dataclass(frozen=True)
class Sighting:
    position: Position
    person: int
    received: int
    """The number of the event that took it in."""
    seen: int
    """It was made after this event."""
    device: str = ""
    sequence: int | None = None
    made_at: datetime | None = None
    """None where its time is not to be used."""
    clock: Clock = Clock.TRUE


def clock_of(made_at: datetime, earliest: datetime, latest: datetime) -> Clock:
    if made_at < earliest - CLOCK_SLACK:
        return Clock.EARLY
    return Clock.LATE if made_at > latest + CLOCK_SLACK else Clock.TRUE


def precedes(one: Sighting, other: Sighting) -> bool:
    """Whether `one` is known to have been made before `other`."""
    one_device = one.device == other.device and (bool(one.device) or one.person == other.person)
    if one_device and one.sequence is not None and other.sequence is not None:
        return one.sequence < other.sequence
    if one.received <= other.seen:
        return True
    if other.received <= one.seen or one.made_at is None or other.made_at is None:
        return False
    # Two times that are wrong in the same way come from one wrong clock, which still tells their order.
    one_clock = one.person == other.person and one.clock == other.clock
    two_devices = bool(one.device and other.device) and one.device != other.device
    return one_clock and not two_devices and (one.made_at, one.received) < (other.made_at, other.received)


def newest_with(new: Sighting, newest: Sequence[Sighting], earlier: Collection[Sighting]) -> list[Sighting]:
    """The sightings that none is known to follow, once `new` is among them. `earlier` are all received."""
    if any(precedes(new, each) for each in earlier):
        return list(newest)
    return [*(each for each in newest if not precedes(each, new)), new]


def bounds(positions: Collection[Position]) -> tuple[Position, Position]:
    """The lowest and the highest that a group may stand in, each switch by itself."""
    above = (each for each in Position if all(no_higher(position, each) for position in positions))
    return reduce(lowest, positions), reduce(lowest, above)
