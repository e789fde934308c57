"""The data that the calculator and the independent check share. No rule lives here."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import TypeAlias, TypeVar

Metres: TypeAlias = int
"""A length, or a place on a line: km 12.350 is 12350."""

Speed: TypeAlias = int
"""km/h."""

Permille: TypeAlias = Decimal

Codings: TypeAlias = tuple[Speed, Speed, Speed, Speed]
"""What control relays 30, 50, 70 and 90 send with switch 25 in Normal."""

K = TypeVar("K")
V = TypeVar("V")


def gettext_noop(text: str) -> str:
    """Mark a text for the translation catalogue. Whoever shows it translates it."""
    return text


@dataclass(frozen=True)
class Message:
    """An English sentence with `%(name)s` slots, kept apart from its values so that it can be translated."""

    text: str
    values: Mapping[str, str | int] = field(default_factory=dict, hash=False)

    def __str__(self) -> str:
        return self.text % self.values


class Position(StrEnum):
    """Switch 25 (Normal or La) and switch 26 (Høj, Middel or Lav), named as in §5.12."""

    N_H = "N-H"
    N_M = "N-M"
    N_L = "N-L"
    LA_H = "La-H"
    LA_M = "La-M"
    LA_L = "La-L"

    @property
    def is_la(self) -> bool:
        return self.startswith("La")

    @property
    def level(self) -> str:
        """Switch 26: H, M or L."""
        return self[-1]


@dataclass(frozen=True, slots=True)
class RelayGroup:
    id: str
    codings: Codings | None


@dataclass(frozen=True, slots=True)
class Interval:
    id: str
    line: str
    track: str
    low: Metres
    high: Metres
    system: str
    group: str | None
    """None without HKT."""
    la_limit: Speed | None


@dataclass(frozen=True, slots=True)
class Step:
    """A route's passage through one interval, from `start` to `end` in the direction of travel."""

    route: str
    index: int
    """Its place in the route, from 0."""
    interval: Interval = field(hash=False)
    start: Metres
    end: Metres
    speed: Speed | None
    """The highest normal information here. None without HKT."""

    @property
    def length(self) -> Metres:
        return abs(self.end - self.start)

    @property
    def ascending(self) -> bool:
        """Whether the train runs towards higher km."""
        return self.end > self.start


@dataclass(frozen=True, slots=True)
class Route:
    id: str
    from_signal: str
    to_signal: str
    points: Mapping[str, str] = field(hash=False)
    """Points → `left` or `right`."""
    steps: tuple[Step, ...]


@dataclass(frozen=True, slots=True)
class Gradient:
    line: str
    track: str
    low: Metres
    high: Metres
    permille: Permille
    """Positive where the track rises towards higher km."""


@dataclass(frozen=True, slots=True)
class Transition:
    """A system boundary to ETCS level 2, inside its transition area from `low` to `high`."""

    id: str
    line: str
    track: str | None
    """None for every track of the line."""
    boundary: Metres
    low: Metres
    high: Metres


def _index(items: Iterable[V], key: Callable[[V], K]) -> dict[K, tuple[V, ...]]:
    found: dict[K, list[V]] = defaultdict(list)
    for item in items:
        found[key(item)].append(item)
    return {name: tuple(values) for name, values in found.items()}


@dataclass(frozen=True, eq=False)
class Network:
    """A checked network. Its look-ups are built once, so that a calculation touches only what is near."""

    groups: Mapping[str, RelayGroup]
    intervals: Mapping[str, Interval]
    routes: Mapping[str, Route]
    ends: Mapping[str, str]
    """Signal → `buffer` or `boundary`."""
    points: frozenset[str]
    """Those in the points table and those that a route names."""
    gradients: tuple[Gradient, ...]
    braking: Mapping[tuple[Speed, Speed, Permille], Metres]
    """(from speed, to speed, fall) → emergency braking distance. Empty if there is no table."""
    transitions: tuple[Transition, ...] = ()

    @cached_property
    def routes_from(self) -> Mapping[str, tuple[Route, ...]]:
        return _index(self._sorted_routes, lambda route: route.from_signal)

    @cached_property
    def routes_to(self) -> Mapping[str, tuple[Route, ...]]:
        return _index(self._sorted_routes, lambda route: route.to_signal)

    @cached_property
    def steps_in_interval(self) -> Mapping[str, tuple[Step, ...]]:
        steps = (step for route in self._sorted_routes for step in route.steps)
        return _index(steps, lambda step: step.interval.id)

    @cached_property
    def intervals_of_group(self) -> Mapping[str | None, tuple[Interval, ...]]:
        return _index(self._sorted_intervals, lambda interval: interval.group)

    @cached_property
    def intervals_on_track(self) -> Mapping[tuple[str, str], tuple[Interval, ...]]:
        """(line, track) → its intervals by rising `low`."""
        return _index(self._sorted_intervals, lambda interval: (interval.line, interval.track))

    @cached_property
    def gradients_on_track(self) -> Mapping[tuple[str, str], tuple[Gradient, ...]]:
        """(line, track) → its gradients by rising `low`."""
        ordered = sorted(self.gradients, key=lambda gradient: (gradient.low, gradient.high))
        return _index(ordered, lambda gradient: (gradient.line, gradient.track))

    @property
    def _sorted_routes(self) -> list[Route]:
        return [self.routes[name] for name in sorted(self.routes)]

    @property
    def _sorted_intervals(self) -> list[Interval]:
        return sorted(self.intervals.values(), key=lambda each: (each.low, each.high, each.id))


class LaType(StrEnum):
    A = "A"
    B = "B"
    C = "C"


class Purpose(StrEnum):
    ESTABLISH = "establish"
    LIFT = "lift"


@dataclass(frozen=True)
class Condition:
    """A temporary speed restriction, with its km as they were given: in either order, or a single point."""

    id: str
    type: LaType
    line: str
    track: str
    from_m: Metres
    to_m: Metres
    speed: Speed
    locked_points: Mapping[str, str] = field(default_factory=dict, hash=False)
    omitted_routes: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Request:
    """What to plan. When lifting, `conditions` are those that continue. An unnamed group stands in N-H."""

    conditions: tuple[Condition, ...]
    purpose: Purpose = Purpose.ESTABLISH
    current: Mapping[str, Position] = field(default_factory=dict, hash=False)
    keep: Mapping[str, Position] = field(default_factory=dict, hash=False)
