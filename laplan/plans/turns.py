"""Whose turn it is. Inbox, plan page, board, notifications and reminders all ask `turns_of`."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from enum import StrEnum, auto
from functools import cached_property
from typing import Any

from django.utils import timezone

from laplan.accounts.models import Role, User
from laplan.assurance.assessment import Assessment
from laplan.assurance.missing import Mend, Missing
from laplan.plans.evidence import assessments
from laplan.plans.evidence.successors import has_taken_over, successors_among
from laplan.plans.freshness import Freshness, freshness_of
from laplan.plans.models import (
    Condition,
    ConditionState,
    Deviation,
    Part,
    Plan,
    PlanCondition,
    PlanGroup,
    Sighting,
    State,
)
from laplan.plans.models.plans import OPEN_STATES
from laplan.plans.selectors import unconfirmed_locks_of, unsigned_copies_of
from laplan.plans.texts import Text
from laplan.plans.workflow import PLANNERS, makers_of_each, planners_of


class Task(StrEnum):
    DRAFT = auto()
    REJECTED = auto()
    REPLAN = auto()
    STALE = auto()
    VALIDATE = auto()
    LOCKS = auto()
    SWITCH = auto()
    GO_ON_SWITCHING = auto()
    NOTE = auto()
    TEST = auto()
    INDICATOR = auto()
    COPIES = auto()
    RECEIVE = auto()
    FOLLOW_UP = auto()
    RETEST = auto()
    LOOK = auto()
    MEND_LOCK = auto()
    CHANGE = auto()
    SUPERSEDED = auto()
    OVERDUE = auto()
    ENDING = auto()


_TECHNICIAN, _MASTER = (Role.TECHNICIAN,), (Role.STATION_MASTER,)
ROLES: dict[Task, tuple[Role, ...]] = {
    **dict.fromkeys((Task.DRAFT, Task.REJECTED, Task.REPLAN, Task.FOLLOW_UP, Task.CHANGE), PLANNERS),
    **dict.fromkeys((Task.STALE, Task.SUPERSEDED, Task.OVERDUE, Task.ENDING), PLANNERS),
    **dict.fromkeys((Task.SWITCH, Task.GO_ON_SWITCHING, Task.INDICATOR, Task.COPIES, Task.LOOK), _TECHNICIAN),
    **dict.fromkeys((Task.LOCKS, Task.NOTE, Task.TEST, Task.RETEST), _MASTER),
    Task.VALIDATE: (Role.VALIDATOR,),
    Task.RECEIVE: (Role.COORDINATOR,),
    Task.MEND_LOCK: _TECHNICIAN + _MASTER,
}
MENDS = {
    Mend.REPLAN: Task.REPLAN,
    Mend.INSPECT: Task.MEND_LOCK,
    Mend.LOOK: Task.LOOK,
    Mend.FOLLOW_UP: Task.FOLLOW_UP,
    Mend.CHANGE: Task.CHANGE,
    Mend.RETEST: Task.RETEST,
}


@dataclass(frozen=True)
class Turn:
    plan: Plan
    task: Task
    roles: tuple[Role, ...]
    conditions: tuple[Condition, ...] = ()
    """The La that it is about, where it is not about the plan as a whole."""
    missing: tuple[Missing, ...] = ()
    """The evidence that it would supply."""
    names: tuple[str, ...] = ()
    """The points to confirm or to wait for, the relay houses, or the groups with deviations to note."""
    mended_by: Plan | None = None
    """A plan that is already made for it."""
    only: Collection[int] | None = None
    """The ids of the people that it is for, if it is not for all in the roles."""
    barred: Collection[int] = field(default_factory=frozenset)
    stale: Text | None = None
    """Why the plan must be recalculated."""
    waiting: Text | None = None
    """Which lifting the plan waits for before it can begin."""

    def is_for(self, user: User, today: date | None = None) -> bool:
        if user.pk in self.barred or (self.only is not None and user.pk not in self.only):
            return False
        return any(user.has_role(role) and self._suits(user, role, today) for role in self.roles)

    def _suits(self, user: User, role: Role, today: date | None) -> bool:
        if role == Role.VALIDATOR:
            return user.may_validate(self.plan.type, today or timezone.localdate())
        return role != Role.STATION_MASTER or user.serves(self.plan.stations)

    def people(self) -> list[User]:
        return [user for user in User.objects.filter(is_active=True).order_by("pk") if self.is_for(user)]


def turns_of(
    plans: Iterable[Plan],
    now: datetime,
    assessed: Mapping[Condition, Assessment] | None = None,
    *,
    steps: bool = True,
    freshness: Mapping[int, Freshness] | None = None,
) -> dict[int, list[Turn]]:
    """By plan id: what mends its La, then the plan's own next `steps`, then the La that are due for lifting.

    `assessed` is `assess_announced`, if the caller has it. An empty one gives the plans' own steps alone.
    A plan that `freshness` leaves out is taken to be fresh.
    """
    plans = list(plans)
    if freshness is None:
        freshness = freshness_of(plans, now) if steps else {}
    work = _Turns(plans, now, assess_announced(now) if assessed is None else assessed, freshness)
    return {plan.pk: list(work.on(plan, steps)) for plan in work.plans}


def assess_announced(now: datetime) -> dict[Condition, Assessment]:
    """Every La that is in force or signed."""
    conditions = list(Condition.objects.announced().select_related("holder", "supersedes"))
    found = assessments(conditions, now)
    return {each: found[each.pk] for each in conditions}


def nears_its_end(la: Condition, now: datetime) -> bool:
    """In the last quarter of its period, but for at least two hours and at most a day."""
    if la.ends is None:
        return False
    return la.ends - now <= min(max((la.ends - la.starts) / 4, timedelta(hours=2)), timedelta(days=1))


def turn_for(missing: Missing, turns: Iterable[Turn]) -> Turn | None:
    """Among the turns on a La's plan, the one that leads to this evidence."""
    narrow = (Task.LOOK, Task.MEND_LOCK)  # They supply only the evidence that they name.
    turns = [each for each in turns if each.task not in narrow or missing in each.missing]
    own = (each for each in turns if each.task == MENDS.get(missing.mend))
    return next(own, None) or next(iter(turns), None)


class _Turns:
    """Each kind of row is read at most once for all the plans, and only if a plan needs it."""

    def __init__(
        self,
        plans: list[Plan],
        now: datetime,
        assessed: Mapping[Condition, Assessment],
        freshness: Mapping[int, Freshness],
    ) -> None:
        self.plans, self.now, self.assessed, self.freshness = plans, now, assessed, freshness
        self.successors = successors_among(assessed)
        self.held: dict[int, list[Condition]] = defaultdict(list)
        for condition in assessed:
            self.held[condition.holder_id].append(condition)

    def on(self, plan: Plan, steps: bool) -> Iterator[Turn]:
        mends = [*self._mends(plan), *self._looks(plan)]
        yield from mends
        if steps and not any(each.task == Task.REPLAN for each in mends):
            yield from self._steps_if_fresh(plan, self.freshness.get(plan.pk, Freshness()))
        yield from self._liftings(plan)

    def _turn(self, plan: Plan, task: Task, names: Iterable[str] = (), **more: Any) -> Turn:
        return Turn(plan, task, **{"roles": ROLES[task], "names": tuple(names), **more})

    def _steps_if_fresh(self, plan: Plan, freshness: Freshness) -> Iterator[Turn]:
        """A stale plan is its planner's. Once signed and due, it is every planner and coordinator's."""
        if not freshness.stale or (plan.state == State.DRAFT and plan.reason):
            yield from (replace(turn, waiting=freshness.waiting) for turn in self._steps(plan))
        elif plan.state == State.DRAFT:
            yield self._turn(plan, Task.STALE, only=self.authors[plan.pk], stale=freshness.stale)
        else:
            own = {user.pk for user in self.planners[plan.pk]} if freshness.can_wait else None
            yield self._turn(plan, Task.STALE, only=own or None, stale=freshness.stale)

    def _steps(self, plan: Plan) -> Iterator[Turn]:
        points = self.unconfirmed.get(plan.pk, {}) if plan.state in (State.READY, State.AWAITING_TEST) else {}
        if points:
            yield self._turn(plan, Task.LOCKS, points)
        match plan.state:
            case State.DRAFT:
                yield self._turn(
                    plan, Task.REJECTED if plan.reason else Task.DRAFT, only=self.authors[plan.pk]
                )
            case State.AWAITING_VALIDATION:
                yield self._turn(plan, Task.VALIDATE, barred=self.makers[plan.pk])
            case State.READY:
                yield self._turn(plan, Task.SWITCH, points)
            case State.SWITCHING:
                yield self._turn(plan, Task.GO_ON_SWITCHING)
                if groups := self.unnoted.get(plan.pk):
                    yield self._turn(plan, Task.NOTE, groups)
            case State.AWAITING_TEST if not points:
                yield self._turn(plan, Task.TEST, self.unnoted.get(plan.pk, ()))
                if houses := self.unsigned.get(plan.pk):
                    yield self._turn(plan, Task.INDICATOR, houses)
            case State.ACCEPTED:
                if plan.is_lifting and not plan.received_at:
                    yield self._turn(plan, Task.RECEIVE)
                if self.held[plan.pk] and (houses := self.unsigned.get(plan.pk)):
                    yield self._turn(plan, Task.COPIES, houses)

    def _mends(self, plan: Plan) -> Iterator[Turn]:
        """What going on with the plan will not supply. A follow-up plan makes a retest needless."""
        lacks: dict[Task, dict[Condition, list[Missing]]] = defaultdict(lambda: defaultdict(list))
        for la in self.held[plan.pk]:
            if self.assessed[la].outlook:
                lacks[Task.FOLLOW_UP][la] = []
            for missing in self.assessed[la].missing:
                if task := MENDS.get(missing.mend):
                    lacks[task][la].append(missing)
        if Task.FOLLOW_UP in lacks:
            lacks.pop(Task.RETEST, None)
        lacks[Task.CHANGE] = {
            la: each for la, each in lacks[Task.CHANGE].items() if la.pk not in self.successors
        }
        for task in (task for task in MENDS.values() if lacks[task]):
            wanted = tuple(dict.fromkeys(each for own in lacks[task].values() for each in own))
            more: dict[str, Any] = {"conditions": tuple(lacks[task]), "missing": wanted}
            if task == Task.FOLLOW_UP:
                more["mended_by"] = self.taking_over.get(plan.pk)
            elif task == Task.RETEST and plan.pk in self.by_indicator:
                more["roles"] = _MASTER + _TECHNICIAN
            yield self._turn(plan, task, sorted({name for each in wanted for name in each.names}), **more)

    def _looks(self, plan: Plan) -> Iterator[Turn]:
        """An accepted plan sends no group back after a high reading, so a technician is asked to look."""
        for la in self.held[plan.pk] if plan.state == State.ACCEPTED else ():
            for missing in self.assessed[la].missing:
                if read := missing.reading:
                    group = read.spot.group
                    if not Sighting.objects.filter(relay_group=group, seen__gte=read.event).exists():
                        yield self._turn(plan, Task.LOOK, [group], conditions=(la,), missing=(missing,))

    def _liftings(self, plan: Plan) -> Iterator[Turn]:
        """Until a lifting is signed. Nobody is asked while a successor has yet to take over."""
        for la in (each for each in self.held[plan.pk] if each.state == ConditionState.IN_FORCE):
            successors = self.successors.get(la.pk, [])
            overdue = la.is_overdue(self.now)
            due = (
                bool(successors) or overdue or (plan.state == State.ACCEPTED and nears_its_end(la, self.now))
            )
            if due and all(has_taken_over(each, self.assessed[each], self.now) for each in successors):
                lifting = self.lifting.get(la.pk)
                if lifting is None or lifting.state == State.DRAFT:
                    task = Task.SUPERSEDED if successors else Task.OVERDUE if overdue else Task.ENDING
                    yield self._turn(plan, task, conditions=(la,), mended_by=lifting)

    def _in(self, *states: State) -> list[Plan]:
        return [plan for plan in self.plans if plan.state in states]

    @cached_property
    def unconfirmed(self) -> dict[int, dict[str, str]]:
        return unconfirmed_locks_of(self._in(State.READY, State.AWAITING_TEST))

    @cached_property
    def authors(self) -> dict[int, set[int]]:
        drafts = Plan.objects.filter(pk__in=[plan.pk for plan in self._in(State.DRAFT)])
        return {pk: set(people) for pk, *people in drafts.values_list("pk", "created_by", "latest__made_by")}

    @cached_property
    def planners(self) -> dict[int, list[User]]:
        return planners_of([plan for plan in self.plans if self.freshness.get(plan.pk, Freshness()).stale])

    @cached_property
    def makers(self) -> dict[int, set[int]]:
        return makers_of_each(self._in(State.AWAITING_VALIDATION))

    @cached_property
    def unnoted(self) -> dict[int, list[str]]:
        found = defaultdict(list)
        rows = Deviation.objects.filter(
            note_on__in=self._in(State.SWITCHING, State.AWAITING_TEST), noted_at=None
        )
        for plan, group in rows.values_list("note_on", "relay_group"):
            found[plan].append(group)
        return found

    @cached_property
    def unsigned(self) -> dict[int, list[str]]:
        return unsigned_copies_of(self._in(State.AWAITING_TEST, State.ACCEPTED))

    @cached_property
    def by_indicator(self) -> set[int]:
        rows = PlanGroup.objects.filter(plan__in=self._in(State.ACCEPTED), by_indicator=True)
        return set(rows.values_list("plan", flat=True))

    @cached_property
    def _open_parts(self) -> list[PlanCondition]:
        """Of La in force, on open plans. The newest plan comes last, and a signed one after any draft."""
        parts = PlanCondition.objects.filter(
            plan__state__in=OPEN_STATES, condition__state=ConditionState.IN_FORCE
        )
        return sorted(
            parts.select_related("plan", "condition"), key=lambda p: (p.plan.state != State.DRAFT, p.plan_id)
        )

    @cached_property
    def taking_over(self) -> dict[int, Plan]:
        """Plan → a follow-up or a lifting for now, which is made for its La and has not begun."""
        later = (
            part for part in self._open_parts if part.plan.begun_at is None and not part.plan.order["add"]
        )
        return {part.condition.holder_id: part.plan for part in later if not part.plan.not_before}

    @cached_property
    def lifting(self) -> dict[int, Plan]:
        return {part.condition_id: part.plan for part in self._open_parts if part.part == Part.LIFTED}
