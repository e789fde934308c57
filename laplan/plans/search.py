"""Searching all plans, past and present."""

import re
from datetime import date, datetime, time

from django.db.models import Q, QuerySet
from django.utils import timezone

from laplan.accounts.models import User
from laplan.letters import in_any_case
from laplan.plans.models import Condition, Plan, PlanCondition, PlanGroup
from laplan.plans.models.plans import OPEN_STATES

OPEN = "open"
"""As a `state`: any in which the plan is still being worked on."""


def search(
    *,
    words: str = "",
    line: str = "",
    m: int | None = None,
    type: str = "",
    state: str = "",
    made_by: User | None = None,
    first_day: date | None = None,
    last_day: date | None = None,
) -> QuerySet[Plan]:
    """Newest first. `words` is part of a plan's number or a La's cause, a whole relay group, or "La no. 12".

    The days take in each plan that was made in them, or that has a La which was in force in them.
    """
    plans = Plan.objects.defer("stations")
    if named := re.fullmatch(r"la\s*(?:n[or]\.?\s*)?([0-9]{1,9})", words, re.IGNORECASE):
        plans = plans.filter(_with(Condition.objects.filter(pk=named[1])))
    elif words:
        caused = Condition.objects.filter(cause__regex=in_any_case(words))
        switching = PlanGroup.objects.filter(relay_group=words).values("plan")
        plans = plans.filter(Q(number__contains=words) | _with(caused) | Q(pk__in=switching))
    place = Q(line=line) if line else Q()
    if m is not None:
        place &= Q(from_m__lte=m, to_m__gte=m)
    if place:
        plans = plans.filter(_with(Condition.objects.filter(place)))
    if type:
        plans = plans.filter(type=type)
    if state:
        plans = plans.filter(state__in=OPEN_STATES if state == OPEN else [state])
    if made_by:
        plans = plans.filter(created_by=made_by)
    made, in_force = Q(), Q(in_force_at__isnull=False)
    if first_day:
        start = timezone.make_aware(datetime.combine(first_day, time.min))
        made &= Q(created_at__gte=start)
        in_force &= Q(lifted_at=None) | Q(lifted_at__gte=start)
    if last_day:
        end = timezone.make_aware(datetime.combine(last_day, time.max))
        made &= Q(created_at__lte=end)
        in_force &= Q(in_force_at__lte=end)
    return plans.filter(made | _with(Condition.objects.filter(in_force))) if made else plans


def _with(conditions: QuerySet[Condition]) -> Q:
    return Q(pk__in=PlanCondition.objects.filter(condition__in=conditions).values("plan"))
