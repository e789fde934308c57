"""Readings, deviations to note, the relay house copies and the acceptance (§11.4, 12.4, 13.4)."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from laplan.accounts.models import Role
from laplan.errors import ServiceError
from laplan.pages.common import Request, current_revision, errors_on, posted, render_form, role_required
from laplan.pages.field.device import render_for_device
from laplan.pages.field.state import hindrance_to_begin
from laplan.pages.field.work import heading, offer_new_digest, plan_or_404
from laplan.pages.fields import SignatureForm
from laplan.pages.testing.forms import NoteForm, ReadingsForm
from laplan.pages.testing.sheet import lay_out, may_read, runs_of
from laplan.plans.models import Method, Outcome, Plan, RouteTest, SignatureKind, State
from laplan.plans.permissions import Action, allowed_actions, require
from laplan.plans.progress import current_sheet
from laplan.plans.register import railway_of
from laplan.plans.services import acceptance, deviations, testing

LISTED_BY_THE_PAGE = ("routes_left", "deviations_unnoted")


def sheet(request: Request, pk: int) -> HttpResponse:
    plan = plan_or_404(pk)
    if request.method != "POST":
        return _show(request, plan)
    form = _readings_form(plan, request.POST)
    if form.is_valid():
        with errors_on(form):
            require(request.user, plan, Action.READINGS)
        if not form.errors:
            _record(request, plan, form)
        if not form.errors:
            return redirect("testing:sheet", pk)
    plan = plan_or_404(pk)
    form.runs, form.round = runs_of(current_sheet(plan)), plan.switching_round
    return _show(request, plan, readings=form)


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
    form = SignatureForm(posted(request), initial={"digest": plan.digest})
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


def _readings_form(plan: Plan, data: Any = None) -> ReadingsForm:
    return ReadingsForm(data, runs=runs_of(current_sheet(plan)), round=plan.switching_round)


def _record(request: Request, plan: Plan, form: ReadingsForm) -> None:
    """Save each finished route. What cannot be saved stays on the form, with the reason."""
    outcomes, failed = [], False
    for entered in form.entered:
        name = entered.run.route.name
        if failed:
            words = _("Route %(route)s failed too, but the plan had already gone back. Tell the technician.")
            messages.error(request, words % {"route": name})
            continue
        with errors_on(form):
            test = testing.record_readings(
                actor=request.user, plan=plan, route=name, readings=entered.readings, train=entered.train
            )
            form.forget(entered.run)
            outcomes.append(test.outcome)
            failed = test.outcome == Outcome.FAILED
    for reason in form.unfinished:
        form.add_error(None, reason)
    if count := outcomes.count(Outcome.PASSED):
        words = ngettext("%(count)s route passed.", "%(count)s routes passed.", count)
        messages.success(request, words % {"count": count})
    if count := outcomes.count(Outcome.INCONCLUSIVE):
        words = ngettext(
            "%(count)s route must be tested again.", "%(count)s routes must be tested again.", count
        )
        messages.warning(request, words % {"count": count})


def _show(request: Request, plan: Plan, **forms: Any) -> HttpResponse:
    user, revision = request.user, current_revision(request)
    readings = forms.get("readings") or _readings_form(plan)
    tests = list(plan.route_tests.select_related("tested_by"))
    railway = railway_of(revision) if revision else None
    sections = lay_out(plan, user, readings, tests, railway, request.GET.get("again", ""))
    actions = allowed_actions(user, plan)
    masters = may_read(user, plan, Method.TRAIN)
    deviations = list(plan.deviations.select_related("cause_plan", "noted_by", "reported_by"))
    signatures = [each for each in plan.signatures.all() if each.stands_on(plan)]
    copies = {each.relay_house: each for each in signatures if each.kind == SignatureKind.COPY}
    names = _house_names(plan)
    left = [run for run in readings.runs if run.outcome != Outcome.PASSED]
    context = {
        **heading(plan),
        **_testers(tests),
        "note_form": NoteForm(initial={"digest": plan.digest}, auto_id="note_%s"),
        "accept_form": SignatureForm(initial={"digest": plan.digest}),
        **forms,
        "readings": readings,
        "sections": sections,
        "set_up": any(each["open"] and each["method"] == Method.INDICATOR for each in sections),
        "left": left,
        **{f"left_by_{each}": [run.route.name for run in left if run.method == each] for each in Method},
        "failed": tests[-1]
        if plan.state == State.SWITCHING and tests and tests[-1].outcome == "failed"
        else None,
        "deviations": deviations,
        "unnoted": sum(each.noted_at is None for each in deviations),
        "copies": [(house, names[house], copies.get(house)) for house in testing.indicator_groups(plan)],
        "acceptance": next((each for each in signatures if each.kind == SignatureKind.ACCEPTANCE), None),
        "may_note": masters and Action.NOTE_DEVIATIONS in actions,
        "may_sign_copy": Action.SIGN_COPY in actions,
        "may_accept": masters and Action.ACCEPT in actions,
    }
    context["hindrance"] = _hindrance(plan) if context["may_accept"] else ""
    if request.method == "POST":
        return render_form(request, "testing/sheet.html", context)
    return render_for_device(request, "testing/sheet.html", context)


def _house_names(plan: Plan) -> dict[str, str]:
    return {
        each["relay_house"]: each["relay_house_name"] or each["relay_house"]
        for each in plan.content["groups"]
    }


def _testers(tests: list[RouteTest]) -> dict[str, list[str]]:
    passed = [test for test in tests if test.outcome == Outcome.PASSED and not test.void]
    return {
        "trains": sorted({test.train for test in passed if test.method == Method.TRAIN}),
        "technicians": sorted({test.tested_by.name for test in passed if test.method == Method.INDICATOR}),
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
