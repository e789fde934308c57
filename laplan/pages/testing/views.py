"""Readings, deviations to note, the relay house copies and the acceptance (§11.4, 12.4, 13.4)."""

from typing import Any

from django.contrib import messages
from django.db.models import F
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from laplan.accounts.models import Role, User
from laplan.errors import ServiceError
from laplan.hkt.model import Position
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
from laplan.pages.testing.forms import NoteForm, ReadingsForm
from laplan.pages.testing.sheet import lay_out, runs_of
from laplan.plans.models import Method, Outcome, Plan, SignatureKind, State
from laplan.plans.network.current import railway_of
from laplan.plans.onsite.sheet import current_sheet, sheet_of
from laplan.plans.services import acceptance, deviations, testing
from laplan.plans.workflow import Action, allowed_actions, require

SET_TO = ("relay_group", "target", "planned")
LISTED_BY_THE_PAGE = ("routes_left", "deviations_unnoted")


def sheet(request: Request, pk: int) -> HttpResponse:
    plan = plan_or_404(pk)
    if "paper" in plan.content:  # Its test is on the paper plan.
        return redirect("plans:detail", pk)
    if request.method != "POST":
        return _show(request, plan)
    form = ReadingsForm(request.POST, runs=runs_of(current_sheet(plan)), round=plan.switching_round)
    if form.is_valid():
        with errors_on(form):
            require(request.user, plan, Action.READINGS)
        if not form.errors:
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


def _record(request: Request, plan: Plan, form: ReadingsForm) -> None:
    """Save each finished route. What cannot be saved stays on the form, with the reason."""
    outcomes = []
    if form.entered:
        with errors_on(form):
            tests = testing.record_runs(
                actor=request.user, plan=plan, runs=[read for _run, read in form.entered]
            )
            outcomes = [test.outcome for test in tests]
            for run, _read in form.entered:
                form.forget(run)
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
    """The sheet as it now stands, with the form that was refused, if any."""
    user, revision = request.user, current_revision(request)
    tests = list(plan.route_tests.annotate(tester=F("tested_by__name")))
    after = {
        group: Position(target or planned) for group, target, planned in plan.groups.values_list(*SET_TO)
    }
    runs = runs_of(sheet_of(plan.content, after, tests))
    readings = forms.get("readings") or ReadingsForm(None, runs=runs, round=plan.switching_round)
    readings.runs = runs
    railway = railway_of(revision) if revision else None
    sections = lay_out(plan, user, readings, tests, railway, request.GET.get("again", ""))
    left = [run for run in runs if run.outcome != Outcome.PASSED]
    names = {"reporter": F("reported_by__name"), "noter": F("noted_by__initials")}
    found = list(plan.deviations.annotate(**names, cause_number=F("cause_plan__number")))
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
        "deviations": found,
        "unnoted": sum(each.noted_at is None for each in found),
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
            "accept_form": SignatureForm(initial=digest),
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
