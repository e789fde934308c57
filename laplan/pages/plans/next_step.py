"""What a plan waits for, and the one thing that this reader can do about it."""

from dataclasses import dataclass

from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from laplan.operations.follow_ups import needs_of
from laplan.pages.plans.overview import Overview
from laplan.plans.models import State
from laplan.plans.workflow import Action


@dataclass(frozen=True)
class NextStep:
    text: str
    label: str = ""
    url: str = ""
    """Empty when the turn is someone else's."""
    posts: bool = False


def next_step(page: Overview) -> NextStep:
    plan = page.plan

    def step(text: str, action: Action, label: str, view: str, posts: bool = False) -> NextStep:
        return NextStep(text, label, reverse(view, args=[plan.pk]) if action in page.may else "", posts)

    if plan.replaced_by_id:
        label = _("Open plan %(number)s") % {"number": plan.replaced_by}
        text = _("Nothing more is done on this plan.")
        return NextStep(text, label, reverse("plans:detail", args=[plan.replaced_by_id]))
    needs = needs_of(page.alerts) if Action.FOLLOW_UP in page.may else []
    if needs and needs[0].mended_by != plan:
        text = _("The La is not secured. A follow-up plan takes it over from how the switches stand.")
        if made := needs[0].mended_by:
            label = _("Open plan %(number)s") % {"number": made}
            return NextStep(text, label, reverse("plans:detail", args=[made.pk]))
        return step(text, Action.FOLLOW_UP, _("Make a follow-up plan"), "plans:follow_up", posts=True)
    if plan.state in (State.READY, State.AWAITING_TEST) and page.unconfirmed_locks:
        text = _("The station master must first confirm that points %(points)s are locked.")
        points = ", ".join(page.unconfirmed_locks)
        return step(text % {"points": points}, Action.CONFIRM_LOCKS, _("Confirm the locks"), "locks:confirm")

    match plan.state:
        case State.DRAFT if page.content["findings"]:
            return NextStep(_("The plan cannot be signed until the independent check passes."))
        case State.DRAFT:
            return NextStep(_("A planner reads the plan and signs it."))
        case State.AWAITING_VALIDATION:
            text = _("A validator who had no part in the plan checks the calculation.")
            return step(text, Action.VALIDATE, _("Check the calculation"), "plans:review")
        case State.SWITCHING if Action.FOUND not in page.may and _has_deviations_to_note(page):
            text = _("The technician is switching, and has found deviations for you to note.")
            return step(text, Action.NOTE_DEVIATIONS, _("Note the deviations"), "testing:sheet")
        case State.READY:
            text = _("A technician turns the switches. Until then, nothing protects a new La.")
            if plan.is_lifting:
                text = _("A technician turns the switches back. The La stays in force until that is tested.")
            return step(text, Action.FOUND, _("Begin switching"), "field:plan")
        case State.SWITCHING:
            text = _("The technician turns the remaining groups and signs.")
            return step(text, Action.FOUND, _("Go on switching"), "field:plan")
        case State.AWAITING_TEST:
            text = _("Every route is tested, and the station master accepts the plan.")
            return step(text, Action.READINGS, _("Open the test sheet"), "testing:sheet")
        case State.ACCEPTED if plan.is_lifting and not plan.received_at:
            text = _("The lifting is accepted, and goes to the fault coordinator.")
            return step(text, Action.RECEIVE, _("Confirm receipt"), "plans:receive", posts=True)
        case State.ACCEPTED if page.superseded:
            text = _("The new La is secured. Now lift the old one, which it takes the place of.")
            return _lifting(page, text, _("Lift the old La"), {"condition": page.superseded})
        case State.ACCEPTED if page.in_force:
            text = _("The La stays in force until a lifting plan is accepted. The clock lifts nothing.")
            # Of several, none is ticked beforehand: lifting one too many takes a protection away.
            how = "condition" if len(page.in_force) == 1 else "near"
            return _lifting(page, text, _("Lift La"), {how: page.in_force})
    return NextStep(_("Nothing more is done on this plan."))


def _has_deviations_to_note(page: Overview) -> bool:
    return Action.NOTE_DEVIATIONS in page.may and any(not each.noted_at for each in page.deviations)


def _lifting(page: Overview, text: str, label: str, query: dict[str, list[int]]) -> NextStep:
    url = f"{reverse('plans:lift')}?{urlencode(query, doseq=True)}"
    return NextStep(text, label, url if page.is_planner else "")
