"""Readings, deviations to note, the relay house copies and the acceptance (§11.4, 12.4, 13.4)."""

from typing import Any

from django.contrib import messages
from django.db.models import F, Q
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from laplan.accounts.models import Role, User
from laplan.errors import Invalid, ServiceError
from laplan.pages.common import (
    Request,
    current_revision,
    errors_on,
    plan_or_404,
    posted,
    render_form,
    role_required,
)
from laplan.pages.field.device import render_for_device
from laplan.pages.field.state import hindrance_to_begin
from laplan.pages.field.work import heading, offer_new_digest
from laplan.pages.fields import SignatureForm
from laplan.pages.plans.standing import Standings
from laplan.pages.testing.driver_report import OUTCOMES
from laplan.pages.testing.forms import AcceptanceForm, NoteForm, ReadingsForm, Run
from laplan.pages.testing.retests import retests
from laplan.pages.testing.sheet import View, lay_out, runs_of
from laplan.plans.models import Deviation, Event, Method, Outcome, Plan, RouteTest, SignatureKind, State
from laplan.plans.network.current import railway_of
from laplan.plans.onsite.blind import hidden_from
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.record.event_names import DRIVER_REPORT
from laplan.plans.services import acceptance, deviations, testing
from laplan.plans.services.testing import RouteReadings
from laplan.plans.versions.content import warns_of
from laplan.plans.workflow import PERMITS, Action, allowed_actions, require_role

LISTED_BY_THE_PAGE = ("routes_left", "deviations_unnoted")


def sheet(request: Request, pk: int) -> HttpResponse:
    plan = plan_or_404(pk)
    if "paper" in plan.content:  # Its test is on the paper plan.
        return redirect("plans:detail", pk)
    if request.method != "POST":
        return _show(request, plan)
    require_role(request.user, *PERMITS[Action.READINGS].roles)
    form = ReadingsForm(request.POST, runs=runs_of(current_sheet(plan)), round=plan.switching_round)
    if form.is_valid():
        _record(request, plan, form)
        if not form.errors:
            return redirect("testing:sheet", pk)
    return _show(request, plan_or_404(pk), readings=form)


@role_required(Role.STATION_MASTER)
def note(request: Request, pk: int) -> HttpResponse:
    plan = plan_or_404(pk)
    form = NoteForm(posted(request), initial={"digest": plan.digest}, auto_id="note_%s")
    if form.is_valid():
        with errors_on(form):
            deviations.note_deviations(actor=request.user, plan=plan, **form.cleaned_data)
            messages.success(request, _("The deviations are noted on the plan."))
            return redirect("testing:sheet", pk)
    offer_new_digest(form, plan)
    return _show(request, plan, note_form=form)


@role_required(Role.STATION_MASTER)
def accept(request: Request, pk: int) -> HttpResponse:
    plan = plan_or_404(pk)
    form = AcceptanceForm(posted(request), initial={"digest": plan.digest})
    if form.is_valid():
        with errors_on(form):
            acceptance.accept(actor=request.user, plan=plan, **form.cleaned_data)
            return redirect("testing:sheet", pk)
    offer_new_digest(form, plan)
    return _show(request, plan, accept_form=form)


@role_required(Role.TECHNICIAN)
def copy(request: Request, pk: int, house: str) -> HttpResponse:
    plan = plan_or_404(pk)
    form = SignatureForm(posted(request), initial={"digest": plan.digest})
    if form.is_valid():
        with errors_on(form):
            testing.sign_copy(actor=request.user, plan=plan, relay_house=house, **form.cleaned_data)
            messages.success(
                request, _("The copy is signed. Print the plan and leave it in the relay house.")
            )
            return redirect("testing:sheet", pk)
    offer_new_digest(form, plan)
    groups = testing.indicator_groups(plan).get(house, set())
    if not groups and not form.errors:
        raise Http404
    tests = {test.route: test for test in plan.route_tests.filter(method=Method.INDICATOR, void=False)}
    routes = [
        (route.name, tests.get(route.name))
        for route in current_sheet(plan)
        if any(line.step["relay_group"] in groups for line in route.lines)
    ]
    context = {**heading(plan), "form": form, "house": _house_names(plan).get(house, house), "routes": routes}
    return render_form(request, "testing/copy.html", context)


def _save(user: User, plan: Plan, form: ReadingsForm) -> list[RouteTest]:
    """The service sees every reading first. If it wants whole routes, it is given those alone."""

    def save(entered: list[tuple[Run, RouteReadings]]) -> list[RouteTest]:
        runs = [read for _run, read in entered]
        tests = testing.record_runs(actor=user, plan=plan, runs=runs, round=form.cleaned_data["round"])
        for run, _read in entered:
            form.forget(run)
        return tests

    try:
        return save(form.entered)
    except Invalid:
        if not form.unfinished:
            raise
    for reason in form.unfinished.values():
        form.add_error(None, reason)
    return save([(run, read) for run, read in form.entered if run.key not in form.unfinished])


def _record(request: Request, plan: Plan, form: ReadingsForm) -> None:
    """What cannot be saved stays on the form, with the reason."""
    reports = Event.objects.filter(action=DRIVER_REPORT, username=request.user.username)
    outcomes, reported = [], reports.count()
    with errors_on(form):
        outcomes = [test.outcome for test in _save(request.user, plan, form)]
    if form.errors and reports.count() > reported:
        messages.add_message(request, *OUTCOMES[Outcome.FAILED])
    if count := outcomes.count(Outcome.PASSED):
        words = ngettext("%(count)s route passed.", "%(count)s routes passed.", count)
        messages.success(request, words % {"count": count})
    if count := outcomes.count(Outcome.INCONCLUSIVE):
        words = ngettext(
            "%(count)s route must be tested again.", "%(count)s routes must be tested again.", count
        )
        messages.warning(request, words % {"count": count})


def _show(request: Request, plan: Plan, **forms: Any) -> HttpResponse:
    """The sheet as it now stands, with the form that was refused, if any."""
    user, revision = request.user, current_revision(request)
    tests = list(plan.route_tests.annotate(tester=F("tested_by__name")))
    runs = runs_of(current_sheet(plan))
    readings = forms.get("readings") or ReadingsForm(None, runs=runs, round=plan.switching_round)
    readings.runs = runs
    held = Standings(user, [plan]).held_by(plan) if plan.state == State.ACCEPTED else []
    hidden = hidden_from(user) if plan.begun_at else frozenset()
    view = View(plan, user, request.GET.get("again", ""), hidden, retests(held) if held else None)
    sections = lay_out(view, readings, tests, railway_of(revision) if revision else None)
    left = [run for run in runs if run.outcome != Outcome.PASSED]
    names = {"reporter": F("reported_by__name"), "noter": F("noted_by__initials")}
    found = Deviation.objects.filter(Q(note_on=plan) | Q(plan=plan, withdrawn_at__isnull=False))
    shown = list(found.annotate(**names, cause_number=F("cause_plan__number")))
    context = {
        **heading(plan),
        **_testers(tests),
        **_signatures(plan),
        **_offers(user, plan),
        **forms,
        "refused": list(forms.values()),
        "sections": sections,
        "set_up": any(each["open"] and each["method"] == Method.INDICATOR for each in sections),
        "left": left,
        **{f"left_by_{each}": [run.route.name for run in left if run.method == each] for each in Method},
        "failed": testing.runs_sent_back(plan),
        "deviations": [each for each in shown if each.relay_group not in hidden],
        "unnoted": sum(not (each.noted_at or each.withdrawn_at) for each in shown),
        "held": held,
        "unsecured": any(not each.assessment.secured for each in held),
        "round": readings["round"],
        "old_round": str(readings["round"].value() or "") not in ("", str(plan.switching_round)),
    }
    if request.method == "POST":
        return render_form(request, "testing/sheet.html", context)
    return render_for_device(request, "testing/sheet.html", context)


def _offers(user: User, plan: Plan) -> dict[str, object]:
    """What this person may do besides entering readings."""
    actions, digest = allowed_actions(user, plan), {"digest": plan.digest}
    offers: dict[str, object] = {"may_sign_copy": Action.SIGN_COPY in actions}
    if Action.NOTE_DEVIATIONS in actions and user.serves(plan.stations):
        offers |= {"may_note": True, "note_form": NoteForm(initial=digest, auto_id="note_%s")}
    if Action.ACCEPT in actions and user.serves(plan.stations):
        offers |= {
            "may_accept": True,
            "accept_form": AcceptanceForm(initial=digest),
            "beyond_hkt": warns_of(plan.content, "no_hkt"),
            "hindrance": _hindrance(plan),
        }
    return offers


def _signatures(plan: Plan) -> dict[str, object]:
    houses, names = testing.indicator_groups(plan), _house_names(plan)
    signatures = plan.signatures.all() if houses or plan.state == State.ACCEPTED else []
    standing = {(each.kind, each.relay_house): each for each in signatures if each.stands_on(plan)}
    return {
        "copies": [(house, names[house], standing.get((SignatureKind.COPY, house))) for house in houses],
        "copy_unsigned": any((SignatureKind.COPY, house) not in standing for house in houses),
        "acceptance": standing.get((SignatureKind.ACCEPTANCE, "")),
    }


def _house_names(plan: Plan) -> dict[str, str]:
    return {
        each["relay_house"]: each["relay_house_name"] or each["relay_house"]
        for each in plan.content["groups"]
    }


def _testers(tests: list[Any]) -> dict[str, list[str]]:
    passed = [test for test in tests if test.outcome == Outcome.PASSED and not test.void]
    return {
        "trains": sorted({test.train for test in passed if test.method == Method.TRAIN}),
        "technicians": sorted({test.tester for test in passed if test.method == Method.INDICATOR}),
    }


def _hindrance(plan: Plan) -> str:
    """What stands in the way of acceptance besides routes and notes."""
    if plan.begun_at is None:
        return hindrance_to_begin(plan)
    try:
        acceptance.require_acceptable(plan)
    except ServiceError as refusal:
        return "" if refusal.code in LISTED_BY_THE_PAGE else refusal.message
    return ""
