"""A plan in the technician's hands: the work page, its reports, the signature and the labels."""

from functools import lru_cache

import segno
from django.conf import settings
from django.contrib import messages
from django.forms import Form
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from laplan.accounts.models import Role
from laplan.errors import ServiceError
from laplan.hkt.model import Position
from laplan.pages.common import Request, errors_on, plan_or_404, posted, render_form, role_required
from laplan.pages.field.calls import whom_to_call
from laplan.pages.field.device import is_for_storing, render_for_device
from laplan.pages.field.directory import directory_for
from laplan.pages.field.forms import ReportForm, SwitchingSignatureForm
from laplan.pages.field.news import news_of
from laplan.pages.field.state import periods_of, place_of, work_state
from laplan.plans.models import Deviation, Plan, State
from laplan.plans.onsite.sheet import sent
from laplan.plans.services import reports, switching
from laplan.plans.texts import say
from laplan.training import is_training


def heading(plan: Plan) -> dict[str, object]:
    """What field/plan_head.html shows."""
    periods = periods_of(plan)
    conditions = [
        {**entry, "place": say(entry["place"]), "period": periods[entry["id"]]}
        for entry in plan.content["conditions"]
    ]
    changing = [entry for entry in conditions if entry["part"] != "continuing"]
    return {
        "plan": plan,
        "conditions": changing or conditions,
        "training": is_training(approved=plan.content["revision"]["operational"]),
    }


def old_copies_of(request: Request, plan: Plan) -> dict[str, str]:
    """Relay house → its name."""
    houses = plan.content["old_copies"]
    return dict(zip(houses, directory_for(request).names(houses), strict=True)) if houses else {}


def offer_new_digest(form: Form, plan: Plan) -> None:
    """A refused form is shown with the plan as it now stands, and that is what the next try signs."""
    if form.errors:
        form.data = {**dict(form.data.items()), "digest": plan.digest}


@require_safe
@role_required(Role.TECHNICIAN)
def work(request: Request, pk: int) -> HttpResponse:
    plan = plan_or_404(pk)
    houses = {entry["relay_house"]: entry["relay_house_name"] for entry in plan.content["groups"]}
    context = {
        **heading(plan),
        "state": work_state(plan, check=is_for_storing(request)),
        "houses": houses.items(),
        "to_call": whom_to_call(plan),
        "old_copies": old_copies_of(request, plan),
    }
    return render_for_device(request, "field/work.html", context)


@require_safe
@never_cache
@role_required(Role.TECHNICIAN)
def state(request: Request, pk: int) -> HttpResponse:
    return JsonResponse({"lastEvent": request.shown_event, **work_state(plan_or_404(pk), check=True)})


@require_POST
@role_required(Role.TECHNICIAN)
def report(request: Request) -> HttpResponse:
    form = ReportForm(request.POST)
    if not form.is_valid():
        faults = "; ".join(f"{name}: {' '.join(map(str, errors))}" for name, errors in form.errors.items())
        return JsonResponse({"code": "invalid_request", "message": faults}, status=400)
    values = {name: value for name, value in form.cleaned_data.items() if name != "age"}
    if values.pop("user") != request.user.pk:
        message = _("This report was made by someone else, who must log in to send it.")
        return JsonResponse({"code": "other_user", "message": message}, status=403)
    try:
        stored = reports.deliver(actor=request.user, made_at=form.made_at(), **values)
    except ServiceError as error:
        message = f"{error.field}: {error.message}" if error.field else error.message
        return JsonResponse({"code": error.code, "message": message}, status=error.status)
    return JsonResponse(
        {
            **news_of(stored.relay_group),
            "outcome": stored.outcome,
            "message": reports.explain(stored),
            "warning": reports.is_higher(stored),
            "work": work_state(plan_or_404(stored.plan_id), check=True) if stored.plan_id else None,
        }
    )


@role_required(Role.TECHNICIAN)
def sign(request: Request, pk: int) -> HttpResponse:
    plan = plan_or_404(pk)
    if request.method != "POST" and plan.state != State.SWITCHING:
        return redirect("field:plan", pk)
    old_copies = old_copies_of(request, plan)
    form = SwitchingSignatureForm(posted(request), initial={"digest": plan.digest}, old_copies=old_copies)
    if form.is_valid():
        with errors_on(form):
            switching.sign_switching(
                actor=request.user,
                plan=plan,
                digest=form.cleaned_data["digest"],
                password=form.cleaned_data["password"],
                copies_taken_down=form.copies_taken_down(),
            )
            messages.success(request, _("The switching is signed. The plan now waits for its test."))
            return redirect("testing:sheet", pk)
    offer_new_digest(form, plan)
    entries = {entry["relay_group"]: entry for entry in plan.content["groups"]}
    rows = [(row, entries[row.relay_group]) for row in plan.groups.select_related("found_by", "switched_by")]
    houses: dict[str, list[object]] = {}
    for row, entry in rows:
        houses.setdefault(entry["relay_house_name"] or entry["relay_house"], []).append((row, entry))
    context = {
        **heading(plan),
        "form": form,
        "houses": houses,
        "complete": all(row.done for row, _entry in rows),
        "deviations": plan.deviations.filter(noted_at=None),
        "withdrawn": Deviation.objects.filter(plan=plan).exclude(withdrawn_at=None),
    }
    return render_form(request, "field/sign.html", context)


@require_safe
def labels(request: Request, pk: int) -> HttpResponse:
    """A label for each group that the plan leaves switched (Note 11.3-1)."""
    plan = plan_or_404(pk)
    valid = plan.state in (State.READY, State.SWITCHING, State.AWAITING_TEST) or (
        plan.state == State.ACCEPTED and plan.claims.exists()
    )
    after = {row.relay_group: row.after for row in plan.groups.all()}
    sheet = [
        {
            "group": entry,
            "place": place_of(entry),
            "position": position,
            "sends": sent(entry, position),
            "code": qr_code(live_url(entry["relay_group"])),
        }
        for entry in plan.content["groups"]
        if valid and (position := after[entry["relay_group"]]) != Position.N_H
    ]
    return render(request, "field/labels.html", {**heading(plan), "labels": sheet, "valid": valid})


def live_url(group: str) -> str:
    return settings.BASE_URL + reverse("field:group", args=[group])


@lru_cache(maxsize=1024)
def qr_code(url: str) -> str:
    """As a data address. Choosing the best of eight masks is most of the work, and any of them scans."""
    return segno.make_qr(url, error="m", mask=2).svg_data_uri(border=4, omitsize=True, light="#fff")
