"""The agreement and the two notifications for a plan's La in transition areas."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _

from laplan.accounts.models import Role
from laplan.errors import Conflict
from laplan.operations import transitions
from laplan.operations.models import Step
from laplan.operations.transitions import Handover
from laplan.pages.common import Request, errors_on, render_form
from laplan.pages.fields import KmField
from laplan.plans.models import Plan
from laplan.plans.network.current import current_railway
from laplan.plans.texts import say
from laplan.plans.workflow import require_role, require_station


class NotificationForm(forms.Form):
    controller = forms.CharField(label=_("Traffic controller"))


class AgreementForm(NotificationForm):
    place = forms.CharField(label=_("Line or station"))
    speed = forms.IntegerField(label=_("Speed, km/h"))
    from_m = KmField(label=_("From km"))
    to_m = KmField(label=_("To km"))


def plan(request: Request, pk: int) -> HttpResponse:
    """Each step has a form of its own. `form` in a post names the one that was sent."""
    shown = get_object_or_404(Plan, pk=pk)
    cards, sent = [], None
    for handover in transitions.handovers_of(shown):
        steps = []
        for step in Step:
            form = _form(request, handover, step) if step in handover.steps_for(request.user) else None
            sent = form if form and form.is_bound else sent
            if form and form.is_valid():
                with errors_on(form):
                    _record(request, handover, step, form.cleaned_data)
                    messages.success(request, _("It is recorded."))
                    return redirect("transitions:plan", pk)
            steps.append({"step": step, "record": handover.records.get(step), "form": form})
        cards.append(
            {
                "handover": handover,
                "steps": steps,
                "reasons": [say(reason.message) for reason in handover.reasons],
                "lowest": transitions.lowest_speed(handover),
            }
        )
    if request.method == "POST" and sent is None:
        require_role(request.user, Role.STATION_MASTER)
        require_station(request.user, shown)
        raise Conflict(
            "wrong_state", _("This has already been recorded, or cannot be yet. Open the page again.")
        )
    return render_form(request, "transitions/plan.html", {"plan": shown, "cards": cards, "sent": sent})


def _form(request: Request, handover: Handover, step: Step) -> forms.Form:
    la, agreement = handover.condition, handover.records.get(Step.AGREEMENT)
    prefix = f"{la.pk}-{step}"
    data = request.POST if request.POST.get("form") == prefix else None
    if agreement:
        return NotificationForm(data, prefix=prefix, initial={"controller": agreement.controller})
    place = f"{la.line} {current_railway().line_names[la.line]}"
    initial = {"place": place, "speed": la.speed, "from_m": handover.from_m, "to_m": handover.to_m}
    return AgreementForm(data, prefix=prefix, initial=initial)


def _record(request: Request, handover: Handover, step: Step, typed: dict[str, Any]) -> None:
    if step == Step.AGREEMENT:
        transitions.record_agreement(actor=request.user, condition=handover.condition, **typed)
    else:
        transitions.record_notification(actor=request.user, condition=handover.condition, step=step, **typed)
