"""All plans, newest first."""

from django.db.models import Prefetch
from django.http import HttpResponse

from laplan.pages.common import Request, paginate, render_form
from laplan.pages.plans.forms import FilterForm
from laplan.plans.models import PlanCondition
from laplan.plans.search import search
from laplan.plans.workflow import PLANNERS


def plans(request: Request) -> HttpResponse:
    form = FilterForm(request.GET)
    form.is_valid()
    wanted = form.cleaned_data
    found = search(
        words=wanted.get("q", ""),
        state=wanted.get("state", ""),
        type=wanted.get("type", ""),
        made_by=request.user if wanted.get("mine") else None,
    )
    parts = Prefetch("parts", PlanCondition.objects.select_related("condition").order_by("pk"))
    context = {
        "form": form,
        "page": paginate(request, found.prefetch_related(parts), per_page=25),
        "may_plan": request.user.has_role(*PLANNERS),
    }
    return render_form(request, "plans/list.html", context)
