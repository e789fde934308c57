"""Secured means that the evidence is there, and red that trains can run too fast."""

import pytest

from laplan.operations.locks.inspections import record_inspection
from laplan.plans.models import Alert, Notification, State
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.services import alerts, approval, driver_reports, planning, testing
from laplan.plans.services.restores import record_restore
from tests.database import case_dataset, publish_case
from tests.operations.la_list.support import without_drive
from tests.operations.support import hours
from tests.plans.promises.support import read, report, revise, tasks, with_groups_swapped, with_new_route
from tests.plans.support import (
    added,
    assessed,
    la,
    la_for_c,
    lacks,
    lift,
    make,
    open_alerts,
    refused,
    secure,
    status,
)
from tests.register.support import steeper
from tests.register.test_paper import enter

pytestmark = pytest.mark.usefixtures("straight")


def close_every_alert(crew):
    for alert in Alert.objects.open():
        alerts.close_alert(actor=crew.coordinator, alert=alert, note="Set")


def test_a_signed_la_that_has_begun_is_red_and_alarms_only_when_the_work_stalls(crew, api, wait):
    plan = make(crew, la(starts=hours(-0.5), ends=hours(2)), to=State.READY)
    [shown] = api.coordinator.plan(plan)["conditions"]
    assert (shown["status"], shown["protected"], open_alerts()) == ("planned", False, [])
    assert [each["code"] for each in shown["missing"]] == ["check_fails", "untested", "not_accepted"]
    assert [row["protected"] for row in api.coordinator.get("board/")["la"]] == [False]
    wait(minutes=14)
    assert open_alerts() == []
    wait(minutes=2)
    assert open_alerts() == ["unprotected"]
    wait(hours=2)
    assert (open_alerts(), tasks(crew.planner), tasks(crew.technician)) == ([], ["replan"], [])


def test_a_la_is_not_red_before_its_start_and_progress_puts_the_alarm_off(crew, wait):
    plan = make(crew, la(starts=hours(1)), to=State.READY)
    assert assessed(added(plan)).protected
    wait(minutes=70)
    crew.turn_groups(plan, 1)
    wait(minutes=10)
    assert (assessed(added(plan)).protected, open_alerts()) == (False, [])
    crew.switch(plan)
    wait(hours=1)
    assert (assessed(added(plan)).protected, open_alerts()) == (True, [])


@pytest.mark.step_by_step
def test_routine_work_raises_no_alert(crew):
    first, second = secure(crew, la("B", speed=70)), secure(crew, la(km=("12.900", "13.000")))
    for gone in (second, first):
        lifting = lift(crew, added(gone), to=State.READY)
        for _group in lifting.groups.all():
            crew.turn_groups(lifting, 1)
            assert assessed(added(first)).protected and assessed(added(second)).protected
        crew.carry(lifting)
    assert not Alert.objects.exists()


def test_a_group_put_back_is_not_secured_until_its_routes_are_tested(crew):
    plan = secure(crew)
    report(crew, "U120", "N-H")
    assert status(added(plan)) == "unprotected"
    report(crew, "U120", "La-L")
    close_every_alert(crew)
    assert (status(added(plan)), lacks(added(plan)), open_alerts()) == ("untested", ["untested"], [])
    assert [route.name for route in current_sheet(plan) if not route.passed] == ["U-4"]
    assert tasks(crew.stationmaster) == ["retest"]
    read(crew, plan)
    assert (status(added(plan)), tasks(crew.stationmaster)) == ("secured", [])


def test_a_group_found_lower_is_tested_as_it_stands(crew):
    plan = secure(crew, la(speed=70))
    report(crew, "U120", "La-L")
    assert (status(added(plan)), assessed(added(plan)).protected) == ("untested", True)
    assert read(crew, plan).readings[0]["read"] == "La30"
    assert status(added(plan)) == "secured"


def test_no_alert_decides_a_status(crew):
    plan = secure(crew)
    report(crew, "U120", "N-H")
    Alert.objects.update(closed_at=hours(0))
    assert status(added(plan)) == "unprotected"


def test_a_reading_that_is_too_high_is_red_at_once(crew):
    plan = make(crew, to=State.AWAITING_TEST)
    read(crew, plan, U122="120")
    assert (assessed(added(plan)).protected, open_alerts()) == (False, ["test_failed"])
    crew.switch(plan)
    assert not assessed(added(plan)).protected
    read(crew, plan)
    assert assessed(added(plan)).protected


def test_a_driver_reports_120_in_a_secured_la(crew, api):
    plan = secure(crew)
    shown = api.stationmaster.act(api.planner.plan(plan), "readings", route="U-4", readings={"U122": "120"})
    [condition] = shown["conditions"]
    assert (shown["state"], condition["status"], condition["protected"]) == ("accepted", "unprotected", False)
    with refused("still_unprotected"):
        close_every_alert(crew)
    assert tasks(crew.technician) == ["look"]
    report(crew, "U122", "La-L")
    assert (tasks(crew.technician), tasks(crew.stationmaster)) == ([], ["retest"])
    read(crew, plan, "U-3")
    read(crew, plan, U122="stop")
    assert status(added(plan)) == "unprotected"
    read(crew, plan)
    assert (status(added(plan)), open_alerts()) == ("secured", [])


def test_the_station_master_enters_a_high_reading_where_the_indicator_tests(crew):
    plan = secure(crew, la_for_c())
    (route,) = current_sheet(plan)
    testing.record_readings(actor=crew.stationmaster, plan=plan, route=route.name, readings={"D132": "120"})
    assert (status(added(plan)), "retest" in tasks(crew.technician)) == ("unprotected", True)
    due = {line.step["interval"]: line.expected for line in route.lines}
    testing.record_readings(actor=crew.technician, plan=plan, route=route.name, readings=due)
    assert status(added(plan)) == "secured"


def test_a_high_reading_counts_although_the_plan_refuses_readings(crew):
    old = secure(crew)
    new = make(crew, la(km=("12.900", "13.000")), to=State.SWITCHING)
    with refused("replaced"):
        read(crew, old, U122="120")
    assert (status(added(old)), open_alerts()) == ("unprotected", ["test_failed"])
    crew.carry(new)
    assert (status(added(old)), open_alerts()) == ("secured", [])


def test_a_drivers_report_from_a_paper_la_is_mended_by_a_follow_up(crew, api):
    plan = enter(crew)
    assert (status(added(plan)), assessed(added(plan)).basis) == ("secured", "paper")
    told = {"route": "U-4", "interval": "U122"}
    assert api.stationmaster.post("driver-reports/", reading="La30", **told) == {"outcome": "passed"}
    assert status(added(plan)) == "secured"
    assert api.stationmaster.post("driver-reports/", reading="120", **told) == {"outcome": "failed"}
    assert (status(added(plan)), tasks(crew.planner)) == ("unprotected", ["follow_up"])
    crew.carry(planning.create_follow_up(actor=crew.planner, plan=plan))
    assert (status(added(plan)), assessed(added(plan)).basis, open_alerts()) == ("secured", "evidence", [])
    with refused("invalid_request"):
        driver_reports.report_reading(actor=crew.stationmaster, route="U-0", interval="U80", reading="120")


def test_readings_from_an_earlier_round_are_refused(crew, api):
    plan = make(crew, to=State.AWAITING_TEST)
    read(crew, plan, U122="120")
    shown = api.planner.plan(crew.switch(plan))
    run = {"route": "U-4", "train": "1", "readings": dict.fromkeys(["U120", "U122", "U124"], "La30")}
    assert api.stationmaster.act(shown, "readings", 409, round=1, **run)["code"] == "old_round"
    api.stationmaster.act(shown, "readings", round=shown["switching_round"], **run)


@pytest.mark.parametrize("revised", [with_new_route, with_groups_swapped])
@pytest.mark.parametrize("make_la", [secure, enter])
def test_a_revision_that_changes_its_routes_leaves_it_untested(people, crew, revised, make_la):
    plan = make_la(crew)
    revise(people, revised())
    assert (status(added(plan)), open_alerts()) == ("untested", ["untested"])
    crew.carry(planning.create_follow_up(actor=crew.planner, plan=plan))
    assert (status(added(plan)), open_alerts()) == ("secured", [])


def test_undoing_a_revision_does_not_bring_the_old_tests_back(people, crew):
    plan = secure(crew)
    revise(people, with_groups_swapped())
    revise(people, case_dataset("straight"))
    assert status(added(plan)) == "untested"


def test_an_urgent_type_a_switches_for_new_demands_and_the_validation_follows(people, crew):
    steepened = added(secure(crew, la("B")))
    revise(people, steeper())
    assert status(steepened) == "unprotected"
    urgent = make(crew, la(km=("12.060", "12.100")), to=State.READY)
    crew.carry(urgent)
    assert (status(added(urgent)), status(steepened), lacks(steepened)) == (
        "secured",
        "untested",
        ["not_validated"],
    )
    assert (open_alerts(), tasks(crew.planner)) == (["follow_up"], ["follow_up"])
    follow_up = crew.carry(planning.create_follow_up(actor=crew.planner, plan=urgent))
    assert (follow_up.type, status(steepened), open_alerts()) == ("B", "secured", [])


def test_a_revision_that_asks_less_keeps_the_validation(people, crew):
    revise(people, steeper())
    plan = secure(crew, la("B"))
    revise(people, case_dataset("straight"))
    assert status(added(plan)) == "secured"


def test_a_failed_inspection_stands_as_an_alert_until_a_sound_one(crew):
    publish_case("bilag1")
    lock = without_drive(crew)
    assert open_alerts() == ["la_missing"]
    plan = make(crew, la(km=("1.300", "1.400"), locked_points={"01": "left"}), to=State.READY)
    assert open_alerts() == ["la_missing"]
    crew.carry(approval.confirm_locks(actor=crew.stationmaster, plan=plan))
    assert open_alerts() == []

    inspection = {"actor": crew.technician, "lock": lock, "inspected_by": "TEK"}
    record_inspection(in_order=False, remark="En bolt mangler", **inspection)
    assert (status(added(plan)), open_alerts()) == ("unprotected", ["lock_failed", "unprotected"])
    assert "mend_lock" in tasks(crew.technician)
    with refused("still_unprotected"):
        close_every_alert(crew)
    record_inspection(in_order=True, **inspection)
    assert (status(added(plan)), open_alerts()) == ("secured", [])
    lift(crew, added(plan), to=State.SWITCHING)
    assert open_alerts() == ["la_missing"]


def test_after_a_restore_each_group_is_sighted_again(crew):
    plan = secure(crew)
    record_restore()
    assert (lacks(added(plan)), open_alerts(), tasks(crew.technician)) == (
        ["not_sighted"],
        ["record_gap", "restored"],
        ["look"],
    )
    for row in plan.groups.all():
        assert status(added(plan)) == "untested"
        report(crew, row.relay_group, row.after)
    assert (status(added(plan)), open_alerts()) == ("secured", ["record_gap"])


def test_the_schedule_stores_nothing_while_nothing_changes(crew, wait):
    secure(crew)
    report(crew, "U120", "N-H")
    before = Alert.objects.count(), Notification.objects.count()
    wait(minutes=30)
    assert (Alert.objects.count(), Notification.objects.count()) == before
