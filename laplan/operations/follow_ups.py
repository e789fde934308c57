"""The plans whose alerts only a follow-up plan can mend, and the follow-up that each already has."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import F

from laplan.plans.models import Alert, AlertKind, Condition, ConditionState, Plan, PlanCondition
from laplan.plans.models.plans import OPEN_STATES
from laplan.plans.texts import say

MENDED_BY_FOLLOW_UP = (AlertKind.FOLLOW_UP, AlertKind.UNPROTECTED, AlertKind.UNTESTED)


@dataclass(frozen=True)
class Need:
    plan: Plan
    alerts: list[Alert]
    """The oldest first."""
    unprotected: tuple[Condition, ...]
    mended_by: Plan | None
    """An open plan that will take this one over, or the plan itself if it is the follow-up."""

    @property
    def findings(self) -> str:
        """What the check found, each thing once."""
        found = (say(alert.text["values"].get("finding", alert.text)) for alert in self.alerts)
        return " ".join(dict.fromkeys(found))


def needs_of(open_alerts: Iterable[Alert]) -> list[Need]:
    """One for each plan. Without such an alert, no query is made."""
    by_plan: dict[Plan, list[Alert]] = defaultdict(list)
    for alert in sorted(open_alerts, key=lambda alert: alert.pk):
        if alert.kind in MENDED_BY_FOLLOW_UP and alert.plan:
            by_plan[alert.plan].append(alert)
    if not by_plan:
        return []
    parts = (
        PlanCondition.objects.filter(plan__state__in=OPEN_STATES, condition__state=ConditionState.IN_FORCE)
        .exclude(condition__holder=F("plan"))
        .select_related("plan", "condition")
        .order_by("plan_id")
    )
    takes_over = {part.condition.holder_id: part.plan for part in parts}
    conditions = Condition.objects.in_bulk([each.condition_id for own in by_plan.values() for each in own])
    needs = []
    for plan, alerts in by_plan.items():
        # An alert from before the first switch came with the plan that this one took over.
        inherited = plan.begun_at is not None and alerts[-1].raised_at < plan.begun_at
        unprotected = tuple(conditions[each.condition_id] for each in alerts if each.condition_id)
        needs.append(Need(plan, alerts, unprotected, takes_over.get(plan.pk, plan if inherited else None)))
    return needs
