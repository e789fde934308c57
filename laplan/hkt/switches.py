"""What the two switches of a relay group make it send (§5.10 to 5.12)."""

from dataclasses import dataclass
from functools import cache, lru_cache

from laplan.hkt.model import Codings, Position, Speed

LA_POSITIONS = (Position.LA_H, Position.LA_M, Position.LA_L)
NORMAL_POSITIONS = (Position.N_H, Position.N_M, Position.N_L)

LA_BY_RELAY = (30, 50, 70, 70)
"""What control relays 30, 50, 70 and 90 send with switch 25 in La (§5.10)."""

HIGHEST_RELAY = {"H": 3, "M": 1, "L": 0}
"""Switch 26 lets relay 90, 50 or 30 pull at most (§5.11), given as a place in the codings."""


@dataclass(frozen=True, slots=True)
class Information:
    """An HKT speed information, as the cab shows it."""

    speed: Speed
    la: bool

    def __str__(self) -> str:
        return f"La{self.speed}" if self.la else str(self.speed)


@cache
def no_higher(a: Position, b: Position) -> bool:
    """Whether going from `b` to `a` neither raises switch 26 nor turns switch 25 from La to Normal."""
    return HIGHEST_RELAY[a.level] <= HIGHEST_RELAY[b.level] and (a.is_la or not b.is_la)


@cache
def lowest(a: Position, b: Position) -> Position:
    """The highest position that is no higher than either."""
    return next(each for each in Position if no_higher(each, a) and no_higher(each, b))


def nominal(position: Position) -> Speed:
    """70, 50 or 30: the most that La sends with switch 26 in this position."""
    return LA_BY_RELAY[HIGHEST_RELAY[position.level]]


def la_position(speed: Speed) -> Position:
    """The highest La position whose nominal speed is at most `speed`. There is none below La-L."""
    return next((each for each in LA_POSITIONS if nominal(each) <= speed), Position.LA_L)


@lru_cache(maxsize=1024)
def information(position: Position, speed: Speed, codings: Codings | None) -> Information | None:
    """What a step whose normal information is `speed` sends, or None if that depends on unknown codings."""
    if position is Position.N_H:
        return Information(speed, la=False)
    if codings is None or speed not in codings:
        if not position.is_la:
            return None
        return Information(min(nominal(position), nominal(la_position(speed))), la=True)
    route_relay = max(relay for relay, coding in enumerate(codings) if coding == speed)
    relay = min(route_relay, HIGHEST_RELAY[position.level])
    return Information((LA_BY_RELAY if position.is_la else codings)[relay], position.is_la)
