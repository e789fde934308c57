"""Lifting La and restoring stray groups, and the causes that must be recorded first (§14)."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial
from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme, urlencode
from django.utils.translation import gettext as _

from laplan.documents.diagrams import track_diagram
from laplan.errors import ServiceError
from laplan.pages.common import Request, errors_on, posted, render_form, role_required
from laplan.pages.once import makes_something, shows_previews
from laplan.pages.plans.forms import CauseForm, LiftForm, LiftingTimeForm
from laplan.pages.plans.wording import DIAGRAM_WIDTH, group_rows
from laplan.plans.calculation.claims import surroundings
from laplan.plans.calculation.comparison import Effort
from laplan.plans.calculation.proposal import propose
from laplan.plans.evidence import assessments
from laplan.plans.models import Condition, Deviation, Part, Plan
from laplan.plans.models.plans import OPEN_STATES
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.selectors import groups_to_restore
from laplan.plans.services import deviations, planning
from laplan.plans.services.raising import proposed_not_before
from laplan.plans.workflow import PLANNERS


@role_required(*PLANNERS)
@makes_something
@shows_previews
def lift(request: Request) -> HttpResponse:
    return choose(request, None)


def choose(request: Request, plan: Plan | None) -> HttpResponse:
    """Tick what a new lifting, or the draft `plan`, is to lift."""
    data = posted(request)
    first: QueryDict | dict[str, Any] = request.GET
    if plan:
        first = {"condition": plan.order["lift"], "restore": list(recorded_positions(plan.order["restore"]))}
    ticked = LiftForm(first if data is None else data)
    ticked.is_valid()
    ids, groups = ticked.cleaned_data.get("condition", []), ticked.cleaned_data.get("restore", [])
    time, not_before = _time(data, plan, proposed_not_before(list(Condition.objects.filter(pk__in=ids))))
    here = request.path if plan else f"{request.path}?{urlencode(ticked.cleaned_data, doseq=True)}"
    context = {"plan": plan, "ids": ids, "groups": groups, "here": here, "time": time}
    if data is not None and request.htmx:
        context["new_proposal"] = "proposed" in data and not time.is_bound
        return render(request, "plans/lift_update.html", context | _outcome(ids, groups, not_before, plan))

    if data is not None and "preview" not in data and ticked.is_valid() and not time.errors:
        with errors_on(ticked):
            save = partial(planning.edit_plan, plan=plan) if plan else planning.create_lifting
            order = {"lift": ids, "restore": groups, "not_before": not_before}
            return redirect(
                "plans:detail", save(actor=request.user, seen_event=request.seen_event, **order).pk
            )
    near = [*map(str, ids), *request.GET.getlist("near")]
    context |= {"form": ticked, **_choices(near, groups), **_outcome(ids, groups, not_before, plan)}
    return render_form(request, "plans/lift.html", context)


def _time(
    data: QueryDict | None, plan: Plan | None, proposed: datetime | None
) -> tuple[LiftingTimeForm, datetime | None]:
    """The field to show, and the time that it stands for. A post without the field changes no time."""
    stored = plan.not_before if plan else None
    if data is None or "not_before" not in data:
        time = stored if plan or data is not None else proposed
        return LiftingTimeForm.showing(time, proposed), time
    form = LiftingTimeForm(data)
    if not form.is_valid():
        return form, None
    if "proposed" in data and form.shows(form.cleaned_data["proposed"]):
        follows = form.cleaned_data["proposed"] != proposed
        return LiftingTimeForm.showing(proposed, proposed) if follows else form, proposed
    return form, stored if form.shows(stored) else form.cleaned_data["not_before"]


def _choices(ids: Sequence[str], groups: Sequence[str]) -> dict[str, Any]:
    """The La in force, with those connected to `ids` and `groups` first."""
    in_force = list(Condition.objects.in_force().select_related("holder"))
    assessed = assessments(in_force, timezone.now())
    near = surroundings(groups, [each for each in in_force if str(each.pk) in ids]).conditions
    rows = [(each, assessed[each.pk].status) for each in sorted(in_force, key=lambda c: (c.line, c.from_m))]
    stray = dict(groups_to_restore().values_list("relay_group", "position"))
    return {
        "connected": [row for row in rows if row[0] in near],
        "others": [row for row in rows if row[0] not in near],
        "stray": sorted((dict.fromkeys(groups, "") | stray).items()),
    }


def _outcome(
    ids: Sequence[int], groups: Sequence[str], not_before: datetime | None, plan: Plan | None
) -> dict[str, Any]:
    """What the lifting would do, or why it cannot be made yet."""
    standing = Deviation.objects.filter(Q(is_open=True) | Q(holds=True))
    if not ids and not groups:
        return {"deviations": standing}
    outcome: dict[str, Any] = {}
    try:
        order = planning.lifting_order(lift=ids, restore=groups, not_before=not_before)
        outcome["deviations"] = standing.filter(relay_group__in=surroundings(groups, order.lift).groups)
        proposal = propose(order)
    except ServiceError as refusal:
        return outcome | {"refusal": refusal.message}
    effort = Effort(proposal)
    rivals = Plan.objects.filter(state__in=OPEN_STATES, parts__condition__in=ids, parts__part=Part.LIFTED)
    return outcome | {
        "effort": effort,
        "rows": group_rows(proposal),
        "rivals": [each for each in rivals.distinct() if each != plan],
        "diagram": track_diagram(
            proposal.railway,
            conditions=proposal.request.conditions,
            positions=effort.positions,
            groups=proposal.settings,
            width=DIAGRAM_WIDTH,
        )
        if proposal.settings
        else "",
    }


@role_required(*PLANNERS)
def cause(request: Request, pk: int) -> HttpResponse:
    deviation = get_object_or_404(Deviation.objects.select_related("plan", "reported_by"), pk=pk)
    back = request.GET.get("next", "")
    if not (back.startswith("/") and url_has_allowed_host_and_scheme(back, allowed_hosts=None)):
        plan_id = deviation.note_on_id or deviation.plan_id
        back = reverse("plans:detail", args=[plan_id]) if plan_id else reverse("plans:lift")
    form = CauseForm(posted(request), initial={"cause": deviation.cause})
    if deviation.put_back_at:
        form.for_a_group_put_back()
    if form.is_valid():
        with errors_on(form):
            deviations.record_cause(
                actor=request.user, deviation=deviation, seen_event=request.seen_event, **form.cleaned_data
            )
            messages.success(request, _("The cause is recorded."))
            return redirect(back)
    return render_form(request, "plans/cause.html", {"form": form, "deviation": deviation, "back": back})
