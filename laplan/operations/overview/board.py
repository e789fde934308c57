"""How the railway stands now: every La, every group that is not in N-H, and what is amiss."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum, auto

from django.db.models import Case, Q, QuerySet, When

from laplan.accounts.models import User
from laplan.assurance.assessment import Assessment
from laplan.assurance.missing import Code, Missing
from laplan.hkt.model import Position
from laplan.plans.evidence import assessments, words_for
from laplan.plans.evidence.successors import has_taken_over, successors_among
from laplan.plans.models import (
    Alert,
    Claim,
    Condition,
    ConditionState,
    Deviation,
    Notification,
    NotificationKind,
    Plan,
    PlanGroup,
)
from laplan.plans.onsite.positions import groups_in_doubt, recorded_positions
from laplan.plans.status import Status
from laplan.plans.texts import say
from laplan.plans.turns import assess_announced

BY_URGENCY = (
    Status.UNPROTECTED,
    Status.OVERDUE,
    Status.SWITCHING,
    Status.UNTESTED,
    Status.LIFTING,
    Status.PLANNED,
    Status.SECURED,
)
WEIGHT = Case(
    When(kind=NotificationKind.ALERT, then=0), When(kind=NotificationKind.SIGNED, then=2), default=1
)


@dataclass(frozen=True)
class La:
    condition: Condition
    """Its `holder` is the plan that has it."""
    status: Status
    overdue: bool
    """Past its end, whatever its status."""
    late: bool
    """Past its start, with nothing switched."""
    assessment: Assessment | None = None
    awaits: tuple[Condition, ...] = ()
    """Signed successors that have yet to take over."""

    @classmethod
    def of(cls, condition: Condition, now: datetime, assessment: Assessment | None = None) -> "La":
        assessment = assessment or assessments([condition], now)[condition.pk]
        late = condition.state == ConditionState.PLANNED and condition.starts <= now
        return cls(condition, Status(assessment.status), condition.is_overdue(now), late, assessment)

    @property
    def protected(self) -> bool:
        return self.assessment.protected if self.assessment else self.status != Status.UNPROTECTED

    @property
    def shown_as(self) -> Status:
        """What it is counted and coloured as."""
        return self.status if self.protected else Status.UNPROTECTED

    @property
    def beside(self) -> list[Status]:
        """Its stage, if it is shown as not protected, and that it is overdue."""
        statuses = [self.status, Status.OVERDUE] if self.overdue else [self.status]
        return [each for each in dict.fromkeys(statuses) if each != self.shown_as]

    @property
    def order(self) -> tuple[int, str, int, int]:
        urgency = BY_URGENCY.index(self.shown_as)
        if self.overdue or self.late:
            urgency = min(urgency, BY_URGENCY.index(Status.OVERDUE))
        return urgency, self.condition.line, self.condition.from_m, self.condition.pk

    @property
    def can_be_lifted(self) -> bool:
        return self.status not in (Status.PLANNED, Status.LIFTING) and not self.awaits


def all_la(now: datetime, assessed: Mapping[Condition, Assessment] | None = None) -> list[La]:
    """Those in force and those that are signed, the most urgent first."""
    found = assess_announced(now) if assessed is None else assessed
    successors, rows = successors_among(found), []
    for la, assessment in found.items():
        awaits = (new for new in successors.get(la.pk, ()) if not has_taken_over(new, found[new], now))
        rows.append(replace(La.of(la, now, assessment), awaits=tuple(awaits)))
    return sorted(rows, key=lambda la: la.order)


def words_of(missing: Missing, hidden: Collection[str] = ()) -> str:
    """The check's finding names a position, so it is left out while one of its groups is `hidden`."""
    if missing.cause and any(name in hidden for name in missing.names):
        missing = replace(missing, cause=None)
    return say(words_for(missing))


def is_about_unprotected(alert: Alert, all_la: Sequence[La]) -> bool:
    """Such an alert is red."""
    exposed = [la for la in all_la if not la.protected]
    if alert.condition_id:
        return any(la.condition.pk == alert.condition_id for la in exposed)
    if alert.lock:
        missing = (each for la in exposed if la.assessment for each in la.assessment.missing)
        return any(each.code == Code.LOCK_FAILED and alert.lock.points in each.names for each in missing)
    return any(la.condition.holder_id == alert.plan_id for la in exposed)


class Why(StrEnum):
    IN_DOUBT = auto()
    OPEN_CAUSE = auto()
    TO_STAY = auto()
    STRAY = auto()
    PLAN = auto()
    WITHIN_REACH = auto()


@dataclass(frozen=True)
class Switched:
    """The groups that stand off N-H, or may do so, for one reason."""

    why: Why
    groups: dict[str, Position]
    plan: Plan | None = None
    deviation: Deviation | None = None
    lower: dict[str, Position] = field(default_factory=dict)
    """The other position that a group in doubt may stand in."""


def switched_groups(hidden: frozenset[str] = frozenset()) -> list[Switched]:
    """Each group once, under the reason that most needs attention."""
    positions = {group: each for group, each in recorded_positions().items() if group not in hidden}
    lower = {group: each for group, each in groups_in_doubt().items() if group not in hidden}
    doubted = {group: positions.pop(group, Position.N_H) for group in lower}
    unsettled = Deviation.objects.filter(Q(is_open=True) | Q(holds=True)).order_by("is_open", "pk")
    deviations = {each.relay_group: each for each in unsettled}
    claims = dict(Claim.objects.order_by("plan_id").values_list("relay_group", "plan"))
    plans = Plan.objects.only("number").in_bulk(set(claims.values()))
    listed = dict(PlanGroup.objects.filter(plan__in=plans).values_list("relay_group", "plan"))
    reasons: dict[tuple[Why, Plan | None, Deviation | None], dict[str, Position]] = defaultdict(dict)
    for group, position in positions.items():
        deviation, plan = deviations.get(group), plans.get(listed.get(group) or claims.get(group))
        if deviation and deviation.is_open:
            why = Why.OPEN_CAUSE
        elif deviation and (group not in listed or deviation.found == position):
            why = Why.TO_STAY
        elif plan:
            why, deviation = Why.PLAN if group in listed else Why.WITHIN_REACH, None
        else:
            why = Why.STRAY
        reasons[why, plan, deviation][group] = position
    found = [Switched(why, groups, plan, deviation) for (why, plan, deviation), groups in reasons.items()]
    if doubted:
        found.append(Switched(Why.IN_DOUBT, doubted, lower=lower))
    return sorted(found, key=lambda each: (list(Why).index(each.why), each.plan.pk if each.plan else 0))


def open_alerts() -> QuerySet[Alert]:
    return Alert.objects.open().select_related("plan", "lock")


def open_deviations() -> QuerySet[Deviation]:
    return Deviation.objects.filter(is_open=True).select_related("reported_by")


def to_acknowledge(user: User) -> QuerySet[Notification]:
    """Alerts first and mere news last, so that no pile of the one buries the other. Then the newest."""
    waiting = Notification.objects.filter(recipient=user, acknowledged_at=None, outdated_at=None)
    return waiting.alias(weight=WEIGHT).order_by("weight", "-pk")


def not_reached() -> QuerySet[Notification]:
    """Word of a replacement, a changed plan or an alert that its recipient has not acknowledged."""
    kinds = (NotificationKind.REPLACED, NotificationKind.CHANGED, NotificationKind.ALERT)
    waiting = Notification.objects.filter(kind__in=kinds, acknowledged_at=None, outdated_at=None)
    return waiting.filter(recipient__is_active=True).select_related("recipient")
