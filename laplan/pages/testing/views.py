"""Readings, deviations to note, the relay house copies and the acceptance (§11.4, 12.4, 13.4)."""

from typing import Any

from django.contrib import messages
from django.db.models import F, Q
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from laplan.accounts.models import Role, User
from laplan.errors import ServiceError
from laplan.pages.common import (
    Request,
    errors_on,
    plan_or_404,
    posted,
    render_form,
    role_required,
)
from laplan.pages.field.calls import whom_to_call
from laplan.pages.field.device import render_for_device
from laplan.pages.field.state import hindrance_to_begin
from laplan.pages.field.work import heading, offer_new_digest
from laplan.pages.fields import SignatureForm
from laplan.pages.plans.standing import Standings
from laplan.pages.testing.forms import AcceptanceForm, NoteForm, ReadingsForm, fields_of, keypad
from laplan.pages.testing.retests import retests
from laplan.pages.testing.runs import Runs, still_running
from laplan.pages.testing.saving import record
from laplan.pages.testing.sheet import View, address, lay_out
from laplan.plans.models import Deviation, Method, Outcome, Plan, SignatureKind, State
from laplan.plans.onsite.blind import hidden_from
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.record import ledger
from laplan.plans.services import acceptance, deviations, testing
from laplan.plans.versions.content import warns_of
from laplan.plans.workflow import PERMITS, Action, allowed_actions, require_role

LISTED_BY_THE_PAGE = ("routes_left", "deviations_unnoted")
SHOWN_EVENT = "X-Shown-Event"
"""An open sheet that asks for news sends it, and gets none until there is a later event."""


def sheet(request: Request, pk: int) -> HttpResponse:
    if request.headers.get(SHOWN_EVENT) == str(request.shown_event) and request.method == "GET":
        return HttpResponse(status=204)
    plan = plan_or_404(pk)
    if "paper" in plan.content:  # Its test is on the paper plan.
        return redirect("plans:detail", pk)
    if request.method != "POST":
        return _show(request, plan)
    require_role(request.user, *PERMITS[Action.READINGS].roles)
    form = ReadingsForm(request.POST, routes=fields_of(current_sheet(plan)), round=plan.switching_round)
    if form.is_valid():
        tests = record(request, plan, form)
        if not form.errors:
            return redirect(address(plan, **still_running(request.GET.get("run", ""), form.routes, tests)))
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
    return render_form(request, "testing/copy.html", {**context, "relay_house": house})


def _show(request: Request, plan: Plan, **forms: Any) -> HttpResponse:
    """The sheet as it now stands, with the form that was refused, if any."""
    user, last_event = request.user, ledger.last_link()[0]
    tests = list(plan.route_tests.annotate(tester=F("tested_by__name")))
    routes = fields_of(current_sheet(plan))
    readings = forms.get("readings") or ReadingsForm(None, routes=routes, round=plan.switching_round)
    readings.routes = routes
    held = Standings(user, [plan]).held_by(plan) if plan.state == State.ACCEPTED else []
    hidden = hidden_from(user) if plan.begun_at else frozenset()
    view = View(plan, user, request.GET.getlist("again"), hidden, retests(held) if held else None)
    runs = Runs(view, routes, request.GET.get("run", ""))
    left = [each for each in routes if each.outcome != Outcome.PASSED]
    names = {"reporter": F("reported_by__name"), "noter": F("noted_by__initials")}
    found = Deviation.objects.filter(Q(note_on=plan) | Q(plan=plan, withdrawn_at__isnull=False))
    shown = list(found.annotate(**names, cause_number=F("cause_plan__number")))
    context = {
        **heading(plan),
        **_testers(tests),
        **_signatures(plan),
        **_offers(user, plan),
        **lay_out(view, readings, tests, runs.routes),
        **forms,
        "refused": [form for form in forms.values() if not form.has_error("same_train")],
        "runs": runs,
        "train": readings.typed("train") or request.GET.get("train", ""),
        "keypad": keypad(),
        "here": address(plan, **{name: request.GET.getlist(name) for name in ("run", "again", "train")}),
        "action": address(plan, run=runs.key, again=view.again),
        "last_event": last_event,
        "left": left,
        **{f"left_by_{method}": sum(each.method == method for each in left) for method in Method},
        "failed": list(testing.too_high_since_switching(plan)),
        "sent_back": _sent_back(plan),
        "deviations": [each for each in shown if each.relay_group not in hidden],
        "unnoted": sum(not (each.noted_at or each.withdrawn_at) for each in shown),
        "held": held,
        "unsecured": any(not each.assessment.secured for each in held),
        "round": readings["round"],
        "old_round": str(readings["round"].value() or "") not in ("", str(plan.switching_round)),
    }
    if request.method == "POST":
        return render_form(request, "testing/sheet.html", context)
    if SHOWN_EVENT in request.headers:
        context["messages"] = ()
    return render_for_device(request, "testing/sheet.html", context)


def _sent_back(plan: Plan) -> list[str]:
    """The groups that are left, on a plan that has gone back to the technician."""
    if plan.state != State.SWITCHING or plan.switching_round == 1:
        return []
    return list(plan.groups.filter(switched_at=None).values_list("relay_group", flat=True))


def _offers(user: User, plan: Plan) -> dict[str, object]:
    """What this person may do besides entering readings."""
    actions, digest = allowed_actions(user, plan), {"digest": plan.digest}
    offers: dict[str, object] = {"may_sign_copy": Action.SIGN_COPY in actions}
    if plan.state == State.AWAITING_TEST and user.has_role(Role.TECHNICIAN):
        offers["to_call"] = whom_to_call(plan)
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
