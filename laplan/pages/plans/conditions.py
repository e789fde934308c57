"""One La: how it stands, its plans, and the ways to change it."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.pages.common import Request, errors_on, posted, render_form
from laplan.pages.plans.forms import PeriodForm
from laplan.plans.calculation.claims import surroundings
from laplan.plans.models import Condition, ConditionState
from laplan.plans.selectors import superseded_conditions
from laplan.plans.services.conditions import change_period
from laplan.plans.status import status_of, with_status
from laplan.plans.workflow import PLANNERS, require_role


def condition(request: Request, pk: int) -> HttpResponse:
    """A post changes the period."""
    shown = get_object_or_404(with_status(Condition.objects.all()), pk=pk)
    form = PeriodForm(posted(request), initial={"starts": shown.starts, "ends": shown.ends})
    if form.is_bound:
        require_role(request.user, *PLANNERS)
    if form.is_valid():
        with errors_on(form):
            change_period(
                actor=request.user, condition=shown, seen_event=request.seen_event, **form.cleaned_data
            )
            messages.success(request, _("The period is changed, and all who hold the plan are told."))
            return redirect("plans:condition", pk)
    in_force = shown.state == ConditionState.IN_FORCE
    connected = surroundings((), [shown]).conditions if in_force else ()
    context = {
        "la": shown,
        "status": status_of(shown, timezone.now()),
        "form": form,
        "may_change": in_force and request.user.has_role(*PLANNERS),
        "connected": [each for each in connected if each != shown],
        "parts": shown.parts.select_related("plan").order_by("-plan_id"),
        "successors": shown.successors.exclude(state=ConditionState.WITHDRAWN).select_related("holder"),
        "superseded": superseded_conditions().filter(pk=pk).exists(),
    }
    return render_form(request, "plans/condition.html", context)
