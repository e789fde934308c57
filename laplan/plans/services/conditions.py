"""Changing a condition in force."""

from dataclasses import replace
from datetime import datetime

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from laplan.accounts.models import User
from laplan.errors import Conflict
from laplan.plans import notices, unseen
from laplan.plans.calculation.new_conditions import NewCondition
from laplan.plans.freshness import prolonged_since
from laplan.plans.inputs import check_period, clean_text
from laplan.plans.models import Condition, ConditionState, NotificationKind, Part, Plan
from laplan.plans.models.plans import OPEN_STATES
from laplan.plans.record import ledger
from laplan.plans.services.planning import create_plan
from laplan.plans.texts import text
from laplan.plans.versions.editions import issue_edition, refresh_digest
from laplan.plans.workflow import PLANNERS, require_role


def change_condition(
    *,
    actor: User,
    condition: Condition,
    new: NewCondition,
    ends_old: bool = False,
    seen_event: int | None = None,
) -> Plan:
    """A new speed, area, lock or omission: a draft that establishes it.

    The old one is lifted afterwards. With `ends_old`, the acceptance of a tightening ends it instead.
    """
    successor = replace(new, supersedes=condition, ends_old=ends_old)
    return create_plan(actor=actor, conditions=[successor], seen_event=seen_event)


def change_period(
    *,
    actor: User,
    condition: Condition,
    starts: datetime,
    ends: datetime | None,
    reason: str,
    seen_event: int | None = None,
) -> Condition:
    """No switch depends on the period, so it needs no new plan, only a new edition of the holder."""
    require_role(actor, *PLANNERS)
    check_period(starts, ends)
    reason = clean_text(reason, "reason", missing=_("Give the reason for changing the period."))
    with ledger.writing():
        condition = Condition.objects.get(pk=condition.pk)
        if condition.state != ConditionState.IN_FORCE:
            message = _("%(condition)s is not in force. Until the first switch, edit its plan instead.")
            raise Conflict("not_in_force", message % {"condition": condition})
        unseen.require_seen(seen_event, unseen.periods_of([condition.pk]))
        before = _period(condition)
        condition.starts, condition.ends = starts, ends
        condition.save(update_fields=["starts", "ends"])
        plan = condition.holder
        ledger.record(
            actor=actor,
            action="change_period",
            plan=plan,
            subject=str(condition.pk),
            before=before,
            after={**_period(condition), "reason": reason},
        )
        for each in (plan, *condition.plans.filter(state__in=OPEN_STATES).exclude(pk=plan.pk)):
            refresh_digest(each)
        issue_edition(plan)
        words = text(
            gettext_noop("The period of %(condition)s has changed."), condition=notices.describe(condition)
        )
        others = [user for user in notices.holders_of(plan) if user != actor]
        notices.notify(others, NotificationKind.CHANGED, words, plan=plan)
    return condition


def stale_liftings(condition: Condition) -> list[Plan]:
    """Those that have not begun, and were made before the La was prolonged."""
    parts = condition.parts.filter(part=Part.LIFTED, plan__state__in=OPEN_STATES, plan__begun_at=None)
    plans = [part.plan for part in parts.select_related("plan__latest").order_by("plan_id")]
    return [plan for plan in plans if prolonged_since(plan, [condition])]


def _period(condition: Condition) -> dict[str, str | None]:
    return {"starts": ledger.stamp(condition.starts), "ends": ledger.optional_stamp(condition.ends)}
