"""Recording that the fault coordinator has been told of a plan."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from laplan.accounts.models import Role
from laplan.pages.common import Request, errors_on, plan_or_404, posted, render_form, role_required
from laplan.pages.fields import LocalDateTimeField
from laplan.plans.services.alerts import acknowledge_plan
from laplan.plans.services.coordinator import LONGEST_NAME, tell_coordinator
from laplan.plans.workflow import PLANNERS


class TellingForm(forms.Form):
    coordinator = forms.CharField(label=_("Whom did you tell?"), max_length=LONGEST_NAME)
    told_at = LocalDateTimeField(
        label=_("When did you tell them?"), required=False, help_text=_("Leave it empty if it was just now.")
    )


@role_required(*PLANNERS)
def tell(request: Request, pk: int) -> HttpResponse:
    plan, form = plan_or_404(pk), TellingForm(posted(request))
    if not form.is_bound:
        return redirect("plans:detail", pk)
    if form.is_valid():
        with errors_on(form):
            tell_coordinator(
                actor=request.user, plan=plan, seen_event=request.seen_event, **form.cleaned_data
            )
            messages.success(request, _("It is recorded, and the PDF has a new edition."))
            return redirect("plans:detail", pk)
    return render_form(request, "plans/tell_coordinator.html", {"plan": plan, "form": form})


@require_POST
@role_required(Role.COORDINATOR)
def acknowledge(request: Request, pk: int) -> HttpResponse:
    plan = plan_or_404(pk)
    acknowledge_plan(actor=request.user, plan=plan, seen_event=request.seen_event)
    messages.success(request, _("You have acknowledged plan %(number)s.") % {"number": plan.number})
    return redirect("plans:detail", pk)
