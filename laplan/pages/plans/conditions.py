"""One La: how it stands, its plans, and the ways to change it."""

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from laplan.accounts.models import Role
from laplan.pages.common import Request, errors_on, posted, render_form, role_required
from laplan.pages.plans.forms import PeriodForm
from laplan.pages.plans.next_step import next_steps
from laplan.pages.plans.overview import Overview
from laplan.pages.plans.standing import Standings, lifting_waits_for
from laplan.pages.testing.driver_report import OUTCOMES, DriverReportForm
from laplan.plans.calculation.claims import surroundings
from laplan.plans.models import Condition, ConditionState
from laplan.plans.services.conditions import change_period, stale_liftings
from laplan.plans.services.driver_reports import report_reading
from laplan.plans.turns import Task
from laplan.plans.workflow import PLANNERS, require_role

STAYS_LISTED = gettext_lazy(
    "Even with a shorter period, the La stays on the drivers' La list until the latest end that it has had, "
    "since its switches still stand. Only a lifting takes it off earlier."
)


def condition(request: Request, pk: int) -> HttpResponse:
    """A post changes the period."""
    shown = get_object_or_404(Condition, pk=pk)
    form = _period_form(posted(request), shown)
    if form.is_bound:
        require_role(request.user, *PLANNERS)
    if form.is_valid():
        with errors_on(form):
            changed = change_period(
                actor=request.user, condition=shown, seen_event=request.seen_event, **form.cleaned_data
            )
            messages.success(request, _("The period is changed, and all who hold the plan are told."))
            _warn_of_period(request, shown, changed)
            return redirect("plans:condition", pk)
    return _show(request, shown, form, DriverReportForm(None, la=shown))


def _warn_of_period(request: Request, before: Condition, la: Condition) -> None:
    if la.ends and (before.ends is None or la.ends < before.ends.replace(second=0, microsecond=0)):
        messages.warning(request, STAYS_LISTED)
    for plan in stale_liftings(la):
        message = _(
            "The lifting in plan %(number)s is out of date, since the La is prolonged. "
            "It must be recalculated or cancelled."
        )
        messages.warning(request, message % {"number": plan.number})


@role_required(Role.STATION_MASTER)
def driver_report(request: Request, pk: int) -> HttpResponse:
    shown = get_object_or_404(Condition, pk=pk)
    report = DriverReportForm(posted(request), la=shown)
    if not report.is_bound:
        return redirect("plans:condition", pk)
    if report.is_valid():
        with errors_on(report):
            outcome = report_reading(actor=request.user, **report.arguments)
            messages.add_message(request, *OUTCOMES[outcome])
            return redirect("plans:condition", pk)
    return _show(request, shown, _period_form(None, shown), report)


def _period_form(data: QueryDict | None, la: Condition) -> PeriodForm:
    return PeriodForm(data, initial={"starts": la.starts, "ends": la.ends})


def _show(request: Request, la: Condition, form: PeriodForm, report: DriverReportForm) -> HttpResponse:
    standings, user = Standings(request.user, shown=[la.pk]), request.user
    standing = standings.of(la.pk)
    turns = [turn for turn in standings.turns[la.holder_id] if la in turn.conditions]
    connected = surroundings((), [la]).conditions if standing.in_force else ()
    reports = standing.in_force and user.has_role(Role.STATION_MASTER) and user.serves(la.holder.stations)
    lifting = standings.reader.actions.liftings.get(la.pk)
    waits_for = lifting_waits_for([la]) if standing.in_force else ""
    superseded = any(turn.task == Task.SUPERSEDED for turn in turns)
    has_signed_successor = any(each.supersedes_id == la.pk for each in standings.announced)
    successors = la.successors.exclude(state=ConditionState.WITHDRAWN).select_related("holder")
    context = {
        "la": standing.la,
        "standing": standing,
        "form": form,
        "report": report if report.is_bound or (reports and report.places) else None,
        "may_change": standing.in_force and user.has_role(*PLANNERS),
        "connected": [each for each in connected if each != la],
        "parts": la.parts.select_related("plan").order_by("-plan_id"),
        "successors": successors,
        "ends_with_successor": any(each.ends_old and not each.accepted_at for each in successors),
        "superseded": superseded or (has_signed_successor and not waits_for),
        "overdue": any(turn.task == Task.OVERDUE for turn in turns),
        "waits_for": waits_for,
        "lifting": lifting,
        "lifting_steps": next_steps(Overview(user, lifting.pk)) if lifting else [],
        "stays_listed": STAYS_LISTED,
    }
    return render_form(request, "plans/condition.html", context)
