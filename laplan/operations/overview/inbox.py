"""What waits for one person, in all their roles. No plan's content is read, and no query is per row."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from enum import IntEnum, StrEnum, auto
from functools import cached_property

from django.db.models import Exists, F, OuterRef, Q
from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts.models import Role, User
from laplan.operations import transitions
from laplan.operations.follow_ups import Need, needs_of
from laplan.operations.locks.inspections import inspections_due
from laplan.operations.notifications.reminders import SOON, lapse_text, lapsing_approvals
from laplan.plans.models import (
    Alert,
    Condition,
    ConditionState,
    Deviation,
    Part,
    Plan,
    PlanCondition,
    PlanGroup,
    Signature,
    SignatureKind,
    State,
)
from laplan.plans.models.plans import OPEN_STATES
from laplan.plans.network.current import current_railway
from laplan.plans.selectors import groups_to_restore, superseded_conditions
from laplan.plans.texts import say
from laplan.plans.workflow import PLANNERS

# Built once, since the ORM takes longer to build these than the database takes to answer them.
_OPEN_PLANS = Plan.objects.filter(state__in=OPEN_STATES).defer("order")
_SUPERSEDED = superseded_conditions()
_TO_RESTORE = groups_to_restore()
_COPY_SIGNED = Signature.objects.filter(
    plan=OuterRef("plan"),
    kind=SignatureKind.COPY,
    relay_house=OuterRef("relay_house"),
    draft_round=F("plan__draft_round"),
    switching_round=F("plan__switching_round"),
)
_HOLDERS = Condition.objects.filter(state=ConditionState.IN_FORCE).values("holder")
_UNSIGNED_COPIES = (
    PlanGroup.objects.filter(plan__in=_HOLDERS, by_indicator=True)
    .exclude(Exists(_COPY_SIGNED))
    .values_list("plan", "relay_house")
)


class Urgency(IntEnum):
    DANGER = 0
    NOW = 1
    SOON = 2
    LATER = 3


class Kind(StrEnum):
    ALERT = auto()
    FOLLOW_UP = auto()
    DRAFT = auto()
    REJECTED = auto()
    CAUSE = auto()
    OVERDUE = auto()
    SUPERSEDED = auto()
    RESTORE = auto()
    VALIDATE = auto()
    SWITCH = auto()
    GO_ON_SWITCHING = auto()
    INDICATOR = auto()
    COPIES = auto()
    INSPECTION = auto()
    LOCKS = auto()
    NOTE = auto()
    TEST = auto()
    TRANSITION = auto()
    RECEIVE = auto()
    APPROVAL = auto()
    REGISTER = auto()


@dataclass(frozen=True)
class Item:
    kind: Kind
    urgency: Urgency
    target: int
    """The id of what is acted on: a plan, or the alert, La, deviation, lock, person or register draft."""
    at: datetime
    """Among the equally urgent, the earliest comes first."""
    plan: Plan | None = None
    conditions: tuple[Condition, ...] = ()
    groups: tuple[str, ...] = ()
    detail: str = ""
    mended_by: Plan | None = None
    """A plan that is already made for it."""


def waiting_for(user: User, now: datetime) -> list[Item]:
    """The most urgent first, and a mend before the alerts. Texts are in the active language."""
    work = _Work(user, now)
    sources = (
        ((Role.COORDINATOR,), work.for_coordinator),
        (PLANNERS, work.for_planner),
        ((Role.VALIDATOR,), work.for_validator),
        ((Role.TECHNICIAN,), work.for_technician),
        ((Role.STATION_MASTER,), work.for_station_master),
        ((Role.TECHNICIAN, Role.STATION_MASTER), work.inspections),
        ((Role.ADMIN,), work.for_administrator),
    )
    items = [item for roles, source in sources if user.has_role(*roles) for item in source()]
    return sorted(items, key=lambda item: (item.urgency, item.kind != Kind.FOLLOW_UP, item.at, item.target))


class _Work:
    def __init__(self, user: User, now: datetime) -> None:
        self.user, self.now = user, now

    @cached_property
    def open_plans(self) -> dict[int, Plan]:
        return _OPEN_PLANS.in_bulk()

    @cached_property
    def parts(self) -> dict[int, list[PlanCondition]]:
        found = defaultdict(list)
        for part in PlanCondition.objects.filter(plan__in=self.open_plans).select_related("condition"):
            found[part.plan_id].append(part)
        return found

    @cached_property
    def alerts(self) -> list[Alert]:
        return list(Alert.objects.filter(closed_at=None).select_related("plan").order_by("pk"))

    @cached_property
    def needs(self) -> list[Need]:
        return needs_of(self.alerts)

    @cached_property
    def unconfirmed(self) -> dict[int, list[str]]:
        """Plan → the points that it counts on, and that no station master has confirmed."""
        wanted = [
            (plan, part.condition_id, *lock)
            for plan, parts in self.parts.items()
            for part in parts
            if part.part == Part.ADDED and self.open_plans[plan].begun_at is None
            for lock in sorted(part.condition.locked_points.items())
        ]
        if not wanted:
            return {}
        ties = Condition.locks.through.objects.filter(pointlock__released_at=None)
        confirmed = set(ties.values_list("condition", "pointlock__points", "pointlock__position"))
        found = defaultdict(list)
        for plan, condition, points, position in wanted:
            if (condition, points, position) not in confirmed:
                found[plan].append(points)
        return dict(found)

    def plans_in(self, *states: State) -> list[Plan]:
        return [plan for plan in self.open_plans.values() if plan.state in states]

    def on_plan(self, kind: Kind, plan: Plan, detail: str = "") -> Item:
        """A plan is as urgent as the start of its new La, and one that is begun cannot wait."""
        parts = self.parts.get(plan.pk, [])
        own = [part for part in parts if part.part != Part.CONTINUING] or parts
        starts = min((part.condition.starts for part in own if part.part == Part.ADDED), default=None)
        if plan.is_under_way or (starts and starts <= self.now):
            urgency = Urgency.NOW
        else:
            urgency = Urgency.SOON if starts and starts <= self.now + SOON else Urgency.LATER
        conditions = tuple(part.condition for part in own)
        return Item(kind, urgency, plan.pk, starts or plan.state_since, plan, conditions, detail=detail)

    def for_coordinator(self) -> Iterator[Item]:
        """A coordinator also plans, so an alert that a follow-up mends stands in that row alone."""
        mended = {alert for need in self.needs for alert in need.alerts}
        for alert in (each for each in self.alerts if each not in mended):
            yield Item(
                Kind.ALERT, Urgency.DANGER, alert.pk, alert.raised_at, alert.plan, detail=say(alert.text)
            )
        liftings = Plan.objects.filter(purpose="lift", state=State.ACCEPTED, received_at=None).in_bulk()
        lifted = defaultdict(list)
        for part in PlanCondition.objects.filter(plan__in=liftings, part=Part.LIFTED).select_related(
            "condition"
        ):
            lifted[part.plan_id].append(part.condition)
        for pk, plan in liftings.items():
            yield Item(Kind.RECEIVE, Urgency.LATER, pk, plan.state_since, plan, tuple(lifted[pk]))

    def for_planner(self) -> Iterator[Item]:
        mending = [*self._follow_ups(), *self._to_lift()]
        yield from mending
        shown = {item.mended_by.pk for item in mending if item.mended_by}
        own = Plan.objects.filter(Q(created_by=self.user) | Q(latest__made_by=self.user), state=State.DRAFT)
        for pk in set(own.values_list("pk", flat=True)) & self.open_plans.keys() - shown:
            plan = self.open_plans[pk]
            yield self.on_plan(Kind.REJECTED if plan.reason else Kind.DRAFT, plan, plan.reason)
        for each in Deviation.objects.filter(is_open=True):
            yield Item(Kind.CAUSE, Urgency.SOON, each.pk, each.reported_at, detail=each.message)
        planned = PlanGroup.objects.filter(
            plan__in=[pk for pk, plan in self.open_plans.items() if plan.is_lifting]
        )
        if strays := list(_TO_RESTORE.exclude(relay_group__in=planned.values("relay_group"))):
            groups = tuple(each.relay_group for each in strays)
            since = min(each.reported_at for each in strays)
            yield Item(Kind.RESTORE, Urgency.LATER, 0, since, groups=groups, detail=", ".join(groups))

    def _follow_ups(self) -> Iterator[Item]:
        for need in self.needs:
            plan, since = need.plan, need.alerts[0].raised_at
            item = Item(Kind.FOLLOW_UP, Urgency.DANGER, plan.pk, since, plan, need.unprotected)
            yield replace(item, detail=need.findings, mended_by=need.mended_by)

    def _to_lift(self) -> Iterator[Item]:
        """Until a lifting is signed."""
        liftings = {
            part.condition_id: self.open_plans[plan]
            for plan, parts in self.parts.items()
            for part in parts
            if part.part == Part.LIFTED
        }
        overdue = Condition.objects.filter(state=ConditionState.IN_FORCE, ends__lte=self.now)
        kinds = dict.fromkeys(overdue, Kind.OVERDUE) | dict.fromkeys(_SUPERSEDED.all(), Kind.SUPERSEDED)
        for la, kind in kinds.items():
            lifting = liftings.get(la.pk)
            if lifting is None or lifting.state == State.DRAFT:
                yield Item(
                    kind, Urgency.SOON, la.pk, la.ends or la.starts, conditions=(la,), mended_by=lifting
                )

    def for_validator(self) -> Iterator[Item]:
        today = timezone.localdate(self.now)
        signed = Signature.objects.filter(plan=OuterRef("pk"), kind=SignatureKind.PLAN, signer=self.user)
        types = [each for each in "BC" if self.user.may_validate(each, today)]
        plans = Plan.objects.filter(state=State.AWAITING_VALIDATION, type__in=types)
        for plan in plans.exclude(versions__made_by=self.user).exclude(Exists(signed)):
            yield self.on_plan(Kind.VALIDATE, plan)

    def for_technician(self) -> Iterator[Item]:
        for plan in self.plans_in(State.READY, State.SWITCHING):
            detail = ""
            if points := self.unconfirmed.get(plan.pk):
                detail = _("The station master must first confirm that points %(points)s are locked.")
                detail %= {"points": ", ".join(points)}
            yield self.on_plan(
                Kind.SWITCH if plan.state == State.READY else Kind.GO_ON_SWITCHING, plan, detail
            )
        for plan, houses in _unsigned_copies().items():
            detail = _("Copies to sign: %(houses)s") % {"houses": ", ".join(houses)}
            yield self.on_plan(Kind.INDICATOR if plan.is_open else Kind.COPIES, plan, detail)

    def for_station_master(self) -> Iterator[Item]:
        unnoted = Deviation.objects.filter(note_on__in=self.open_plans, noted_at=None)
        to_note = set(unnoted.values_list("note_on", flat=True))
        for plan in self.plans_in(State.READY, State.SWITCHING, State.AWAITING_TEST):
            if not self.user.serves(plan.stations):
                continue
            if points := self.unconfirmed.get(plan.pk):
                yield self.on_plan(Kind.LOCKS, plan, _("Points %(points)s") % {"points": ", ".join(points)})
            elif plan.state == State.AWAITING_TEST:
                yield self.on_plan(
                    Kind.TEST, plan, _("It has deviations to note.") if plan.pk in to_note else ""
                )
            elif plan.pk in to_note:
                yield self.on_plan(Kind.NOTE, plan)
        for each in transitions.outstanding():
            if self.user.serves(each.plan.stations):
                la, plan, missing = each.condition, each.plan, ", ".join(str(s.label) for s in each.missing)
                urgency = Urgency.NOW if la.starts <= self.now + SOON else Urgency.LATER
                yield Item(Kind.TRANSITION, urgency, plan.pk, la.starts, plan, (la,), detail=missing)

    def inspections(self) -> Iterator[Item]:
        due = inspections_due(self.now)
        points = current_railway().points if due else {}
        for each in due:
            row = points.get(each.lock.points)
            if self.user.has_role(Role.TECHNICIAN) or self.user.serves([row.station] if row else []):
                urgency = Urgency.NOW if each.overdue else Urgency.SOON
                yield Item(Kind.INSPECTION, urgency, each.lock.pk, each.due_at, detail=say(each.text))

    def for_administrator(self) -> Iterator[Item]:
        today = timezone.localdate(self.now)
        for each in lapsing_approvals(today):
            ends = self.now + (each.valid_to - today)
            yield Item(Kind.APPROVAL, Urgency.LATER, each.user_id, ends, detail=say(lapse_text(each)))


def _unsigned_copies() -> dict[Plan, list[str]]:
    """The relay houses that still lack a signed copy of a plan that is switched and not replaced."""
    houses = defaultdict(set)
    for plan, house in _UNSIGNED_COPIES.all():
        houses[plan].add(house)
    plans = Plan.objects.filter(pk__in=houses).exclude(state=State.SWITCHING)
    return {plan: sorted(houses[plan.pk]) for plan in plans}
