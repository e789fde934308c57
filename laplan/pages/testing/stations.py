"""The plans of a station master's stations, in one place."""

from collections import Counter, defaultdict

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from laplan.accounts.models import Role
from laplan.pages.common import Request, current_revision, role_required
from laplan.plans.models import Condition, ConditionState, Deviation, Part, Plan, PlanCondition, State
from laplan.plans.network.current import railway_of
from laplan.plans.texts import say

SIGNED = (State.AWAITING_VALIDATION, State.READY, State.SWITCHING, State.AWAITING_TEST)


@require_safe
@role_required(Role.STATION_MASTER)
def stations(request: Request) -> HttpResponse:
    holding = Condition.objects.filter(state=ConditionState.IN_FORCE).values("holder")
    live = Plan.objects.filter(Q(state__in=SIGNED) | Q(pk__in=holding)).order_by("state_since")
    plans = [plan for plan in live if request.user.serves(plan.stations)]
    unnoted = Counter(
        Deviation.objects.filter(note_on__in=plans, noted_at=None).values_list("note_on", flat=True)
    )
    parts = defaultdict(list)
    for part in PlanCondition.objects.filter(plan__in=plans).select_related("condition"):
        parts[part.plan_id].append(part)
    locks = Condition.locks.through.objects.filter(pointlock__released_at=None)
    confirmed = set(locks.values_list("condition", "pointlock__points", "pointlock__position"))

    lists: dict[str, list[dict[str, object]]] = {"waiting": [], "coming": [], "in_force": []}
    for plan in plans:
        counted_on = {
            (part.condition_id, *lock)
            for part in parts[plan.pk]
            if part.part == Part.ADDED and plan.begun_at is None
            for lock in part.condition.locked_points.items()
        }
        row = {
            "plan": plan,
            "parts": [(part, say(part.condition.place)) for part in parts[plan.pk]],
            "unnoted": unnoted[plan.pk] if plan.is_open else 0,
            "locks": bool(counted_on - confirmed),
        }
        if plan.state == State.AWAITING_TEST or row["unnoted"] or row["locks"]:
            lists["waiting"].append(row)
        else:
            lists["coming" if plan.is_open else "in_force"].append(row)

    revision = current_revision(request)
    names = railway_of(revision).station_names if revision else {}
    served = [names.get(station, station) for station in request.user.stations]
    return render(request, "testing/stations.html", {**lists, "served": served})
