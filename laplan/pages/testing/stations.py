"""The plans of a station master's stations, in one place."""

from collections import defaultdict

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from laplan.accounts.models import Role
from laplan.pages.common import Request, current_revision, role_required
from laplan.pages.plans.standing import Standings
from laplan.plans.models import Condition, Part, Plan, PlanCondition, State
from laplan.plans.network.current import railway_of

SIGNED = (State.AWAITING_VALIDATION, State.READY, State.SWITCHING, State.AWAITING_TEST)


@require_safe
@role_required(Role.STATION_MASTER)
def stations(request: Request) -> HttpResponse:
    holding = set(Condition.objects.announced().values_list("holder", flat=True))
    live = Plan.objects.filter(Q(state__in=SIGNED) | Q(pk__in=holding)).order_by("state_since")
    plans = [plan for plan in live if request.user.serves(plan.stations)]
    lifted = defaultdict(list)
    for part in PlanCondition.objects.filter(plan__in=plans, part=Part.LIFTED):
        lifted[part.plan_id].append(part.condition_id)
    standings = Standings(request.user, plans, [pk for each in lifted.values() for pk in each])

    lists: dict[str, list[dict[str, object]]] = {"waiting": [], "coming": [], "in_force": []}
    for plan in plans:
        turns = (turn for turn in standings.turns[plan.pk] if Role.STATION_MASTER in turn.roles)
        actions = [standings.reader.actions.on(turn) for turn in turns if turn.is_for(request.user)]
        to_lift = lifted[plan.pk] if plan.is_open else []
        held = [each for each in standings.held_by(plan) if each.la.pk not in to_lift]
        row = {
            "plan": plan,
            "standings": [*held, *(standings.of(pk, short=True) for pk in to_lift)],
            "lifted": to_lift,
            "actions": actions,
        }
        lists["waiting" if actions else "coming" if plan.is_open else "in_force"].append(row)

    revision = current_revision(request)
    names = railway_of(revision).station_names if revision else {}
    served = [names.get(station, station) for station in request.user.stations]
    return render(request, "testing/stations.html", {**lists, "served": served})
