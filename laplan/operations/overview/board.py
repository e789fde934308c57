"""How the railway stands now: every La, every group that is not in N-H, and what is amiss."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum, auto

from django.db.models import Case, Q, QuerySet, When

from laplan.accounts.models import Role, User
from laplan.hkt.model import Position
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
    State,
)
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.status import Status, announced, status_of, with_status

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

# Built once, since the ORM takes longer to build these than the database takes to answer them.
_LA = with_status(announced()).only(
    *("type", "line", "track", "from_m", "to_m", "speed", "starts", "ends", "cause", "place"),
    *("state", "accepted_at", "holder__number", "holder__state"),
)
_STANDING_DEVIATIONS = Deviation.objects.filter(Q(is_open=True) | Q(holds=True)).order_by("is_open", "pk")
_CLAIMS = Claim.objects.order_by("plan_id").values_list("relay_group", "plan")
_CLAIMING_PLANS = Plan.objects.filter(pk__in=Claim.objects.values("plan")).only("number")
_TO_ACKNOWLEDGE = (
    Notification.objects.filter(acknowledged_at=None, outdated_at=None)
    .alias(weight=WEIGHT)
    .order_by("weight", "-pk")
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

    @classmethod
    def of(cls, condition: Condition, now: datetime) -> "La":
        late = condition.state == ConditionState.PLANNED and condition.starts <= now
        return cls(condition, status_of(condition, now), condition.is_overdue(now), late)

    @property
    def order(self) -> tuple[int, str, int, int]:
        urgency = BY_URGENCY.index(self.status)
        if self.overdue or self.late:
            urgency = min(urgency, BY_URGENCY.index(Status.OVERDUE))
        return urgency, self.condition.line, self.condition.from_m, self.condition.pk

    @property
    def can_be_lifted(self) -> bool:
        return self.status not in (Status.PLANNED, Status.LIFTING)


def all_la(now: datetime) -> list[La]:
    """Those in force and those on a signed plan, the most urgent first."""
    return sorted((La.of(condition, now) for condition in _LA.all()), key=lambda la: la.order)


class Why(StrEnum):
    OPEN_CAUSE = auto()
    TO_STAY = auto()
    STRAY = auto()
    PLAN = auto()
    WITHIN_REACH = auto()


@dataclass(frozen=True)
class Switched:
    """The groups that stand off N-H for one reason."""

    why: Why
    groups: dict[str, Position]
    plan: Plan | None = None
    deviation: Deviation | None = None


def switched_groups(hidden: frozenset[str] = frozenset()) -> list[Switched]:
    """Each group once, under the reason that most needs attention."""
    positions = {group: each for group, each in recorded_positions().items() if group not in hidden}
    deviations = {each.relay_group: each for each in _STANDING_DEVIATIONS.all()}
    claims, plans = dict(_CLAIMS.all()), _CLAIMING_PLANS.in_bulk()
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
    return sorted(found, key=lambda each: (list(Why).index(each.why), each.plan.pk if each.plan else 0))


def hidden_from(user: User) -> frozenset[str]:
    """A technician enters what they find before being shown how a group is recorded."""
    if not user.has_role(Role.TECHNICIAN):
        return frozenset()
    rows = PlanGroup.objects.filter(plan__state__in=(State.READY, State.SWITCHING), found="")
    return frozenset(rows.values_list("relay_group", flat=True))


def open_alerts() -> QuerySet[Alert]:
    return Alert.objects.filter(closed_at=None).select_related("plan")


def open_deviations() -> QuerySet[Deviation]:
    return Deviation.objects.filter(is_open=True).select_related("reported_by")


def to_acknowledge(user: User) -> QuerySet[Notification]:
    """Alerts first and mere news last, so that no pile of the one buries the other. Then the newest."""
    return _TO_ACKNOWLEDGE.filter(recipient=user)


def not_reached() -> QuerySet[Notification]:
    """Word of a replacement, a changed plan or an alert that its recipient has not acknowledged."""
    kinds = (NotificationKind.REPLACED, NotificationKind.CHANGED, NotificationKind.ALERT)
    waiting = Notification.objects.filter(kind__in=kinds, acknowledged_at=None, outdated_at=None)
    return waiting.filter(recipient__is_active=True).select_related("recipient")
