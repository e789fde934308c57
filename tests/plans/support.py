"""Short ways to say common things in tests of plans. The defaults fit the `straight` network."""

from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import pytest
from django.utils import timezone

from laplan.errors import ServiceError
from laplan.hkt.km import parse_km
from laplan.plans.calculation.new_conditions import NewCondition
from laplan.plans.evidence import assessments
from laplan.plans.models import Alert, Condition, PointLock, State
from laplan.plans.services import copying, planning

NIGHT = {"starts": datetime(2031, 3, 3, 21, tzinfo=UTC), "ends": datetime(2031, 3, 4, 4, tzinfo=UTC)}
"""Monday from 22 to 05."""


def la(type="A", km=("12.050", "12.350"), speed=30, track="1", line="81", **more):
    now = timezone.now()
    fields = {"starts": now, "ends": now + timedelta(days=2), "cause": "Banens tilstand", **more}
    return NewCondition(
        type=type, line=line, track=track, from_m=parse_km(km[0]), to_m=parse_km(km[1]), speed=speed, **fields
    )


def la_for_c(**more):
    """Steps down on the normal codings: D138 and D136 in N-M, D134 in N-L, D132 and D130 in La-L."""
    return la("C", ("13.200", "13.300"), track="2", **more)


def make(crew, *conditions, to=State.DRAFT):
    return crew.carry(planning.create_plan(actor=crew.planner, conditions=conditions or [la()]), to)


def repeat(crew, count, *conditions, to=State.DRAFT):
    """A series of nights in a row, and its plans."""
    conditions = conditions or [la(**NIGHT)]
    nights = [timezone.localdate(conditions[0].starts) + timedelta(days) for days in range(count)]
    series = copying.create_series(actor=crew.planner, conditions=conditions, nights=nights)
    return series, [crew.carry(plan, to) for plan in series.plans.order_by("pk")]


def secure(crew, *conditions):
    return make(crew, *conditions, to=State.ACCEPTED)


def lift(crew, *conditions, to=State.ACCEPTED):
    return crew.carry(planning.create_lifting(actor=crew.planner, lift=[each.pk for each in conditions]), to)


def added(plan):
    """The one condition that the plan adds."""
    return plan.conditions.get(parts__plan=plan, parts__part="added")


def settings_of(plan):
    return {row.relay_group: row.after for row in plan.groups.all()}


def assessed(condition):
    return assessments(Condition.objects.filter(pk=condition.pk), timezone.now())[condition.pk]


def status(condition):
    return assessed(condition).status


def lacks(condition):
    return sorted({each.code for each in assessed(condition).missing})


def open_alerts():
    return sorted(Alert.objects.filter(closed_at=None).values_list("kind", flat=True))


def lock(crew, points, position):
    return PointLock.objects.create(
        points=points,
        position=position,
        case="artificial_detection",
        drives=1,
        locked_by="Sikringstekniker",
        locked_at=timezone.now(),
        registered_by=crew.stationmaster,
    )


@contextmanager
def refused(code):
    with pytest.raises(ServiceError) as caught:
        yield caught
    assert caught.value.code == code, caught.value.message
