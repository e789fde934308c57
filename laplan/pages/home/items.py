"""The inbox's rows, each with the one action that it offers."""

from dataclasses import dataclass

from django.urls import reverse
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from laplan.operations.overview.inbox import Item, Kind, Urgency
from laplan.pages.offers import ACKNOWLEDGE, TASKS, Action, Actions, Offer, lift, to_mend
from laplan.plans.turns import Task

OFFERS = {
    **{Kind(task): offer for task, offer in TASKS.items()},
    Kind.ALERT: Offer(_("Alert"), _("See the alert"), "board:board"),
    Kind.ACKNOWLEDGE: ACKNOWLEDGE,
    Kind.FAILED_LOCK: TASKS[Task.MEND_LOCK],
    Kind.CAUSE: Offer(_("Deviation with an open cause"), _("Record the cause"), "plans:cause"),
    Kind.RESTORE: Offer(_("Groups that no La needs"), _("Restore them"), "plans:lift"),
    Kind.INSPECTION: Offer(_("Inspection of locked points"), _("Record the inspection"), "locks:detail"),
    Kind.TRANSITION: Offer(_("La in a transition area"), _("Record what is agreed"), "transitions:plan"),
    Kind.APPROVAL: Offer(
        _("A validator approval is about to lapse"), _("Open the person"), "accounts:person"
    ),
    Kind.HANDOVER: Offer(_("Shift handover"), _("Read the handover"), "board:take_over"),
    Kind.REGISTER: Offer(_("Draft of the register"), _("Review the draft"), "register:draft"),
}
BARRED = Offer(_("Lifting to switch later"), _("See the plan"), "field:plan")
WAITING = Offer(_("Plan that waits for a lifting"), _("See the plan"), "plans:detail")


@dataclass(frozen=True)
class Line:
    item: Item
    title: Promise | str
    action: Action
    tone: str
    series: int | None = None
    more_nights: int = 0
    """Those of the series that the row also stands for."""


def line_for(item: Item, actions: Actions) -> Line:
    if item.awaits_lifting:
        return Line(item, WAITING.title, WAITING.on(item.target), "")
    if item.barred_until:
        return Line(item, BARRED.title, BARRED.on(item.target), "danger" if item.red else "")
    tone = "danger" if item.red else "warn" if item.urgency <= Urgency.NOW else ""
    return Line(item, OFFERS[item.kind].title, _action(item, actions), tone)


def _action(item: Item, actions: Actions) -> Action:
    offer = OFFERS[item.kind]
    if item.turn:
        return actions.on(item.turn, next(iter(item.conditions), None))
    if item.alert:
        return to_mend(item.alert) or Action(offer.label, f"{reverse(offer.view)}#alert-{item.target}")
    return lift(offer.label, groups=item.groups) if item.kind == Kind.RESTORE else offer.on(item.target)
