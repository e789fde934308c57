"""What a plan waits for, in words, with the actions that are this reader's."""

from dataclasses import dataclass

from django.urls import reverse
from django.utils.functional import Promise
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from laplan.pages.offers import TASKS, Action, lift, open_plan
from laplan.pages.plans.overview import Overview
from laplan.pages.plans.standing import lifting_waits_for
from laplan.plans.models import State
from laplan.plans.services.raising import raise_hindrance
from laplan.plans.texts import say
from laplan.plans.turns import Task, Turn

WORDS = {
    **dict.fromkeys((Task.DRAFT, Task.REJECTED), _("A planner reads the plan and signs it.")),
    Task.STALE: _("The plan is out of date. A planner recalculates or cancels it."),
    Task.VALIDATE: _("A validator who had no part in the plan checks the calculation."),
    Task.SWITCH: _("A technician turns the switches. Until then, nothing protects a new La."),
    Task.GO_ON_SWITCHING: _("The technician turns the remaining groups and signs."),
    Task.TEST: _("Every route is tested, and the station master accepts the plan."),
    Task.RECEIVE: _("The lifting is accepted, and goes to the fault coordinator."),
    Task.FOLLOW_UP: _("The La is not secured. A follow-up plan takes it over from how the switches stand."),
    Task.ENDING: _("The La ends soon. It stays in force until a lifting plan is accepted."),
    Task.SUPERSEDED: _("The new La is secured. Now lift the old one, which it takes the place of."),
}
"""Any other task goes by its title."""

NOTHING_MORE = _("Nothing more is done on this plan.")


@dataclass(frozen=True)
class NextStep:
    text: Promise | str
    action: Action | None = None
    """None when the turn is someone else's, or its time has not come."""
    task: Task | None = None
    whose: str = ""


def next_steps(page: Overview) -> list[NextStep]:
    plan = page.plan
    if plan.replaced_by:
        return [NextStep(NOTHING_MORE, open_plan(plan.replaced_by))]
    steps = [_step(page, turn) for turn in page.turns if not (turn.task == Task.SWITCH and turn.names)]
    if plan.state == State.ACCEPTED:
        if waiting := lifting_waits_for(page.to_be_lifted):
            steps.append(NextStep(waiting))
        elif page.in_force and not steps:
            steps.append(_lifting(page))
    return steps or [NextStep(NOTHING_MORE)]


def _step(page: Overview, turn: Turn) -> NextStep:
    if turn.waiting and turn.task in (Task.SWITCH, Task.TEST):
        return NextStep(say(turn.waiting))
    if turn.task == Task.SWITCH and (hindrance := raise_hindrance(page.plan)):
        return NextStep(hindrance.message)
    mine = turn.is_for(page.user) and turn.task not in (Task.DRAFT, Task.REJECTED, Task.REPLAN, Task.STALE)
    action = page.standings.reader.actions.on(turn) if mine else None
    whose = " / ".join(str(role.label) for role in turn.roles)
    return NextStep(_words(page, turn), action, turn.task, whose)


def _words(page: Overview, turn: Turn) -> Promise | str:
    match turn.task:
        case Task.DRAFT | Task.REJECTED if page.content["findings"]:
            return _("The plan cannot be signed until the independent check passes.")
        case Task.LOCKS:
            text = _("The station master must first confirm that points %(points)s are locked.")
            return text % {"points": ", ".join(turn.names)}
        case Task.SWITCH if page.plan.is_lifting:
            return _("A technician turns the switches back. The La stays in force until that is tested.")
    return WORDS.get(turn.task) or f"{TASKS[turn.task].title}."


def _lifting(page: Overview) -> NextStep:
    """Of several, none is ticked beforehand: lifting one too many takes a protection away."""
    text = _("The La stays in force until a lifting plan is accepted. The clock lifts nothing.")
    if not page.is_planner:
        return NextStep(text)
    if len(page.in_force) == 1:
        signed = page.standings.reader.actions.liftings.get(page.in_force[0].pk)
        return NextStep(text, open_plan(signed) if signed else lift(_("Lift La"), page.in_force))
    near = urlencode({"near": [la.pk for la in page.in_force]}, doseq=True)
    return NextStep(text, Action(_("Lift La"), f"{reverse('plans:lift')}?{near}"))
