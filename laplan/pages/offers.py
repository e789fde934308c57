"""What each kind of waiting work is called, and the one action that leads to where it is done."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from django.urls import reverse
from django.utils.functional import Promise
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from laplan.plans.models import Alert, AlertKind, Condition, Part, Plan, PlanCondition, PointLock, State
from laplan.plans.models.plans import OPEN_STATES
from laplan.plans.turns import Task, Turn
from laplan.plans.watch import CLOSED_BY_HAND


@dataclass(frozen=True)
class Action:
    label: Promise | str
    url: str
    posts: bool = False


class Offer(NamedTuple):
    title: Promise | str
    label: Promise | str
    view: str
    posts: bool = False

    def on(self, target: int | str) -> Action:
        return Action(self.label, reverse(self.view, args=[target]), self.posts)


TASKS = {
    Task.DRAFT: Offer(_("Draft to sign"), _("Read and sign"), "plans:detail"),
    Task.REJECTED: Offer(_("Rejected by the validator"), _("Mend the plan"), "plans:detail"),
    Task.REPLAN: Offer(
        _("A signed La cannot be carried out as planned"), _("Cancel or edit the plan"), "plans:detail"
    ),
    Task.STALE: Offer(_("A plan is out of date"), _("Recalculate or cancel"), "plans:detail"),
    Task.VALIDATE: Offer(_("Plan to validate"), _("Check the calculation"), "plans:review"),
    Task.LOCKS: Offer(_("Locked points to confirm"), _("Confirm the locks"), "locks:confirm"),
    Task.SWITCH: Offer(_("Plan to switch"), _("Begin switching"), "field:plan"),
    Task.GO_ON_SWITCHING: Offer(_("Switching is under way"), _("Go on switching"), "field:plan"),
    Task.NOTE: Offer(_("Deviations to note"), _("Note the deviations"), "testing:sheet"),
    Task.TEST: Offer(_("Plan to test and accept"), _("Open the test sheet"), "testing:sheet"),
    Task.INDICATOR: Offer(_("Test with the indicator"), _("Open the test sheet"), "testing:sheet"),
    Task.COPIES: Offer(_("Relay house copies"), _("Sign the copies"), "testing:sheet"),
    Task.RECEIVE: Offer(_("Lifting handed over to you"), _("Confirm receipt"), "plans:receive", True),
    Task.FOLLOW_UP: Offer(_("Follow-up plan needed"), _("Make a follow-up plan"), "plans:follow_up", True),
    Task.RETEST: Offer(_("Routes to test again"), _("Open the test sheet"), "testing:sheet"),
    Task.LOOK: Offer(_("Relay groups to look at"), _("Report the position"), "field:group"),
    Task.MEND_LOCK: Offer(
        _("A lock must be mended and inspected"), _("Record the inspection"), "locks:detail"
    ),
    Task.CHANGE: Offer(_("A La cannot be calculated"), _("Change the La"), "plans:change"),
    Task.SUPERSEDED: Offer(_("A new La has taken its place"), _("Lift the old La"), "plans:lift"),
    Task.ENDING: Offer(_("A La ends soon"), _("Prepare the lifting"), "plans:lift"),
    Task.OVERDUE: Offer(_("A La is overdue"), _("Lift or extend"), "plans:condition"),
}
ACKNOWLEDGE = Offer(_("Signed plan to acknowledge"), _("Acknowledge the plan"), "plans:acknowledge", True)


def open_plan(plan: Plan) -> Action:
    label = _("Open plan %(number)s") % {"number": plan.number}
    return Action(label, reverse("plans:detail", args=[plan.pk]))


def lift(label: Promise | str, conditions: Sequence[Condition] = (), groups: Sequence[str] = ()) -> Action:
    query = {"condition": [str(each.pk) for each in conditions], "restore": list(groups)}
    return Action(label, f"{reverse('plans:lift')}?{urlencode(query, doseq=True)}")


def to_mend(alert: Alert) -> Action | None:
    """Where an alert that closes by itself is mended. None for most that a coordinator closes."""
    if alert.kind == AlertKind.RECORD_GAP:
        return Action(_("See what to look at"), reverse("documents:restored"))
    if alert.kind in CLOSED_BY_HAND:
        return None
    if alert.lock_id:
        return Action(_("See the lock"), reverse("locks:detail", args=[alert.lock_id]))
    if alert.condition_id:
        return Action(_("See what is missing"), reverse("plans:condition", args=[alert.condition_id]))
    return open_plan(alert.plan) if alert.plan else None


class Actions:
    """Make one for each request: it reads the locks and the liftings once."""

    @cached_property
    def _locks(self) -> dict[str, int]:
        return dict(PointLock.objects.filter(released_at=None).values_list("points", "pk"))

    @cached_property
    def liftings(self) -> dict[int, Plan]:
        """A La's id → the signed plan that is to lift it."""
        parts = PlanCondition.objects.filter(part=Part.LIFTED, plan__state__in=OPEN_STATES)
        signed = parts.exclude(plan__state=State.DRAFT).select_related("plan").order_by("plan_id")
        return {part.condition_id: part.plan for part in signed}

    def on(self, turn: Turn, la: Condition | None = None) -> Action:
        """Of several groups or locks it leads to the first. When that is done, the turn names the rest."""
        offer, conditions = TASKS[turn.task], (la,) if la else turn.conditions
        if turn.mended_by:
            return open_plan(turn.mended_by)
        match turn.task:
            case Task.SUPERSEDED | Task.ENDING:
                return lift(offer.label, conditions)
            case Task.OVERDUE | Task.CHANGE:
                return offer.on(conditions[0].pk)
            case Task.LOOK:
                return offer.on(turn.names[0])
            case Task.MEND_LOCK:
                lock = self._locks.get(turn.names[0])  # It may have been released this instant.
                return offer.on(lock) if lock else open_plan(turn.plan)
        return offer.on(turn.plan.pk)
