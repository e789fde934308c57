"""The plan page, and the planner's actions on it."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from laplan.pages.common import (
    Request,
    SignatureForm,
    errors_on,
    plan_or_404,
    posted,
    render_form,
    role_required,
)
from laplan.pages.field.work import offer_new_digest
from laplan.pages.once import makes_something
from laplan.pages.plans.editor import is_editable
from laplan.pages.plans.forms import ReasonForm
from laplan.pages.plans.next_step import next_steps
from laplan.pages.plans.overview import Overview
from laplan.plans.calculation.proposal import Order
from laplan.plans.models import Plan
from laplan.plans.services import acceptance, approval, planning
from laplan.plans.services.raising import successor_hindrance
from laplan.plans.services.steps import freshness_in_full, why_stale
from laplan.plans.turns import Task
from laplan.plans.workflow import PERMITS, PLANNERS, Action, allowed_actions, require


class PlanSignatureForm(SignatureForm):
    before_end = forms.BooleanField(
        label=gettext_lazy(
            "The La is to be lifted before its end: its cause is gone, or another La has taken its place."
        ),
        required=False,
    )


def detail(request: Request, pk: int, form: forms.Form | None = None) -> HttpResponse:
    """`form` is that of an action that was refused."""
    page = Overview(request.user, pk)
    plan, steps = page.plan, next_steps(page)
    context: dict[str, Any] = {
        "page": page,
        "plan": plan,
        "steps": steps,
        "follow_up_due": any(step.task == Task.FOLLOW_UP for step in steps),
        "editable": Action.EDIT in page.may and is_editable(plan),
        "form": form,
    }
    if Action.SIGN in page.may and not page.content["findings"]:
        context["signature"] = signature_form(plan, form, PlanSignatureForm)
        context["steps"] = [step for step in steps if step.task not in (Task.DRAFT, Task.REJECTED)]
        context["hindrance"] = successor_hindrance(Order.of(plan)) if plan.is_lifting else None
    return render_form(request, "plans/detail.html", context)


def signature_form(
    plan: Plan, refused: forms.BaseForm | None, kind: type[SignatureForm] = SignatureForm
) -> SignatureForm:
    """On the digest of what the page now shows, also when an earlier attempt was refused."""
    if not isinstance(refused, SignatureForm):
        return kind(initial={"digest": plan.digest})
    offer_new_digest(refused, plan)
    return refused


def staleness(plan: Plan) -> str:
    """Why a plan that has not been begun would now be refused, if it would."""
    if not plan.is_open or plan.begun_at:
        return ""
    return why_stale(plan, freshness_in_full(plan))


def freshness(request: Request, pk: int) -> HttpResponse:
    """Repeating the calculation takes longer than the page, so the page asks for it afterwards."""
    plan = plan_or_404(pk)
    may = Action.RECALCULATE in allowed_actions(request.user, plan)
    return render(request, "plans/stale.html", {"plan": plan, "stale": staleness(plan), "may": may})


def events(request: Request, pk: int) -> HttpResponse:
    page = Overview(request.user, pk)
    return render_part(request, "plans/events.html", {"page": page, "plan": page.plan})


def render_part(request: Request, template: str, context: dict[str, Any]) -> HttpResponse:
    """A part that the plan page loads afterwards. Without script it is a page of its own."""
    return render(
        request, template if request.htmx else "plans/part_alone.html", context | {"part": template}
    )


@role_required(*PLANNERS)
def sign(request: Request, pk: int) -> HttpResponse:
    form = PlanSignatureForm(posted(request))
    return _act(request, pk, form, approval.sign, _("You have signed plan %(number)s."))


@role_required(*PLANNERS)
def recalculate(request: Request, pk: int) -> HttpResponse:
    done = _("Plan %(number)s is recalculated. Read it before you sign.")
    service = partial(planning.recalculate, seen_event=request.seen_event)
    return _act(request, pk, forms.Form(posted(request)), service, done)


@role_required(*PLANNERS)
@makes_something
def follow_up(request: Request, pk: int) -> HttpResponse:
    done = _("Follow-up plan %(number)s is made. Read it before you sign.")
    service = partial(planning.create_follow_up, seen_event=request.seen_event)
    return _act(request, pk, forms.Form(posted(request)), service, done)


@role_required(*PERMITS[Action.RECEIVE].roles)
def receive(request: Request, pk: int) -> HttpResponse:
    done = _("You have received the lifting in plan %(number)s.")
    return _act(request, pk, forms.Form(posted(request)), acceptance.receive_lifting, done)


def _act(
    request: Request, pk: int, form: forms.Form, service: Callable[..., Plan], done: str
) -> HttpResponse:
    if not form.is_bound:
        return redirect("plans:detail", pk)
    if form.is_valid():
        with errors_on(form):
            plan = service(actor=request.user, plan=plan_or_404(pk), **form.cleaned_data)
            messages.success(request, done % {"number": plan.number})
            return redirect("plans:detail", plan.pk)
    return detail(request, pk, form)


@role_required(*PLANNERS)
def cancel(request: Request, pk: int) -> HttpResponse:
    plan, form = plan_or_404(pk), ReasonForm(posted(request))
    if not form.is_bound:
        require(request.user, plan, Action.CANCEL)
    if form.is_valid():
        with errors_on(form):
            planning.cancel(actor=request.user, plan=plan, seen_event=request.seen_event, **form.cleaned_data)
            return redirect("plans:detail", pk)
    return render_form(request, "plans/cancel.html", {"plan": plan, "form": form})
