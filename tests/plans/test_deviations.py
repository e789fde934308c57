import pytest

from laplan.demo.rehearsal import fresh
from laplan.plans.models import Alert, Deviation, State
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.services import acceptance, alerts, deviations, planning, switching, testing
from tests.plans.support import added, la, la_for_c, lift, make, open_alerts, refused, secure, status

pytestmark = pytest.mark.usefixtures("straight")


def find(crew, plan, group, position):
    return switching.report_found(actor=crew.technician, plan=plan, relay_group=group, found=position).target


def report(crew, group, position):
    return deviations.report_position(actor=crew.technician, relay_group=group, position=position)


def explain(crew, resolution):
    deviation = Deviation.objects.get(is_open=True)
    return deviations.record_cause(
        actor=crew.planner, deviation=deviation, cause="Fejlretning", resolution=resolution
    )


def test_found_as_recorded_has_the_earlier_plan_as_cause_and_must_be_noted(crew):
    old = secure(crew, la(speed=70))
    plan = make(crew, to=State.READY)
    find(crew, plan, "U112", "La-H")
    deviation = Deviation.objects.get()
    assert deviation.message == "I HKT-afsnit 1016 står omskifteren i afvigende stilling La-H"
    assert (deviation.is_open, deviation.cause_plan, open_alerts()) == (False, old, [])
    for route in current_sheet(crew.switch(plan)):
        readings = {line.step["interval"]: line.expected for line in route.lines}
        testing.record_readings(
            actor=crew.stationmaster, plan=plan, route=route.name, train="1", readings=readings
        )
    with refused("deviations_unnoted"):
        acceptance.accept(actor=crew.stationmaster, plan=plan, digest=fresh(plan).digest, password="demo")
    with refused("old_digest"):
        deviations.note_deviations(actor=crew.stationmaster, plan=plan, digest=plan.digest)
    assert crew.accept(plan).state == State.ACCEPTED


@pytest.mark.parametrize(("found", "target", "expected"), [("N-M", "La-M", "La50"), ("La-L", "La-L", "La30")])
def test_a_group_is_set_no_higher_than_found_and_tested_as_set(crew, found, target, expected):
    plan = make(crew, la(speed=70), to=State.READY)
    assert find(crew, plan, "U114", found) == target
    lines = {line.step["interval"]: line.expected for route in current_sheet(plan) for line in route.lines}
    assert (lines["U114"], lines["U116"]) == (expected, "La70")
    assert (Deviation.objects.get().is_open, open_alerts()) == (True, [])
    assert crew.coordinator.notifications.filter(kind="deviation").exists()


def test_a_finding_on_the_outcome_calls_for_a_follow_up_plan(crew):
    plan = make(crew, la_for_c(), to=State.READY)
    assert find(crew, plan, "D138", "La-H") == "La-M"
    assert open_alerts() == ["follow_up"]
    with refused("follow_up_needed"):
        crew.carry(plan)
    with refused("still_unprotected"):
        alerts.close_alert(actor=crew.coordinator, alert=Alert.objects.get(), note="Set")
    follow_up = crew.carry(planning.create_follow_up(actor=crew.planner, plan=plan))
    assert (follow_up.type, follow_up.content["replaces"]) == ("C", [plan.number])
    assert all(position.is_la for position in recorded_positions().values())
    assert (status(added(plan)), open_alerts()) == ("secured", [])


def test_only_field_reports_count_and_a_vanished_la_is_never_shown_as_secured(crew):
    """The Cambrian line, 2017."""
    plan = secure(crew)
    report(crew, "U120", "N-H")
    assert (status(added(plan)), open_alerts()) == ("unprotected", ["found_higher", "unprotected"])
    assert crew.coordinator.notifications.filter(kind="alert").count() == 2
    crew.carry(planning.create_follow_up(actor=crew.coordinator, plan=plan))
    assert (status(added(plan)), open_alerts()) == ("secured", ["found_higher"])
    alerts.close_alert(actor=crew.coordinator, alert=Alert.objects.get(closed_at=None), note="Meldt til FC")
    assert open_alerts() == []


def test_either_switch_higher_than_recorded_alerts(crew):
    secure(crew, la(speed=50))
    report(crew, "U120", "N-L")
    assert "found_higher" in open_alerts()


def test_a_report_as_recorded_is_no_deviation(crew):
    secure(crew)
    assert (report(crew, "U120", "La-L"), report(crew, "D120", "N-H"), open_alerts()) == (None, None, [])


def test_a_report_on_a_switched_group_sends_it_back_and_voids_its_tests(crew):
    plan = crew.test(make(crew, to=State.AWAITING_TEST))
    report(crew, "U120", "N-H")
    plan = fresh(plan)
    assert (plan.state, [row.relay_group for row in plan.groups.all() if not row.done]) == (
        "switching",
        ["U120"],
    )
    assert [route.passed for route in current_sheet(plan)] == [True, True, False]
    assert crew.carry(plan).state == State.ACCEPTED


@pytest.mark.parametrize(("resolution", "left"), [("stay", {"U114": "N-M"}), ("go_back", {})])
def test_lifting_waits_for_each_open_cause(crew, resolution, left):
    plan = make(crew, la(speed=70), to=State.READY)
    find(crew, plan, "U114", "N-M")
    crew.carry(plan)
    with refused("open_cause"):
        lift(crew, added(plan))
    explain(crew, resolution)
    lift(crew, added(plan))
    assert recorded_positions() == left


@pytest.mark.parametrize(("resolution", "left"), [("stay", {"U114": "La-L"}), ("go_back", {})])
def test_a_surprise_during_lifting_is_not_raised_until_its_cause_is_known(crew, resolution, left):
    plan = lift(crew, added(secure(crew, la(speed=70))), to=State.READY)
    assert find(crew, plan, "U114", "La-L") == "La-L"
    with refused("open_cause"):
        crew.carry(plan)
    explain(crew, resolution)
    assert (crew.carry(plan).state, recorded_positions()) == (State.ACCEPTED, left)


def test_a_stray_group_that_was_to_stay_can_be_let_go_and_restored(crew):
    report(crew, "D100", "La-M")
    deviation = explain(crew, "stay")
    deviations.record_cause(
        actor=crew.planner, deviation=deviation, cause="Arbejdet er slut", resolution="go_back"
    )
    plan = crew.carry(planning.create_lifting(actor=crew.planner, restore=["D100"]))
    assert (plan.type, recorded_positions()) == ("lift", {})


def test_an_unnoted_deviation_follows_the_takeover(crew):
    old = make(crew, la(speed=70), to=State.READY)
    find(crew, old, "U114", "N-M")
    new = make(crew, to=State.SWITCHING)
    assert [(d.plan, d.found) for d in new.deviations.all()] == [(old, "N-M")]


def test_sent_and_acknowledged_are_separate_facts(crew):
    """Mataura, 2025."""
    make(crew, to=State.READY)
    crew.coordinator.notifications.update(sent_at=crew.coordinator.notifications.get().created_at)
    notification = crew.coordinator.notifications.get(acknowledged_at=None)
    with refused("wrong_person"):
        alerts.acknowledge(actor=crew.planner, notifications=[notification])
    alerts.acknowledge(actor=crew.coordinator, notifications=[notification])
    assert crew.coordinator.notifications.get().acknowledged_at > notification.sent_at
