"""Indicator readings that reach the server late, twice, or after the plan has moved on."""

import json

import pytest
from django.urls import reverse

from laplan.demo.rehearsal import fresh
from laplan.plans.models import Alert, Method, QueuedReadings, RouteTest, State
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.record import ledger
from laplan.plans.services import deviations, queued_readings, testing
from tests.plans.support import added, la_for_c, lacks, lift, make, open_alerts, refused, secure

pytestmark = pytest.mark.usefixtures("straight")


def read_now(plan, *, too_high=False):
    """What a device would queue at this moment for the first route on which a La is due."""
    route = next(r for r in current_sheet(plan) if any(line.expected.startswith("La") for line in r.lines))
    lines = [line for line in route.lines if line.method == Method.INDICATOR]
    readings = {line.step["interval"]: line.expected for line in lines}
    if too_high:
        readings = {next(name for name, due in readings.items() if due.startswith("La")): "70"}
    known = {"round": plan.switching_round, "seen_event": ledger.last_link()[0], "too_high": too_high}
    return {"plan": plan, "route": route.name, "readings": readings, **known}


def deliver(crew, read, key="k"):
    return queued_readings.deliver(actor=crew.technician, key=key, **read)


def test_readings_sent_again_are_taken_in_once(crew):
    read = read_now(make(crew, la_for_c(), to=State.AWAITING_TEST))
    first, again = deliver(crew, read), deliver(crew, read)
    assert (first.outcome, again.pk, RouteTest.objects.count()) == ("passed", first.pk, 1)
    with refused("key_reused"):
        deliver(crew, {**read, "round": 2})


def test_readings_from_before_a_new_switching_never_pass_but_a_high_one_alerts(crew):
    plan = make(crew, la_for_c(), to=State.AWAITING_TEST)
    sound, high = read_now(plan), read_now(plan, too_high=True)
    assert deliver(crew, high, "first").outcome == "failed"
    plan = crew.switch(fresh(plan))
    late = deliver(crew, sound, "late")
    # The round alone decides it too, whatever the device says that it had seen.
    claimed = deliver(crew, {**sound, "seen_event": ledger.last_link()[0]}, "claimed")
    assert [(each.outcome, each.alerted) for each in (late, claimed)] == [("", False)] * 2
    assert not RouteTest.objects.filter(outcome="passed").exists()
    assert "do not count as a test" in queued_readings.explain(late)

    assert deliver(crew, high, "late and high").alerted
    assert (fresh(plan).state, "reading_too_high" in lacks(added(plan))) == (State.SWITCHING, True)


@pytest.mark.parametrize("news", ["found otherwise and put back", "read too high", "found as recorded"])
def test_a_late_pass_on_an_accepted_plan_does_not_outweigh_newer_news(crew, news):
    plan = secure(crew, la_for_c())
    read = read_now(plan)
    if news == "read too high":
        high = read_now(plan, too_high=True)
        testing.record_readings(
            actor=crew.technician, plan=plan, route=high["route"], readings=high["readings"]
        )
    else:
        [route] = (each for each in plan.content["routes"] if each["route"] == read["route"])
        row = plan.groups.get(relay_group=route["steps"][-1]["relay_group"])
        for position in ["N-H", row.after] if news.endswith("put back") else [row.after]:
            deviations.report_position(actor=crew.technician, relay_group=row.relay_group, position=position)
    missing = lacks(added(plan))
    assert deliver(crew, read).outcome == ("passed" if news == "found as recorded" else "")
    assert lacks(added(plan)) == missing


def test_a_high_reading_alerts_even_when_its_la_has_been_lifted_since(crew):
    plan = secure(crew, la_for_c())
    high = read_now(plan, too_high=True)
    lift(crew, added(plan))
    assert deliver(crew, high).alerted
    deliver(crew, high)
    assert open_alerts() == ["stray_report"]
    assert Alert.objects.get(closed_at=None).text["values"]["readings"].endswith(" 70")


def test_the_outbox_delivers_readings_where_it_delivers_reports(client, crew):
    read = read_now(make(crew, la_for_c(), to=State.AWAITING_TEST))
    fields = {"kind": "readings", "key": "k", "user": crew.technician.pk, "plan": read["plan"].pk, "round": 1}
    fields |= {
        "route": read["route"],
        "readings": json.dumps(read["readings"]),
        "read_after": read["seen_event"],
    }
    client.force_login(crew.technician)

    def post(**more):
        return client.post(reverse("field:report"), fields | more, headers={"Accept": "application/json"})

    for wrong in ("[1]", "{", '{"a": 1}', '{"a": "fast"}', '{"\\u0000": "70"}'):
        assert post(readings=wrong).status_code == 400, wrong
    assert (post(round=0).status_code, post(user=crew.planner.pk).status_code) == (400, 403)
    assert not QueuedReadings.objects.exists()
    unknown = post(key="other", route="nowhere").json()
    assert (unknown["outcome"], unknown["warning"]) == ("stray", True)
    answer = post(age=90).json()
    assert (answer["outcome"], answer["warning"], answer["message"][-7:]) == ("applied", False, "passed.")
