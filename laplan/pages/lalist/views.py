"""A day's La list: on screen, as files, and what the coordinator and planners do to it."""

from datetime import date, timedelta

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from laplan.accounts.models import Role
from laplan.errors import Invalid
from laplan.operations.la_list import exports, services
from laplan.operations.la_list.days import bounds, local, today
from laplan.operations.la_list.rows import USUAL_ENTRIES
from laplan.operations.la_list.selectors import COLUMNS, day_list, standing_entries
from laplan.operations.models import ListEntry
from laplan.pages.common import Request, errors_on, posted, render_form, role_required
from laplan.pages.documents.views import pdf_response
from laplan.pages.lalist.forms import DayForm, EntryForm, IssueForm, WithdrawalForm
from laplan.pages.once import makes_something
from laplan.plans.network.current import current_railway
from laplan.plans.unseen import MOVES
from laplan.plans.workflow import PLANNERS
from stations.export import WORKBOOK_TYPE

CHANGES_LIST = MOVES | Q(action__in=("add_entry", "withdraw_entry", "change_period"))


def day(request: Request) -> HttpResponse:
    """A post issues the list."""
    picker = _picker(request)
    if not picker.is_valid():
        return render_form(request, "lalist/day.html", {"picker": picker})
    shown, form = picker.cleaned_data["date"], IssueForm(posted(request))
    if form.is_valid():
        with errors_on(form):
            services.issue_list(actor=request.user, day=shown, **form.cleaned_data)
            messages.success(request, _("The list is issued. Later changes make a “Rettelse til La”."))
            return _back_to(shown)
    listed, may_add = day_list(shown), request.user.has_role(*PLANNERS)
    context = {
        "picker": picker,
        "form": form,
        "list": listed,
        "columns": COLUMNS,
        "today": today(),
        "previous": shown - timedelta(days=1),
        "next": shown + timedelta(days=1),
        "may_add": may_add,
        "may_issue": request.user.has_role(Role.COORDINATOR) and not (listed.issued or listed.is_past),
        "withdrawable": set(standing_entries(shown).values_list("pk", flat=True)) if may_add else (),
    }
    return render_form(request, "lalist/day.html", context, CHANGES_LIST)


@require_safe
def pdf(request: Request) -> HttpResponse:
    return pdf_response(exports.list_pdf(day_list(_asked_day(request))))


@require_safe
def workbook(request: Request) -> HttpResponse:
    listed = day_list(_asked_day(request))
    disposition = content_disposition_header(True, f"{exports.file_stem(listed)}.xlsx")
    return HttpResponse(
        exports.list_workbook(listed), WORKBOOK_TYPE, headers={"Content-Disposition": disposition}
    )


@role_required(*PLANNERS)
@makes_something
def add_entry(request: Request) -> HttpResponse:
    shown = _asked_day(request)
    starts, ends = bounds(shown)
    form = EntryForm(posted(request), railway=current_railway(), initial={"starts": starts, "ends": ends})
    if form.is_valid():
        with errors_on(form):
            entry = services.add_entry(actor=request.user, **form.cleaned_data)
            messages.success(request, _("The entry is added."))
            return _back_to(local(entry.starts).date())
    return render_form(request, "lalist/entry.html", {"form": form, "usual": USUAL_ENTRIES, "day": shown})


@role_required(*PLANNERS)
def withdraw_entry(request: Request, pk: int) -> HttpResponse:
    entry, shown = get_object_or_404(ListEntry, pk=pk), _asked_day(request)
    form = WithdrawalForm(posted(request))
    if form.is_valid():
        with errors_on(form):
            services.withdraw_entry(actor=request.user, entry=entry, **form.cleaned_data)
            messages.success(request, _("The entry is withdrawn."))
            return _back_to(shown)
    return render_form(request, "lalist/withdraw.html", {"form": form, "entry": entry, "day": shown})


def _picker(request: Request) -> DayForm:
    return DayForm({"date": request.GET.get("date") or today().isoformat()})


def _asked_day(request: Request) -> date:
    picker = _picker(request)
    if not picker.is_valid():
        raise Invalid("invalid_request", _("Write the date as YYYY-MM-DD."), field="date")
    return picker.cleaned_data["date"]


def _back_to(shown: date) -> HttpResponse:
    return redirect(f"{reverse('lalist:day')}?date={shown}")
