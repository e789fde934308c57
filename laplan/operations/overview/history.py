"""How the railway stood at a past moment, from the events and the times that they set."""

from dataclasses import dataclass
from datetime import datetime

from django.db.models import Max, Q

from laplan.hkt.model import Position
from laplan.operations.overview.board import La
from laplan.plans.models import (
    Alert,
    AlertKind,
    Condition,
    ConditionState,
    Event,
    Part,
    Plan,
    PlanCondition,
    PlanVersion,
)
from laplan.plans.models.notices import CASTING_DOUBT
from laplan.plans.models.plans import OPEN_STATES
from laplan.plans.onsite.positions import POSITION_EVENT
from laplan.plans.status import SIGNED_STATES
from laplan.training import is_training
from stations.models import Revision


@dataclass(frozen=True)
class LastReport:
    """A group's last report before the moment."""

    relay_group: str
    position: Position
    since: datetime
    reported_by: str
    plan: Plan | None
    """None if it was found so, rather than set."""


@dataclass(frozen=True)
class Past:
    at: datetime
    revision: Revision | None
    la: list[La]
    """Their conditions and plans are as they were then. Never save them."""
    groups: list[LastReport]
    alerts: list[Alert]

    @property
    def training(self) -> bool:
        return self.revision is None or is_training(approved=self.revision.operational)


def state_at(moment: datetime, hidden: frozenset[str] = frozenset()) -> Past:
    standing = Q(closed_at=None) | Q(closed_at__gt=moment)
    alerts = list(Alert.objects.filter(standing, raised_at__lte=moment))
    conditions = [*_in_force(moment), *_planned(moment)]
    _rewind_periods(conditions, moment)
    exposed = {alert.condition_id for alert in alerts if alert.kind == AlertKind.UNPROTECTED}
    doubted = _plans_with([alert for alert in alerts if alert.kind in CASTING_DOUBT], moment)
    for condition in conditions:
        vars(condition).update(exposed=condition.pk in exposed, doubted=condition.holder_id in doubted)
    return Past(
        moment,
        Revision.objects.filter(published_at__lte=moment).order_by("-number").first(),
        sorted((La.of(condition, moment) for condition in conditions), key=lambda la: la.order),
        [each for each in _positions(moment) if each.relay_group not in hidden],
        alerts,
    )


def _states(plans: list[int], moment: datetime) -> dict[int | None, str]:
    moves = Event.objects.filter(plan__in=plans, at__lte=moment, after__has_key="state")
    return dict(moves.values_list("plan", "after__state"))


def _in_force(moment: datetime) -> list[Condition]:
    """Each was held by the plan that had last begun with it."""
    conditions = Condition.objects.filter(
        Q(lifted_at=None) | Q(lifted_at__gt=moment), in_force_at__lte=moment
    )
    parts = PlanCondition.objects.filter(condition__in=conditions, plan__begun_at__lte=moment)
    latest = {
        part.condition_id: part
        for part in parts.select_related("plan", "condition").order_by("plan__begun_at")
    }
    states = _states([part.plan_id for part in latest.values()], moment)
    for part in latest.values():
        condition = part.condition
        part.plan.state = states.get(part.plan_id, part.plan.state)
        condition.state, condition.holder, condition.lifted_at = ConditionState.IN_FORCE, part.plan, None
        if condition.accepted_at and condition.accepted_at > moment:
            condition.accepted_at = None
        vars(condition)["being_lifted"] = part.part == Part.LIFTED
    return [part.condition for part in latest.values()]


def _planned(moment: datetime) -> list[Condition]:
    """Those that the signed version of that moment added. A later edit may have withdrawn them."""
    unbegun = Plan.objects.filter(
        Q(state__in=OPEN_STATES) | Q(state_since__gt=moment), created_at__lte=moment
    ).exclude(begun_at__lte=moment)
    states = _states(list(unbegun.values_list("pk", flat=True)), moment)
    signed = [plan for plan, state in states.items() if state in SIGNED_STATES]
    versions = PlanVersion.objects.filter(plan__in=signed, made_at__lte=moment)
    entries = dict(versions.values_list("plan", "content__conditions"))
    adding = {la["id"]: plan for plan, each in entries.items() for la in each if la["part"] == Part.ADDED}
    plans, conditions = Plan.objects.in_bulk(signed), list(Condition.objects.filter(pk__in=adding))
    for condition in conditions:
        condition.state, condition.holder = ConditionState.PLANNED, plans[adding[condition.pk]]
        condition.holder.state = states[condition.holder_id]
        condition.in_force_at = condition.accepted_at = condition.lifted_at = None
    return conditions


def _rewind_periods(conditions: list[Condition], moment: datetime) -> None:
    """The first change after the moment says what the period was."""
    by_subject = {str(condition.pk): condition for condition in conditions}
    changes = Event.objects.filter(action="change_period", subject__in=by_subject, at__gt=moment)
    for subject, before in changes.order_by("-number").values_list("subject", "before"):
        by_subject[subject].starts = datetime.fromisoformat(before["starts"])
        by_subject[subject].ends = datetime.fromisoformat(before["ends"]) if before["ends"] else None


def _plans_with(alerts: list[Alert], moment: datetime) -> set[int]:
    """An open alert follows each takeover, so start from the plan that it was raised on."""
    found = set()
    for event in Event.objects.filter(action="alert", subject__in=[str(alert.pk) for alert in alerts]):
        plan = event.plan
        while plan and plan.replaced_by and plan.state_since <= moment:
            plan = plan.replaced_by
        if plan:
            found.add(plan.pk)
    return found


def _positions(moment: datetime) -> list[LastReport]:
    reports = Event.objects.filter(action=POSITION_EVENT, at__lte=moment).order_by()
    last = reports.values("subject").annotate(last=Max("number")).values("last")
    events = Event.objects.filter(number__in=last).exclude(after__position=Position.N_H.value)
    return [
        LastReport(
            event.subject,
            Position(event.after["position"]),
            event.at,
            event.name,
            event.plan if event.after["set"] else None,
        )
        for event in events.select_related("plan").order_by("subject")
    ]
