"""How a La stands. Planned, switched and tested are kept apart: it is secured only once accepted."""

from datetime import datetime

from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import pgettext_lazy

from laplan.plans.models import Alert, AlertKind, Condition, ConditionState, Part, PlanCondition, State
from laplan.plans.models.notices import CASTING_DOUBT

SIGNED_STATES = (State.AWAITING_VALIDATION, State.READY, State.AWAITING_TEST)


class Status(models.TextChoices):
    PLANNED = "planned", pgettext_lazy("La status", "Planned")
    SWITCHING = "switching", pgettext_lazy("La status", "Being switched")
    UNTESTED = "untested", pgettext_lazy("La status", "Untested")
    SECURED = "secured", pgettext_lazy("La status", "Secured")
    OVERDUE = "overdue", pgettext_lazy("La status", "Overdue")
    UNPROTECTED = "unprotected", pgettext_lazy("La status", "Not protected")
    LIFTING = "lifting", pgettext_lazy("La status", "Being lifted")
    LIFTED = "lifted", pgettext_lazy("La status", "Lifted")
    WITHDRAWN = "withdrawn", pgettext_lazy("La status", "Withdrawn")


def with_status(conditions: QuerySet[Condition]) -> QuerySet[Condition]:
    """Fetch along what `status_of` needs, in the same query."""
    standing = Alert.objects.filter(closed_at=None)
    return conditions.select_related("holder").annotate(
        exposed=Exists(standing.filter(kind=AlertKind.UNPROTECTED, condition=OuterRef("pk"))),
        doubted=Exists(standing.filter(kind__in=CASTING_DOUBT, plan=OuterRef("holder"))),
        being_lifted=Exists(
            PlanCondition.objects.filter(condition=OuterRef("pk"), plan=OuterRef("holder"), part=Part.LIFTED)
        ),
    )


def announced() -> QuerySet[Condition]:
    """Every La in force, and those that a signed plan will establish."""
    signed = Q(state=ConditionState.PLANNED, holder__state__in=SIGNED_STATES)
    return Condition.objects.filter(Q(state=ConditionState.IN_FORCE) | signed)


def status_of(condition: Condition, now: datetime) -> Status:
    """For a condition from `with_status`. A failed test puts the plan's older La in doubt too."""
    facts = vars(condition)
    if condition.state != ConditionState.IN_FORCE:
        return Status(condition.state)
    if facts["being_lifted"]:
        return Status.LIFTING
    if facts["exposed"]:
        return Status.UNPROTECTED
    if condition.accepted_at is None or facts["doubted"]:
        return Status.SWITCHING if condition.holder.state == State.SWITCHING else Status.UNTESTED
    return Status.OVERDUE if condition.is_overdue(now) else Status.SECURED
