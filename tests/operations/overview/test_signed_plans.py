"""A coordinator finds each signed plan, and acknowledges it with one press."""

import pytest
from django.urls import reverse
from django.utils import timezone

from laplan.demo.rehearsal import fresh
from laplan.operations.overview.inbox import Kind, Urgency, waiting_for
from laplan.plans.models import State
from laplan.plans.notices import describe
from laplan.plans.services import alerts, planning
from laplan.plans.texts import say
from laplan.plans.versions.coordinator import coordinator_told
from tests.operations.support import hours, person
from tests.plans.support import la, lift, make, refused, secure


def to_acknowledge(user):
    rows = waiting_for(user, timezone.now())
    return [(item.plan, item.urgency) for item in rows if item.kind == Kind.ACKNOWLEDGE]


def test_the_notification_names_each_la(crew, straight):
    plan = secure(crew, la(), la(track="2", speed=50))
    held = list(plan.held.order_by("pk"))
    one, other = (say(describe(each)) for each in held)
    lifting = lift(crew, held[0], to=State.READY)
    told = [say(each.notifications.get(kind="signed").text) for each in (plan, lifting)]
    assert told[0].endswith(f"plan {plan.number} for {one} and {other}.")
    assert told[1].endswith(f"plan {lifting.number}, which lifts {one}.")


@pytest.mark.parametrize("way", ["acknowledged", "read"])
def test_one_press_acknowledges_the_plan_for_every_coordinator(crew, straight, client, get, way):
    later, urgent = (make(crew, la(starts=hours(each)), to=State.READY) for each in (30, -1))
    user = crew.coordinator if way == "acknowledged" else person("new", "coordinator")
    assert to_acknowledge(user) == [(urgent, Urgency.NOW), (later, Urgency.LATER)]
    address = reverse("plans:acknowledge", args=[urgent.pk])
    assert address in get(user, "/") and address in get(user, reverse("plans:detail", args=[urgent.pk]))
    editions = urgent.editions.count()
    assert [client.post(address).status_code for _press in range(2)] == [302, 302]
    assert (coordinator_told(urgent)["way"], urgent.editions.count()) == (way, editions + 1)
    assert not urgent.notifications.filter(recipient=user, kind="signed", acknowledged_at=None)
    assert to_acknowledge(crew.coordinator) == [(later, Urgency.LATER)]


def test_only_a_coordinator_acknowledges_and_only_the_signature_that_stands(crew, straight):
    plan = make(crew, to=State.READY)
    with refused("wrong_role"):
        alerts.acknowledge_plan(actor=crew.planner, plan=plan)
    alerts.acknowledge_plan(actor=crew.coordinator, plan=plan)
    planning.recalculate(actor=crew.planner, plan=fresh(plan))
    assert to_acknowledge(crew.coordinator) == []
    with refused("wrong_state"):
        alerts.acknowledge_plan(actor=crew.coordinator, plan=plan)
    crew.sign(fresh(plan))
    assert to_acknowledge(crew.coordinator) == [(plan, Urgency.NOW)]
