"""*FKO underrettet* is filled in only when a coordinator is known to have been told."""

from datetime import timedelta

import pytest
import time_machine
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from laplan.accounts.models import Role
from laplan.demo.rehearsal import fresh
from laplan.documents import audit
from laplan.documents.parts.wording import when
from laplan.documents.services import edition_pdf
from laplan.plans.models import NotificationKind, State
from laplan.plans.record import ledger
from laplan.plans.services import alerts, approval, planning
from laplan.plans.services.coordinator import tell_coordinator
from tests.api.support import Caller
from tests.documents.support import HOSTILE, as_released, printed, short_la, words_of
from tests.plans.support import make, refused

pytestmark = pytest.mark.usefixtures("straight")


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(timezone.now(), tick=False) as clock:
        yield clock


def field(text):
    return text.partition("FKO underrettet:")[2].partition("HKT omkoblet af")[0].strip()


def newest(plan):
    return field(words_of(plan.editions.last()))


def notices(user):
    return list(user.notifications.filter(kind=NotificationKind.SIGNED))


def also(user, role):
    user.roles = [*user.roles, role]
    user.save()


def test_it_is_empty_until_a_coordinator_acknowledges(crew, clock):
    plan = make(crew, short_la(), to=State.READY)
    assert field(printed(plan)) == ""
    first = edition_pdf(plan.editions.get()).content
    alerts.acknowledge(actor=crew.technician, notifications=crew.technician.notifications.all())
    assert plan.editions.count() == 1
    clock.shift(timedelta(minutes=20))
    alerts.acknowledge(actor=crew.coordinator, notifications=notices(crew.coordinator))
    expected = f"{when(timezone.now())}, {crew.coordinator.name} kvitterede for beskeden"
    assert field(printed(plan)) == expected
    assert edition_pdf(plan.editions.first()).content == first
    clock.shift(timedelta(minutes=20))
    assert newest(crew.carry(plan)) == expected
    assert audit.faults() == []


def test_a_coordinator_who_could_validate_is_notified_and_only_the_first_to_know_counts(crew):
    also(crew.validator, Role.COORDINATOR)
    plan = make(crew, short_la(type="B"), to=State.AWAITING_VALIDATION)
    for user in (crew.validator, crew.coordinator):
        (notice,) = notices(user)
        alerts.acknowledge(actor=user, notifications=[notice])
    assert plan.editions.count() == 2
    assert newest(crew.validate(plan)).endswith(f"{crew.validator.name} kvitterede for beskeden")


def test_a_coordinator_knows_of_what_they_sign(crew):
    plan = make(crew, short_la())
    approval.sign(actor=crew.coordinator, plan=plan, digest=plan.digest, password="demo")
    assert field(printed(plan)) == f"{when(timezone.now())}, {crew.coordinator.name} underskrev planen"
    assert plan.editions.count() == 1


def test_a_coordinator_knows_of_what_they_validate(crew):
    also(crew.validator, Role.COORDINATOR)
    plan = make(crew, short_la(type="B"), to=State.READY)
    assert field(words_of(plan.editions.first())) == ""
    assert field(printed(plan)).endswith(f"{crew.validator.name} validerede planen")


@pytest.mark.parametrize("acknowledged", ["before", "as a draft", "when signed anew"])
def test_the_notification_of_an_earlier_signature_does_not_count(crew, acknowledged):
    plan = make(crew, short_la(), to=State.READY)
    old = notices(crew.coordinator)
    steps = {
        "before": lambda: planning.recalculate(actor=crew.planner, plan=plan),
        "as a draft": lambda: crew.sign(plan),
        "when signed anew": lambda: crew.switch(plan),
    }
    for moment, step in steps.items():
        if moment == acknowledged:
            alerts.acknowledge(actor=crew.coordinator, notifications=old)
        step()
    assert newest(plan) == ""
    alerts.acknowledge(actor=crew.coordinator, notifications=notices(crew.coordinator))
    assert newest(plan).endswith("kvitterede for beskeden")


def test_an_acknowledgement_made_with_the_released_version_counts(crew, clock):
    plan = make(crew, short_la(), to=State.READY)
    as_released(plan)
    clock.shift(timedelta(minutes=5))
    crew.coordinator.notifications.update(acknowledged_at=timezone.now())
    expected = f"{when(timezone.now())}, {crew.coordinator.name} kvitterede for beskeden"
    clock.shift(timedelta(minutes=5))
    assert newest(crew.switch(plan)) == expected


def test_telling_is_recorded_through_the_api(crew, clock):
    plan, api = make(crew, short_la(), to=State.READY), Caller(crew.planner)
    assert api.plan(plan)["coordinator_told"] is None
    clock.shift(timedelta(hours=1))
    at = timezone.now() - timedelta(minutes=30)
    told = api.act(plan, "tell-coordinator", coordinator=HOSTILE, told_at=at.isoformat())["coordinator_told"]
    assert (told["way"], told["coordinator"], told["recorded_by"]) == ("recorded", HOSTILE, crew.planner.name)
    expected = f"{when(at)}, {HOSTILE} blev underrettet; registreret af {crew.planner.name}"
    assert field(printed(plan)).replace(" ", "") == expected.replace(" ", "")
    api.act(plan, "tell-coordinator", 409, coordinator="En anden")
    assert plan.editions.count() == 2


def test_telling_is_refused_where_it_cannot_be_true(crew):
    plan, now = make(crew, short_la()), timezone.now()
    asked = {"actor": crew.planner, "plan": plan, "coordinator": "Vagten"}
    with refused("wrong_state"):
        tell_coordinator(**asked)
    crew.sign(plan)
    with refused("wrong_role"):
        tell_coordinator(**asked | {"actor": crew.technician})
    hour = timedelta(hours=1)
    for wrong in (
        {"coordinator": " "},
        {"coordinator": "x" * 101},
        {"told_at": now + hour},
        {"told_at": now - hour},
    ):
        with refused("invalid_request") as caught:
            tell_coordinator(**asked | wrong)
        assert caught.value.field in wrong
    planning.cancel(actor=crew.planner, plan=plan, reason="Aflyst")
    with refused("wrong_state"):
        tell_coordinator(**asked)
    assert newest(plan) == ""


def test_the_form_on_the_plan_page_keeps_what_was_typed_when_the_plan_has_changed(crew):
    plan, client = make(crew, short_la(), to=State.READY), Client()
    detail, tell = (reverse(f"plans:{name}", args=[plan.pk]) for name in ("detail", "tell_coordinator"))
    client.force_login(crew.technician)
    assert tell not in client.get(detail).text
    client.force_login(crew.planner)
    assert tell in client.get(detail).text
    seen = ledger.last_link()[0]
    crew.sign(planning.recalculate(actor=crew.planner, plan=plan))
    answer = client.post(tell, {"coordinator": "Vagten i nord", "seen_event": seen})
    assert (answer.status_code, 'value="Vagten i nord"' in answer.text, newest(plan)) == (409, True, "")
    answer = client.post(
        tell, {"coordinator": "Vagten i nord", "seen_event": ledger.last_link()[0]}, follow=True
    )
    assert "Vagten i nord" in answer.text
    assert tell not in answer.text
    assert "Vagten i nord blev underrettet" in newest(fresh(plan))
