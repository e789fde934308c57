"""The true railway, and the simulation's own account of who did what. It is plain data, and can be copied.

Nothing here is read from Laplan's judgement. It is written by the actions, from what they did and from
what the people in them were shown: a plan's La and groups, and the position to turn a group to.
"""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from laplan.hkt.model import Position
from tests.simulation import rules
from tests.simulation.network import GROUPS
from tests.simulation.sightings import Sighting, Sightings

DAWN = datetime(2027, 3, 1, 8, tzinfo=UTC)
HOUR, DAY = timedelta(hours=1), timedelta(days=1)
PERIODS = {
    "now": (-HOUR / 2, 2 * DAY),
    "long": (-HOUR / 2, 6 * DAY),
    "open": (-HOUR / 2, None),
    "tonight": (-HOUR / 2, 6 * HOUR),
    "tomorrow": (DAY - HOUR / 2, DAY + 6 * HOUR),
    "later": (2 * DAY, 4 * DAY),
    "next_week": (7 * DAY, 9 * DAY),
    "past": (-2 * DAY, -HOUR),
}
WAITS = {"minute": HOUR / 60, "hours": 3 * HOUR, "day": DAY, "week": 7 * DAY}


class Broken(Exception):
    """A promise does not hold. `promise` is 1 to 5, or 0 for a damaged record or an unexpected exception."""

    def __init__(self, promise, code, detail=""):
        super().__init__(promise, code, detail)
        self.promise, self.code, self.detail = promise, code, detail
        self.trace = []

    def __str__(self):
        return "\n    ".join([f"Promise {self.promise}, {self.code}: {self.detail}", *self.trace])


@dataclass
class La:
    id: int
    name: str
    """That of the plan that added it."""
    ask: rules.Ask
    starts: datetime
    ends: datetime | None
    predecessor: int | None = None
    ends_old: bool = False
    """Its acceptance is to end its predecessor."""
    signed: bool = False
    """The planner's signature stands."""
    lock_confirmed: bool = False
    progress_at: datetime | None = None
    begun_at: datetime | None = None
    begun_step: int = 0
    accepted_on: dict[str, Position] | None = None
    """How the groups stood when it was last accepted."""
    held: dict[str, Position] = field(default_factory=dict)
    """What it demanded when it was last accepted."""
    validated: dict[str, dict[str, Position]] = field(default_factory=dict)
    """Plan → the demands that a validator signed on it."""
    vouched: tuple = ()
    """The steps for whose test its entry from paper stands."""
    lifting: str = ""
    """Its lifting, once begun."""
    let_go: set[str] = field(default_factory=set)
    """Groups that its own lifting has ordered raised."""
    gone: bool = False
    """Lifted, cancelled or edited away."""

    def __str__(self):
        return f"La {self.name}"

    @property
    def in_force(self):
        return self.begun_at is not None and not self.gone

    def has_ended(self, now):
        return self.ends is not None and self.ends <= now


@dataclass
class Plan:
    id: int
    name: str
    is_lifting: bool = False
    adds: int | None = None
    continues: tuple[int, ...] = ()
    lifts: tuple[int, ...] = ()
    not_before: datetime | None = None
    revision: str = ""
    """The one that it was last calculated on."""
    outdated: bool = False
    """A La that it lifts was prolonged after it was calculated."""
    on_bare_track: bool = False
    """It was calculated with no other La, and with every group in N-H or about to be."""
    begun: bool = False
    last_signed: La | None = None
    """A copy of the La that it adds, as the drivers were promised it."""


@dataclass
class Report:
    """A sighting on its way from a tablet."""

    sighting: Sighting
    kind: str
    plan: str
    made_at: datetime
    seen_event: int
    """The number of the last event that the tablet saw, even if a restore has lost it."""


@dataclass
class World:
    now: datetime = DAWN
    step: int = 0
    revision: str = "first"
    switches: dict[str, Position] = field(default_factory=lambda: dict.fromkeys(GROUPS, Position.N_H))
    sightings: Sightings = field(default_factory=Sightings)
    las: dict[int, La] = field(default_factory=dict)
    plans: dict[str, Plan] = field(default_factory=dict)

    told: dict[tuple[str, str], Position] = field(default_factory=dict)
    """(plan, group) → what a technician was told to set, and has not yet."""
    unsent: dict[str, list[Report]] = field(default_factory=lambda: {"ann": [], "bo": []})
    mistaps: dict[str, Sighting] = field(default_factory=dict)
    """Technician → their last report, if it was wrong and can still be corrected."""

    passed: dict[tuple[str, str, str], int] = field(default_factory=dict)
    """(route, interval, group) → the step at which it last passed."""
    full_speed: set[tuple[str, str]] = field(default_factory=set)
    """(route, interval) where full speed was read on a switched group, and the route has not passed since."""
    suspect: set[tuple[str, str]] = field(default_factory=set)
    """(route, interval) with any reading that may count as too high, and no pass of its own since."""
    lock: str = ""
    """`sound` or `faulty` while the points are locked."""

    restored_at: int = 0
    """The step at which a backup was last restored."""
    routine: bool = True
    """Nothing has gone wrong yet, and the register has not changed."""
    alarm_closed: bool = False

    def period(self, name):
        starts, ends = PERIODS[name]
        return self.now + starts, None if ends is None else self.now + ends

    def live(self):
        return [la for la in self.las.values() if not la.gone]

    def in_force(self):
        return [la for la in self.las.values() if la.in_force]

    def promised(self):
        """Those in force, and the others as they were last signed."""
        return self.in_force() + [p.last_signed for p in self.plans.values() if p.last_signed and not p.begun]

    def as_told(self, la):
        """A signed La whose draft is corrected keeps its number, and counts as last signed."""
        plan = self.plans[la.name]
        last = None if plan.begun or la.signed else plan.last_signed
        return last if last and last.id == la.id else la

    def held_by(self, plan):
        """The La that a plan adds or continues."""
        return [self.las[id] for id in (plan.adds, *plan.continues) if id is not None]

    def successors(self, la):
        return [each for each in self.live() if each.predecessor == la.id]

    def unsighted(self, groups):
        """Those that nobody has looked at since a backup was restored."""
        return [
            group
            for group in sorted(groups)
            if self.restored_at
            and all(each.step < self.restored_at for each in self.sightings.standing(group))
        ]

    def demands(self, la):
        return rules.demands(self.revision, la.ask)

    def begin(self, plan):
        """The first switch, or the acceptance of a plan with no groups."""
        if plan.begun:
            return
        plan.begun = True
        for la in self.held_by(plan):
            la.lifting = ""
            if la.begun_at is None:
                la.begun_at, la.begun_step = self.now, self.step
        for id in plan.lifts:
            self.las[id].lifting = plan.name

    def accept(self, la):
        la.accepted_on = self.sightings.positions()
        la.held = self.demands(la) or la.held
