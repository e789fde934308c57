"""Reads that services, pages and API share."""

from collections import defaultdict
from collections.abc import Collection

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from laplan.hkt.model import Position
from laplan.plans.models import (
    Claim,
    Condition,
    ConditionState,
    Deviation,
    Part,
    Plan,
    PlanCondition,
    PlanGroup,
    PointLock,
    RecordedPosition,
    Signature,
    SignatureKind,
)


def groups_to_restore() -> QuerySet[RecordedPosition]:
    """Switched groups that no plan reaches, whose cause is known, and which are not to stay."""
    held_down = Deviation.objects.filter(Q(is_open=True) | Q(holds=True))
    return (
        RecordedPosition.objects.exclude(position=Position.N_H)
        .exclude(relay_group__in=Claim.objects.values("relay_group"))
        .exclude(relay_group__in=held_down.values("relay_group"))
        .order_by("relay_group")
    )


def conditions_counting_on(lock: PointLock) -> QuerySet[Condition]:
    """While there are any, the lock cannot be released."""
    return lock.conditions.filter(state__in=(ConditionState.PLANNED, ConditionState.IN_FORCE))


def unconfirmed_locks(plan: Plan) -> dict[str, str]:
    return unconfirmed_locks_of([plan]).get(plan.pk, {})


def unconfirmed_locks_of(plans: Collection[Plan]) -> dict[int, dict[str, str]]:
    """Plan → points → position, for those that it counts on and no station master has confirmed.

    They are confirmed before the first switch, so a plan that is begun or finished has none.
    """
    unbegun = {plan.pk: plan for plan in plans if plan.is_open and plan.begun_at is None}
    parts = PlanCondition.objects.filter(plan__in=unbegun, part=Part.ADDED).select_related("condition")
    drafted = ((part.plan_id, unbegun[part.plan_id].as_drafted(part.condition)) for part in parts)
    wanted = [(plan, la.pk, la.locked_points) for plan, la in drafted if la.locked_points]
    if not wanted:
        return {}
    locks = PointLock.objects.filter(conditions__in=[la for _plan, la, _points in wanted], released_at=None)
    confirmed = set(locks.values_list("conditions", "points", "position"))
    found: dict[int, dict[str, str]] = defaultdict(dict)
    for plan, la, locked in wanted:
        found[plan] |= {name: lie for name, lie in locked.items() if (la, name, lie) not in confirmed}
    return {plan: dict(sorted(points.items())) for plan, points in found.items() if points}


def unsigned_copies_of(plans: Collection[Plan]) -> dict[int, list[str]]:
    """Plan → the relay houses that keep a copy of it (§13.4) and lack a signed one, in the order of work."""
    signed = Signature.objects.filter(
        plan=OuterRef("plan"),
        kind=SignatureKind.COPY,
        relay_house=OuterRef("relay_house"),
        draft_round=F("plan__draft_round"),
        switching_round=F("plan__switching_round"),
    )
    rows = PlanGroup.objects.filter(plan__in=plans, by_indicator=True).exclude(Exists(signed))
    houses = defaultdict(list)
    for plan, house in dict.fromkeys(rows.values_list("plan", "relay_house")):
        houses[plan].append(house)
    return dict(houses)
