"""The archive of plans and the state at a past time, on screen and as files."""

from django.db.models import Prefetch
from django.http import HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from laplan.operations.overview import exports, history
from laplan.pages.board.forms import MomentForm, SearchForm
from laplan.pages.board.picture import counts_of, figures_of
from laplan.pages.board.rows import alert_rows, la_rows
from laplan.pages.common import Request, current_revision, paginate, render_form
from laplan.pages.missing import Reader
from laplan.plans.models import PlanCondition
from laplan.plans.network.current import railway_of
from laplan.plans.network.route_wording import prefer_revision
from laplan.plans.search import search


@require_safe
def plans(request: Request) -> HttpResponse:
    revision = current_revision(request)
    form = SearchForm(request.GET, dict(railway_of(revision).line_names) if revision else {})
    if not form.is_valid():
        return render_form(request, "board/archive.html", {"form": form})
    found = search(**form.cleaned_data)
    if request.GET.get("export") in exports.CONTENT_TYPES:
        return _download(request, exports.archive_sheets(found), f"laplan-{timezone.localdate()}")
    parts = Prefetch("parts", PlanCondition.objects.select_related("condition").order_by("pk"))
    page = paginate(request, found.prefetch_related(parts), per_page=25)
    return render_form(request, "board/archive.html", {"form": form, "page": page})


@require_safe
def past(request: Request) -> HttpResponse:
    moment = timezone.now()
    form = MomentForm(request.GET if "at" in request.GET else None, initial={"at": moment})
    if form.is_bound:
        if not form.is_valid():
            return render_form(request, "board/past.html", {"form": form})
        moment = form.cleaned_data["at"]
    reader = Reader(request.user)
    hidden = reader.hidden
    state = history.state_at(moment, hidden)
    prefer_revision(moment)
    if request.GET.get("export") in exports.CONTENT_TYPES:
        name = f"laplan-{timezone.localtime(moment):%Y-%m-%d-%H%M}"
        return _download(request, exports.past_sheets(state, hidden), name)
    context = {
        "past": state,
        "all_la": la_rows(state.la, reader),
        "counts": counts_of(state.la),
        "alerts": alert_rows(state.alerts, state.la),
        "figures": figures_of(state.revision, state.la),
    }
    return render_form(request, "board/past.html", {**context, "form": form, "hidden": hidden})


def _download(request: Request, sheets: list[exports.Sheet], name: str) -> HttpResponse:
    form = request.GET["export"]
    response = HttpResponse(exports.as_file(sheets, form), content_type=exports.CONTENT_TYPES[form])
    response["Content-Disposition"] = content_disposition_header(True, f"{name}.{form}") or ""
    return response
