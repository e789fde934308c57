"""All that is known about one La. What came before what is told by event numbers, never by a clock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum, auto
from functools import cached_property

from laplan.assurance.needs import Needs, Spot
from laplan.hkt.model import Condition, Network, Position
from laplan.hkt.switches import Information


class Stage(StrEnum):
    """How far the plan that holds the La has come."""

    DRAFT = auto()
    """Nobody has signed the La."""
    SIGNED = auto()
    SWITCHING = auto()
    TESTING = auto()
    ACCEPTED = auto()


class Basis(StrEnum):
    """What an acceptance stands for."""

    EVIDENCE = auto()
    """Itself alone: tests and validation must be in the record."""
    PAPER = auto()
    """A La entered from a paper plan. The signature stands for its test and validation."""
    RELEASED = auto()
    """Made with Laplan 0.1, whose acceptance stands for the validation too."""


@dataclass(frozen=True)
class Acceptance:
    event: int
    basis: Basis = Basis.EVIDENCE


@dataclass(frozen=True)
class PlanFacts:
    """A plan that protects the La, or once did."""

    needs: Needs
    """What the La demanded on the plan's revision."""
    positions: Mapping[str, Position]
    """How the plan leaves its groups."""
    validated: bool = False
    """By a validator who is approved for the La's type."""
    acceptance: Acceptance | None = None


@dataclass(frozen=True)
class Move:
    """A change of a group's recorded position."""

    event: int
    before: Position
    position: Position
    ordered_by: int | None
    """The plan that ordered it. None if the group was found so."""


@dataclass(frozen=True)
class Reading:
    """One that was too high, or one from a run that passed as a whole."""

    event: int
    spot: Spot
    read: Information
    too_high: bool = False


@dataclass(frozen=True)
class Inspection:
    event: int
    at: datetime
    in_order: bool


@dataclass(frozen=True)
class Lock:
    """One that is registered, not released, and not to be thrown."""

    id: int
    position: str
    inspections: Sequence[Inspection] = ()


@dataclass(frozen=True)
class Site:
    """What is known of the railway. Several La may share it."""

    network: Network
    positions: Mapping[str, Position] = field(default_factory=dict)
    """The newest sighting of each group that is not in N-H. For a group in doubt, the higher one."""
    in_doubt: frozenset[str] = frozenset()
    due: Mapping[str, Position] = field(default_factory=dict)
    """Exchanged groups that are still to be set, each with the position that it is to have."""
    unsighted: frozenset[str] = frozenset()
    """Groups that nobody has looked at since a backup was restored."""
    moves: Mapping[str, Sequence[Move]] = field(default_factory=dict)
    """By group, the oldest first."""
    readings: Mapping[str, Sequence[Reading]] = field(default_factory=dict)
    """By route, the oldest first."""
    doubted_groups: Mapping[str, int] = field(default_factory=dict)
    """Group → the last event that cast doubt on it without changing its recorded position."""
    doubted_routes: Mapping[str, int] = field(default_factory=dict)
    """Route → the last revision's event in which it was new, or was fed from other groups."""
    locks: Mapping[str, Lock] = field(default_factory=dict)
    """By points."""

    def position(self, group: str) -> Position:
        return self.positions.get(group, Position.N_H)

    @cached_property
    def too_high(self) -> list[Reading]:
        return [each for readings in self.readings.values() for each in readings if each.too_high]

    def passed_after(self, event: int) -> list[Spot]:
        later = (each for readings in self.readings.values() for each in readings if each.event > event)
        return [each.spot for each in later if not each.too_high]


@dataclass(frozen=True)
class Facts:
    condition: Condition
    starts: datetime
    ends: datetime | None
    needs: Needs
    """On the site's network."""
    site: Site
    stage: Stage
    progress_at: datetime
    """When somebody last worked on the plan that holds it."""
    plans: Sequence[PlanFacts] = ()
    """The oldest first. Liftings of this La are not among them."""
    sheet: frozenset[Spot] = frozenset()
    """What the plan that holds it tests."""
    to_switch: Mapping[str, Position] = field(default_factory=dict)
    """How a plan under way will leave the groups that it has not switched yet."""
    liftings: frozenset[int] = frozenset()
    """While it is being lifted: the plans that have begun to lift it."""
    excused: int | None = None
    """A plan whose orders are to cast no doubt, for asking whether that plan may go on."""

    @cached_property
    def accepted(self) -> list[PlanFacts]:
        return [plan for plan in self.plans if plan.acceptance]

    @cached_property
    def reach(self) -> frozenset[str]:
        """Where the La cannot be calculated, all that it ever reached."""
        earlier = [plan.needs.reach for plan in self.plans] if self.needs.refusal else []
        return self.needs.reach.union(*earlier)

    @cached_property
    def held_down(self) -> dict[str, Position]:
        """Its switched groups as they were when it was last accepted, or else as they are planned."""
        last = self.accepted[-1:] or self.plans[-1:]
        positions = (pair for plan in last for pair in plan.positions.items())
        return {group: each for group, each in positions if group in self.reach and each != Position.N_H}

    @cached_property
    def groups(self) -> frozenset[str]:
        """Those that it needs, and those that still stand switched as it was accepted or is held down.

        Where the La cannot be calculated, it may need any switched group within its reach.
        """
        if self.needs.refusal:
            return self.reach.intersection(self.site.positions)
        switched = self.held_down.keys() & self.site.positions.keys() if self.accepted else ()
        return frozenset(self.needs.settings).union(switched)

    @property
    def under_way(self) -> bool:
        return self.stage in (Stage.SWITCHING, Stage.TESTING)
