"""All plans, newest first."""

from django.db.models import Prefetch, Q
from django.http import HttpResponse

from laplan.pages.common import Request, paginate, render_form
from laplan.pages.plans.forms import OPEN, FilterForm
from laplan.plans.models import Plan, PlanCondition
from laplan.plans.models.plans import OPEN_STATES
from laplan.plans.workflow import PLANNERS


def plans(request: Request) -> HttpResponse:
    form = FilterForm(request.GET)
    form.is_valid()
    wanted, found = form.cleaned_data, Plan.objects.defer("order", "stations")
    if words := wanted.get("q"):
        caused = PlanCondition.objects.filter(condition__cause__icontains=words).values("plan")
        found = found.filter(Q(number__contains=words) | Q(pk__in=caused))
    if state := wanted.get("state"):
        found = found.filter(state__in=OPEN_STATES if state == OPEN else [state])
    if kind := wanted.get("type"):
        found = found.filter(type=kind)
    if wanted.get("mine"):
        found = found.filter(created_by=request.user)
    parts = Prefetch("parts", PlanCondition.objects.select_related("condition").order_by("pk"))
    context = {
        "form": form,
        "page": paginate(request, found.prefetch_related(parts), per_page=25),
        "may_plan": request.user.has_role(*PLANNERS),
    }
    return render_form(request, "plans/list.html", context)
