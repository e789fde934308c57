"""Queued reports: once each, never dropped, and never over a newer one. And the table for devices."""

from datetime import timedelta
from itertools import count

import pytest
from django.db import transaction
from django.utils import timezone

from laplan.hkt.model import Position
from laplan.plans.models import Alert, Deviation, Event, FieldReport, State
from laplan.plans.onsite.offline_answers import prospects
from laplan.plans.onsite.positions import groups_in_doubt, recorded_position
from laplan.plans.record import audit
from laplan.plans.services import alerts, deviations, planning, reports, switching
from laplan.plans.texts import say
from tests.plans.support import added, la, la_for_c, lift, make, open_alerts, refused, secure
from tests.plans.test_races import race

pytestmark = pytest.mark.usefixtures("straight")
keys = count()


@pytest.fixture
def plan(crew):
    return make(crew, to=State.READY)


@pytest.fixture
def group(plan):
    return plan.groups.filter(planned="La-L").first().relay_group


@pytest.fixture
def send(crew, plan, group):
    def send(kind, position, minutes_ago=None, **more):
        made_at = None if minutes_ago is None else timezone.now() - timedelta(minutes=minutes_ago)
        values = {"actor": crew.technician, "key": f"key-{next(keys)}", "plan": plan, "relay_group": group}
        values |= {"labelled": True, "logged": True, "made_at": made_at, **more}
        return reports.deliver(kind=kind, position=position, **values)

    return send


@pytest.fixture
def colleague(people):
    people.planner.roles.append("technician")
    return people.planner


def test_late_reports_that_fit_switch_the_group(send, plan, group):
    assert send("found", "N-H", minutes_ago=30).target == "La-L"
    assert send("switch", "La-L", minutes_ago=29).outcome == "applied"
    assert plan.groups.get(relay_group=group).done
    assert (recorded_position(group), open_alerts(), audit.faults()) == ("La-L", [], [])


def test_a_report_sent_again_gets_the_same_answer_and_does_nothing(send):
    first = send("found", "N-H", key="same")
    send("switch", "La-L")
    events = Event.objects.count()
    again = send("found", "N-H", key="same")
    assert (again.pk, again.outcome, again.target) == (first.pk, "applied", "La-L")
    assert Event.objects.count() == events


@pytest.mark.django_db(transaction=True)
def test_a_report_sent_from_two_tabs_at_once_is_stored_once(send):
    assert race(*[lambda: send("found", "La-H", key="same")] * 2) == ["won", "won"]
    assert (FieldReport.objects.count(), Deviation.objects.count()) == (1, 1)


def test_a_key_serves_one_report_of_one_person(send, colleague):
    send("found", "N-H", key="same")
    with refused("key_reused"):
        send("found", "La-H", key="same")
    assert send("switch", "La-L", key="same", actor=colleague).outcome == "applied"


def test_a_report_on_a_cancelled_plan_is_kept_and_raised_once(crew, send, plan, group):
    planning.cancel(actor=crew.planner, plan=plan, reason="Udsat")
    report = send("switch", "La-L", minutes_ago=5, key="late")
    send("switch", "La-L", minutes_ago=5, key="late")
    assert (report.outcome, report.code) == ("stray", "wrong_state")
    assert recorded_position(group) == "La-L"
    assert Deviation.objects.get().is_open
    assert open_alerts() == ["stray_report"]
    assert plan.number in say(Alert.objects.get().text)
    assert report.reason in reports.explain(report)


def test_a_queue_on_a_cancelled_plan_is_one_alert_and_loses_nothing(crew, send, plan):
    planning.cancel(actor=crew.planner, plan=plan, reason="Udsat")
    planned = dict(plan.groups.values_list("relay_group", "planned"))
    for group, position in planned.items():
        send("found", "N-H", minutes_ago=9, relay_group=group)
        send("switch", position, minutes_ago=8, relay_group=group)
    assert open_alerts() == ["stray_report"]
    assert dict(Deviation.objects.filter(is_open=True).values_list("relay_group", "found")) == planned
    assert FieldReport.objects.filter(outcome="stray").count() == 2 * len(planned) > 2


@pytest.mark.parametrize("since", ["closed", "long ago", "someone else"])
def test_a_new_batch_is_alerted_anew(crew, send, plan, colleague, since):
    planning.cancel(actor=crew.planner, plan=plan, reason="Udsat")
    send("found", "N-H")
    if since == "closed":
        alerts.close_alert(actor=crew.coordinator, alert=Alert.objects.get(), note="Ringet")
    elif since == "long ago":
        Alert.objects.update(raised_at=timezone.now() - reports.ONE_BATCH * 2)
    colleague.name = "Kollega"
    send("switch", "La-L", actor=colleague if since == "someone else" else crew.technician)
    assert Alert.objects.count() == 2


def test_a_group_found_higher_has_its_own_alert_within_a_batch(crew, send, plan):
    planning.cancel(actor=crew.planner, plan=plan, reason="Udsat")
    send("switch", "La-L")
    send("found", "N-H")
    assert sorted(open_alerts()) == ["found_higher", "stray_report"]


def test_the_coordinators_word_is_recorded_once_even_if_the_report_does_not_fit(send, plan, group):
    for _attempt in range(2):
        report = send("switch", "N-H", minutes_ago=5, key="same", confirmed_by_phone=True)
    event = plan.events.get(action=reports.PHONE_EVENT)
    assert (report.outcome, report.confirmed_by_phone) == ("stray", True)
    assert (event.subject, event.after["position"], audit.faults()) == (group, "N-H", [])


def test_a_stale_plan_is_not_begun_by_a_queued_report(crew, send, plan):
    make(crew, la(km=("12.400", "12.500")), to=State.SWITCHING)
    report = send("found", "N-H", minutes_ago=5, relay_group=plan.groups.last().relay_group)
    plan.refresh_from_db()
    assert (report.code, plan.state) == ("stale", State.READY)


def test_another_position_than_the_target_is_recorded_and_the_group_reopened(send, plan, group):
    send("found", "N-H")
    assert send("switch", "La-M").code == "wrong_position"
    assert (recorded_position(group), plan.groups.get(relay_group=group).found) == ("La-M", "")


def test_two_who_find_the_same_agree(send, colleague):
    send("found", "N-H", actor=colleague)
    report = send("found", "N-H", minutes_ago=3)
    assert (report.outcome, report.target, open_alerts()) == ("applied", "La-L", [])


def test_a_late_report_does_not_overwrite_a_newer_position(crew, send, plan, group):
    crew.turn(plan, group)
    report = send("position", "N-H", minutes_ago=20)
    assert (report.outcome, recorded_position(group)) == ("overtaken", "La-L")
    assert open_alerts() == ["stray_report"]
    assert Event.objects.get(action="unrecorded_report").after["position"] == "N-H"


@pytest.mark.parametrize(("first", "second"), [("La-L", "N-H"), ("N-H", "La-L")])
def test_two_devices_clocks_are_never_compared(send, group, colleague, first, second):
    send("position", first, minutes_ago=30, actor=colleague)
    assert send("position", second, minutes_ago=10).outcome == "in_doubt"
    assert (recorded_position(group), groups_in_doubt()) == ("N-H", {group: "La-L"})
    send("position", "La-L")
    assert (recorded_position(group), groups_in_doubt()) == ("La-L", {})


def test_a_slow_request_does_not_overtake_its_own_sequel(send):
    send("found", "N-H", minutes_ago=9.5)
    assert send("switch", "La-L", minutes_ago=10).outcome == "applied"


def test_a_group_that_has_left_the_register_is_still_raised(send):
    assert send("position", "La-L", relay_group="gone", plan=None).outcome == "stray"
    assert "gone" in say(Alert.objects.get().text)


@pytest.mark.parametrize(
    "wrong", [{"key": ""}, {"key": "k" * 101}, {"kind": "lost"}, {"position": "La-X"}, {"plan": None}]
)
def test_a_malformed_report_is_refused(send, wrong):
    with refused("invalid_request") as caught:
        send(**{"kind": "found", "position": "N-H", **wrong})
    assert (caught.value.field, FieldReport.objects.count()) == (*wrong, 0)


def test_only_a_technician_reports(send, crew):
    with refused("wrong_role"):
        send("found", "N-H", actor=crew.coordinator)


def assert_table_foretells(crew, plan, groups):
    table = prospects(plan, list(plan.groups.all()))
    for group in groups:
        for found in Position:
            with transaction.atomic():
                before = Deviation.objects.count()
                row = switching.report_found(actor=crew.technician, plan=plan, relay_group=group, found=found)
                happened = (row.target, Deviation.objects.count() > before)
                transaction.set_rollback(True)
            assert (table[group][found].target, table[group][found].deviates) == happened, (group, found)


def test_the_table_foretells_an_establishing_plan(crew):
    assert_table_foretells(crew, make(crew, la_for_c(), to=State.READY), ["D138", "D132"])


def test_the_table_foretells_a_lifting_with_an_open_cause_and_a_position_to_stay(crew):
    lifting = lift(crew, added(secure(crew, la_for_c())), to=State.READY)
    crew.turn(lifting, "D130")
    deviations.report_position(actor=crew.technician, relay_group="D136", position="N-L")
    staying = deviations.report_position(actor=crew.technician, relay_group="D138", position="La-M")
    deviations.record_cause(actor=crew.planner, deviation=staying, cause="Fejl", resolution="stay")
    assert_table_foretells(crew, lifting, ["D132", "D136", "D138"])
    assert prospects(lifting, list(lifting.groups.all()))["D132"][Position.LA_L].raises
