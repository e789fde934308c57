"""What waits for one person, in all their roles. No plan's content is read, and no query is per row."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from enum import IntEnum, StrEnum, auto
from functools import cached_property

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from laplan.accounts.models import Role, User
from laplan.assurance.assessment import Assessment
from laplan.assurance.missing import Code
from laplan.operations.handover.services import waiting_handovers
from laplan.operations.locks.concerns import failed_locks, fault_of
from laplan.operations.locks.inspections import NOTICE, WEEK, schedule
from laplan.operations.notifications.reminders import SOON, lapse_text, lapsing_approvals
from laplan.operations.overview import board
from laplan.operations.transitions import outstanding
from laplan.plans.evidence import words_for
from laplan.plans.models import (
    Alert,
    AlertKind,
    Condition,
    Deviation,
    Part,
    Plan,
    PlanCondition,
    PlanGroup,
    State,
)
from laplan.plans.models.plans import OPEN_STATES
from laplan.plans.network.current import current_railway
from laplan.plans.network.route_wording import say_as_of
from laplan.plans.selectors import groups_to_restore
from laplan.plans.texts import say
from laplan.plans.turns import Task, Turn, assess_announced, turns_of
from laplan.plans.versions.coordinator import untold
from laplan.plans.workflow import PLANNERS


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
    ENDING = auto()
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
    REPLAN = auto()
    STALE = auto()
    RETEST = auto()
    LOOK = auto()
    MEND_LOCK = auto()
    CHANGE = auto()
    ACKNOWLEDGE = auto()
    FAILED_LOCK = auto()
    HANDOVER = auto()


@dataclass(frozen=True)
class Item:
    kind: Kind
    urgency: Urgency
    target: int
    """The id of what is acted on: a plan, or the alert, La, deviation, lock, handover, person or draft."""
    at: datetime
    """Among the equally urgent, the earliest comes first."""
    plan: Plan | None = None
    conditions: tuple[Condition, ...] = ()
    groups: tuple[str, ...] = ()
    detail: str = ""
    mended_by: Plan | None = None
    """A plan that is already made for it."""
    turn: Turn | None = None
    alert: Alert | None = None
    unprotected: tuple[Condition, ...] = ()
    """Those of its La that are not protected."""
    red: bool = False
    """It is about a La that is not protected."""
    barred_until: datetime | None = None
    """The time to come before which a lifting may not be switched."""
    awaits_lifting: bool = False
    """The plan cannot begin until a La that ends before it is lifted."""


ABOUT_ONE_LA = (Task.OVERDUE, Task.ENDING, Task.SUPERSEDED, Task.CHANGE)
MENDED_BY_FOLLOW_UP = (AlertKind.FOLLOW_UP, AlertKind.UNPROTECTED, AlertKind.UNTESTED)


def waiting_for(
    user: User,
    now: datetime,
    assessed: Mapping[Condition, Assessment] | None = None,
    turns: Mapping[int, list[Turn]] | None = None,
) -> list[Item]:
    """The most urgent first, and a mend before the alerts. Texts are in the active language.

    `assessed` is `assess_announced` and `turns` is `turns_of` the unfinished plans, if the caller has them.
    """
    assessed = assess_announced(now) if assessed is None else assessed
    turns = turns_of(Plan.objects.unfinished(), now, assessed) if turns is None else turns
    work = _Work(user.with_approvals(), now, assessed, turns)
    sources = (
        ((Role.COORDINATOR,), work.alerts),
        ((Role.COORDINATOR,), work.to_acknowledge),
        ((Role.COORDINATOR,), work.handovers),
        (PLANNERS, work.deviations),
        ((Role.STATION_MASTER,), work.transitions),
        ((Role.TECHNICIAN, Role.STATION_MASTER), work.inspections),
        ((Role.ADMIN,), work.for_administrator),
    )
    items = [
        *work.on_plans(),
        *(item for roles, source in sources if user.has_role(*roles) for item in source()),
    ]
    return sorted(
        items, key=lambda item: (item.urgency, not item.red, item.kind == Kind.ALERT, item.at, item.target)
    )


def detail_of(turn: Turn) -> str:
    names = ", ".join(turn.names)
    match turn.task:
        case Task.REJECTED:
            return turn.plan.reason
        case Task.STALE if turn.stale:
            return say(turn.stale)
        case Task.LOCKS:
            return _("Points %(points)s") % {"points": names}
        case Task.SWITCH if names:
            return _("The station master must first confirm that points %(points)s are locked.") % {
                "points": names
            }
        case Task.TEST if names:
            return _("It has deviations to note.")
        case Task.INDICATOR | Task.COPIES:
            return _("Copies to sign: %(houses)s") % {"houses": names}
        case Task.REPLAN:
            refusals = [say(words_for(each)) for each in turn.missing if each.code == Code.NOT_CALCULABLE]
            return " ".join(refusals) or _("Its period is over, and it was never switched.")
    return " ".join(dict.fromkeys(say(words_for(each)) for each in turn.missing))


class _Work:
    def __init__(
        self,
        user: User,
        now: datetime,
        assessed: Mapping[Condition, Assessment],
        found: Mapping[int, list[Turn]],
    ) -> None:
        self.user, self.now, self.assessed = user, now, assessed
        today = timezone.localdate(now)
        self.turns = [turn for turns in found.values() for turn in turns if turn.is_for(user, today)]

    @cached_property
    def parts(self) -> dict[int, list[PlanCondition]]:
        found = defaultdict(list)
        plans = [*(turn.plan for turn in self.turns), *self.untold]
        for part in PlanCondition.objects.filter(plan__in=plans).select_related("condition"):
            found[part.plan_id].append(part)
        return found

    @cached_property
    def untold(self) -> list[Plan]:
        """An accepted lifting is left out: it waits for the coordinator's receipt."""
        if not self.user.has_role(Role.COORDINATOR):
            return []
        plans = Plan.objects.unfinished().filter(state__in=(*OPEN_STATES, State.ACCEPTED))
        return untold([each for each in plans if each.is_open or not each.is_lifting])

    def on_plans(self) -> Iterator[Item]:
        """A draft that is made for another turn stands in that turn's row alone."""
        made = {turn.mended_by for turn in self.turns}
        for turn in self.turns:
            if turn.task in ABOUT_ONE_LA:
                yield from (self._with(turn, self._on_la(turn, la)) for la in turn.conditions)
            elif turn.conditions:
                yield self._with(turn, self._mend(turn))
            elif turn.stale or not (turn.plan in made and turn.plan.state == State.DRAFT):
                yield self._with(turn, self._step(turn))

    def _with(self, turn: Turn | None, item: Item) -> Item:
        exposed = [la for la in item.conditions if la in self.assessed and not self.assessed[la].protected]
        return replace(item, turn=turn, unprotected=tuple(exposed), red=bool(exposed))

    def _on_la(self, turn: Turn, la: Condition) -> Item:
        urgency = Urgency.SOON if self.assessed[la].protected or turn.task != Task.CHANGE else Urgency.DANGER
        if turn.task == Task.ENDING and la.ends and la.ends > self.now + SOON:
            urgency = Urgency.LATER
        item = Item(Kind(turn.task), urgency, la.pk, la.ends or la.starts, conditions=(la,))
        return replace(item, detail=detail_of(turn), mended_by=turn.mended_by)

    def _mend(self, turn: Turn) -> Item:
        plan, las = turn.plan, [self.assessed[la] for la in turn.conditions]
        if turn.task == Task.REPLAN and all(la.protected or la.lapsed for la in las):
            urgency = Urgency.SOON
        else:
            urgency = Urgency.DANGER if any(la.outlook or not la.protected for la in las) else Urgency.NOW
        detail = detail_of(turn) or " ".join(say(la.outlook[0].message) for la in las if la.outlook)
        groups = turn.names if turn.task == Task.LOOK else ()
        at = plan.state_since
        return Item(
            Kind(turn.task), urgency, plan.pk, at, plan, turn.conditions, groups, detail, turn.mended_by
        )

    def _step(self, turn: Turn) -> Item:
        item, barred = self._on_plan(Kind(turn.task), turn.plan), turn.plan.not_before
        if turn.waiting:
            detail = f"{detail_of(turn)} {say(turn.waiting)}".strip()
            return replace(item, detail=detail, awaits_lifting=turn.task in (Task.SWITCH, Task.TEST))
        if turn.task == Task.STALE and turn.plan.state != State.DRAFT:
            item = replace(item, urgency=min(item.urgency, Urgency.SOON))
        if turn.task == Task.SWITCH and barred and barred > self.now:
            time = date_format(timezone.localtime(barred), "DATETIME_FORMAT")
            detail = _("No group is raised before %(time)s.") % {"time": time}
            return replace(item, urgency=Urgency.LATER, barred_until=barred, detail=detail)
        return replace(item, detail=detail_of(turn))

    def _on_plan(self, kind: Kind, plan: Plan) -> Item:
        """A plan is as urgent as the start of its new La, and one that is begun cannot wait."""
        parts = self.parts[plan.pk]
        own = [part for part in parts if part.part != Part.CONTINUING] or parts
        conditions = tuple(plan.as_drafted(part.condition) for part in own)
        added = (la.starts for la, part in zip(conditions, own, strict=True) if part.part == Part.ADDED)
        starts = min(added, default=plan.not_before)
        if plan.state == State.ACCEPTED and kind in (Kind.RECEIVE, Kind.ACKNOWLEDGE):
            urgency, starts = Urgency.LATER, None
        elif plan.is_under_way or (starts and starts <= self.now):
            urgency = Urgency.NOW
        else:
            urgency = Urgency.SOON if starts and starts <= self.now + SOON else Urgency.LATER
        return Item(kind, urgency, plan.pk, starts or plan.state_since, plan, conditions)

    def to_acknowledge(self) -> Iterator[Item]:
        return (self._with(None, self._on_plan(Kind.ACKNOWLEDGE, plan)) for plan in self.untold)

    def alerts(self) -> Iterator[Item]:
        """A coordinator also plans, so an alert that a follow-up mends stands in that row alone."""
        followed_up = {turn.plan.pk for turn in self.turns if turn.task == Task.FOLLOW_UP}
        all_la = board.all_la(self.now, self.assessed)
        for alert in board.open_alerts().order_by("pk"):
            if not (alert.kind in MENDED_BY_FOLLOW_UP and alert.plan_id in followed_up):
                item = Item(Kind.ALERT, Urgency.DANGER, alert.pk, alert.raised_at, alert.plan, alert=alert)
                yield replace(
                    item,
                    detail=say_as_of(alert.text, alert.raised_at),
                    red=board.is_about_unprotected(alert, all_la),
                )

    def handovers(self) -> Iterator[Item]:
        for each in waiting_handovers().exclude(username=self.user.username):
            yield Item(Kind.HANDOVER, Urgency.NOW, each.pk, each.at, detail=each.name)

    def deviations(self) -> Iterator[Item]:
        for each in Deviation.objects.filter(is_open=True):
            yield Item(Kind.CAUSE, Urgency.SOON, each.pk, each.reported_at, detail=each.message)
        planned = PlanGroup.objects.filter(plan__state__in=OPEN_STATES, plan__purpose="lift")
        if strays := list(groups_to_restore().exclude(relay_group__in=planned.values("relay_group"))):
            groups = tuple(each.relay_group for each in strays)
            since = min(each.reported_at for each in strays)
            yield Item(Kind.RESTORE, Urgency.LATER, 0, since, groups=groups, detail=", ".join(groups))

    def transitions(self) -> Iterator[Item]:
        for each in outstanding():
            if self.user.serves(each.plan.stations):
                la, plan, missing = each.condition, each.plan, ", ".join(str(s.label) for s in each.missing)
                urgency = Urgency.NOW if la.starts <= self.now + SOON else Urgency.LATER
                yield Item(Kind.TRANSITION, urgency, plan.pk, la.starts, plan, (la,), detail=missing)

    def inspections(self) -> Iterator[Item]:
        """One row for each lock. A failed one that a La counts on stands in that La's row alone."""
        mending = {name for turn in self.turns if turn.task == Task.MEND_LOCK for name in turn.names}
        weekly = [each for each in schedule(self.now) if each.lock.points not in mending]
        if not weekly:
            return
        failed, points = failed_locks([each.lock for each in weekly]), current_railway().points
        for each in weekly:
            lock, row = each.lock, points.get(each.lock.points)
            if not (self.user.has_role(Role.TECHNICIAN) or self.user.serves([row.station] if row else [])):
                continue
            if lock in failed:
                yield Item(
                    Kind.FAILED_LOCK, Urgency.NOW, lock.pk, each.due_at - WEEK, detail=say(fault_of(lock))
                )
            elif each.due_at <= self.now + NOTICE:
                urgency = Urgency.NOW if each.overdue else Urgency.SOON
                yield Item(Kind.INSPECTION, urgency, lock.pk, each.due_at, detail=say(each.text))

    def for_administrator(self) -> Iterator[Item]:
        today = timezone.localdate(self.now)
        for each in lapsing_approvals(today):
            ends = self.now + (each.valid_to - today)
            yield Item(Kind.APPROVAL, Urgency.LATER, each.user_id, ends, detail=say(lapse_text(each)))
