"""Reads that pages and API share."""

from collections.abc import Iterable

from django.db.models import Q, QuerySet

from laplan.accounts.models import Role, User
from laplan.hkt.model import Position
from laplan.plans.models import (
    Claim,
    Condition,
    ConditionState,
    Deviation,
    Plan,
    PlanGroup,
    PointLock,
    RecordedPosition,
    State,
)


def hidden_groups(user: User, plan: Plan, rows: Iterable[PlanGroup]) -> set[str]:
    """The groups whose position before is kept from this user: a technician first enters what they find."""
    if user.has_role(Role.TECHNICIAN) and plan.state in (State.READY, State.SWITCHING):
        return {row.relay_group for row in rows if not row.found}
    return set()


def superseded_conditions() -> QuerySet[Condition]:
    """Those in force whose successor is secured, so that they are now to be lifted."""
    secured = Q(successors__state=ConditionState.IN_FORCE, successors__accepted_at__isnull=False)
    return Condition.objects.filter(secured, state=ConditionState.IN_FORCE).distinct()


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
