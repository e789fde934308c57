"""A whole network as plain, checked rows: what a file is read into and what a revision holds.

Places on a line are whole metres: km 12.350 is 12350. An empty optional cell is "" or None.
"""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True, slots=True)
class LineRow:
    line: str
    name: str


@dataclass(frozen=True, slots=True)
class StationRow:
    """A station on one line. `m` is its middle; `from_m` and `to_m` are its limits, where known."""

    station: str
    name: str
    line: str
    m: int
    from_m: int | None = None
    to_m: int | None = None


@dataclass(frozen=True, slots=True)
class RelayHouseRow:
    relay_house: str
    name: str
    station: str


@dataclass(frozen=True, slots=True)
class RelayGroupRow:
    relay_group: str
    relay_house: str
    field: str
    shelf: str
    kind: str
    code_30: int | None = None
    code_50: int | None = None
    code_70: int | None = None
    code_90: int | None = None


@dataclass(frozen=True, slots=True)
class IntervalRow:
    """`from_m` is always the lower place. `track_use` is single, double, two_way, through or loop.

    `speed` and `direction` are for deriving routes. With a direction, only those trains use the interval.
    """

    interval: str
    isolation: str
    line: str
    track: str
    from_m: int
    to_m: int
    system: str
    relay_group: str = ""
    la_limit: int | None = None
    track_use: str = ""
    speed: int | None = None
    direction: str = ""


@dataclass(frozen=True, slots=True)
class RouteRow:
    """`points` holds (points, `left` or `right`) pairs."""

    route: str
    from_signal: str
    to_signal: str
    points: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, slots=True)
class RouteIntervalRow:
    """One step of a route, from `from_m` to `to_m` in the direction of travel."""

    route: str
    seq: int
    interval: str
    from_m: int
    to_m: int
    speed: int | None = None
    km_jump: bool = False


@dataclass(frozen=True, slots=True)
class EndRow:
    signal: str
    kind: str


@dataclass(frozen=True, slots=True)
class PointsRow:
    points: str
    station: str
    line: str
    track: str
    m: int
    ratio: str = ""
    drives: int | None = None


@dataclass(frozen=True, slots=True)
class GradientRow:
    """`from_m` is always the lower place, and `permille` is positive where the track rises from it."""

    line: str
    track: str
    from_m: int
    to_m: int
    permille: Decimal


@dataclass(frozen=True, slots=True)
class BrakingRow:
    from_speed: int
    to_speed: int
    fall: Decimal
    metres: int


@dataclass(frozen=True, slots=True)
class TransitionRow:
    """A system boundary to ETCS level 2 and its transition area. An empty track means all of the line's."""

    transition: str
    line: str
    track: str
    boundary_m: int
    from_m: int
    to_m: int


@dataclass(frozen=True, slots=True)
class SignalRow:
    """It faces trains that run `up` or `down`. A track's end has no direction."""

    signal: str
    line: str
    track: str
    m: int
    direction: str = ""


@dataclass(frozen=True, slots=True)
class ConnectionRow:
    """A train running in `direction` can leave at the first place and run on from the second, and back.

    `metres` is the length of a connecting track that has no interval. `points` holds (points, side) pairs:
    one for a turnout or a coupled pair, or two, the first at the first place.
    """

    line: str
    track: str
    m: int
    direction: str
    to_line: str
    to_track: str
    to_m: int
    to_direction: str
    metres: int | None = None
    points: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, slots=True)
class NonRouteRow:
    """Ways that the layout allows and the interlocking has no route for: those that need all of `points`."""

    from_signal: str
    to_signal: str
    points: tuple[tuple[str, str], ...] = ()
    reason: str = ""


@dataclass(frozen=True, slots=True)
class MadeUpRow:
    """A kind of data that was made up for training. A network with such a row is never approved."""

    made_up: str


@dataclass(frozen=True)
class Dataset:
    lines: tuple[LineRow, ...]
    stations: tuple[StationRow, ...]
    relay_houses: tuple[RelayHouseRow, ...]
    relay_groups: tuple[RelayGroupRow, ...]
    intervals: tuple[IntervalRow, ...]
    routes: tuple[RouteRow, ...]
    route_intervals: tuple[RouteIntervalRow, ...]
    ends: tuple[EndRow, ...] = ()
    points: tuple[PointsRow, ...] = ()
    gradients: tuple[GradientRow, ...] = ()
    braking: tuple[BrakingRow, ...] = ()
    transitions: tuple[TransitionRow, ...] = ()
    signals: tuple[SignalRow, ...] = ()
    connections: tuple[ConnectionRow, ...] = ()
    non_routes: tuple[NonRouteRow, ...] = ()
    made_up: tuple[MadeUpRow, ...] = ()
