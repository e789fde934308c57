from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from django.utils import timezone

from laplan.accounts.models import Approval
from laplan.demo.rehearsal import fresh
from laplan.plans.models import Condition, Plan, State
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.record import audit
from laplan.plans.services import acceptance, approval, planning, switching
from laplan.plans.versions.editions import progress_of
from tests.database import publish_case
from tests.plans.support import added, la, lock, make, refused, secure, settings_of, status

pytestmark = pytest.mark.usefixtures("straight")

B30 = {
    "U112": "La-H",
    "U114": "La-H",
    "U116": "La-M",
    **dict.fromkeys(["U118", "U120", "U122", "U124"], "La-L"),
}


def test_type_b_goes_through_all_four_roles(crew):
    plan = make(crew, la("B"))
    condition = added(plan)
    assert settings_of(plan) == B30
    assert crew.sign(plan).state == State.AWAITING_VALIDATION
    assert crew.validate(plan).state == State.READY
    assert (status(condition), recorded_positions()) == ("planned", {})
    assert crew.turn_groups(plan, 1).state == State.SWITCHING
    assert status(condition) == "switching"
    assert crew.switch(plan).state == State.AWAITING_TEST
    assert (status(condition), recorded_positions()) == ("untested", B30)
    assert crew.accept(plan).state == State.ACCEPTED
    assert status(condition) == "secured"
    assert [s.initials for s in plan.signatures.all()] == ["PLA", "VAL", "TEK", "STB"]
    assert [e.progress["state"] for e in plan.editions.all()] == [
        "awaiting_validation",
        "ready",
        "awaiting_test",
        "accepted",
    ]
    assert audit.faults() == []


def test_type_a_needs_no_validator_and_the_coordinator_is_told(crew):
    plan = crew.sign(make(crew))
    assert plan.state == State.READY
    assert [n.kind for n in crew.coordinator.notifications.all()] == ["signed"]


def test_a_coordinator_who_signs_is_not_told(crew):
    crew.planner = crew.coordinator
    crew.sign(make(crew))
    assert not crew.coordinator.notifications.exists()


def test_numbers_run_by_danish_year_and_a_refusal_takes_none(crew):
    with time_machine.travel(datetime(2030, 12, 31, 22, 30, tzinfo=UTC)):
        first = make(crew)
        with refused("outside_network"):
            make(crew, la(km=("12.0", "120.5")))
        second = make(crew)
    with time_machine.travel(datetime(2030, 12, 31, 23, 30, tzinfo=UTC)):
        third = make(crew)
    assert [first.number, second.number, third.number] == ["2030-0001", "2030-0002", "2031-0001"]
    assert Condition.objects.count() == 3


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"cause": "  "}, "cause"),
        ({"cause": "a\x00b"}, "cause"),
        ({"ends": datetime(2001, 1, 1, tzinfo=UTC)}, "ends"),
        ({"omitted_routes": ["U-0"]}, "omitted_by"),
        ({"type": "D"}, "type"),
        ({"speed": 120}, None),
    ],
)
def test_bad_input_names_its_field_and_stores_nothing(crew, change, field):
    with refused("invalid_request") as caught:
        make(crew, la(**change))
    assert caught.value.field == field
    assert not Plan.objects.exists()


def test_a_signature_needs_the_password_and_the_digest_shown(crew):
    plan = make(crew)
    with refused("wrong_password"):
        approval.sign(actor=crew.planner, plan=plan, digest=plan.digest, password="other")
    planning.edit_plan(actor=crew.coordinator, plan=plan, conditions=[la(speed=70)])
    with refused("old_digest"):
        approval.sign(actor=crew.planner, plan=plan, digest=plan.digest, password="demo")
    assert not plan.signatures.exists()


def test_a_signature_keeps_the_signer_as_they_were(crew):
    plan = crew.sign(make(crew))
    crew.planner.company = "Et andet firma"
    crew.planner.save()
    assert progress_of(plan)["signatures"][0]["company"] == "Øvelse"


def test_whoever_had_a_part_in_any_version_cannot_validate(crew):
    crew.validator.roles = ["validator", "planner"]
    plan = planning.create_plan(actor=crew.validator, conditions=[la("B")])
    plan = crew.sign(planning.recalculate(actor=crew.planner, plan=plan))
    with refused("own_plan"):
        crew.validate(plan)


@pytest.mark.parametrize(
    ("approved", "days", "planned", "allowed"),
    [
        ("B", (0, 0), "B", True),
        ("C", (0, 0), "B", True),
        ("B", (0, 0), "C", False),
        ("C", (-9, -1), "B", False),
        ("C", (1, 9), "C", False),
    ],
)
def test_validation_needs_an_approval_valid_today(crew, approved, days, planned, allowed):
    first, last = (timezone.localdate() + timedelta(days=each) for each in days)
    Approval.objects.update(type=approved, valid_from=first, valid_to=last)
    plan = make(crew, la(planned), to=State.AWAITING_VALIDATION)
    if allowed:
        assert crew.validate(plan).state == State.READY
    else:
        with refused("no_approval"):
            crew.validate(plan)


def test_rejection_needs_a_reason_and_voids_the_signature(crew):
    plan = make(crew, la("B"), to=State.AWAITING_VALIDATION)
    with refused("invalid_request"):
        approval.reject(actor=crew.validator, plan=plan, reason="")
    plan = approval.reject(actor=crew.validator, plan=plan, reason="Forkert spor")
    assert (plan.state, plan.reason) == (State.DRAFT, "Forkert spor")
    assert [s["void"] for s in progress_of(crew.sign(plan))["signatures"]] == [True, False]


def test_recalculating_a_ready_plan_voids_its_signatures_and_tells_the_technician(crew):
    plan = planning.recalculate(actor=crew.planner, plan=make(crew, la("B"), to=State.READY))
    assert plan.state == State.DRAFT
    assert [s["void"] for s in progress_of(plan)["signatures"]] == [True, True]
    assert [n.kind for n in crew.technician.notifications.filter(outdated_at=None)] == ["changed"]


def test_only_a_plan_that_is_not_begun_can_be_cancelled(crew):
    ready = make(crew, to=State.READY)
    assert planning.cancel(actor=crew.planner, plan=ready, reason="Aflyst").state == State.CANCELLED
    assert status(added(ready)) == "withdrawn"
    begun = make(crew, to=State.READY)
    switching.report_found(actor=crew.technician, plan=begun, relay_group="U120", found="N-H")
    with refused("wrong_state"):
        planning.cancel(actor=crew.planner, plan=begun, reason="Aflyst")


def test_a_group_is_found_then_set_labelled_and_logged(crew):
    plan = make(crew, to=State.SWITCHING)
    done = {"actor": crew.technician, "plan": plan, "relay_group": "U120", "position": "La-L"}
    done |= {"labelled": True, "logged": True}
    with refused("not_found_yet"):
        switching.report_switched(**done)
    assert (
        switching.report_found(actor=crew.technician, plan=plan, relay_group="U120", found="N-H").target
        == "La-L"
    )
    for change, code in [
        ({"position": "La-M"}, "wrong_position"),
        ({"labelled": False}, "not_labelled"),
        ({"logged": False}, "not_logged"),
        ({"relay_group": "D120"}, "invalid_request"),
    ]:
        with refused(code):
            switching.report_switched(**done | change)
    assert (recorded_positions()["U120"], recorded_positions()["D120"]) == ("La-L", "La-L")
    switching.report_switched(**done)
    with refused("already_switched"):
        switching.report_switched(**done)
    with refused("groups_left"):
        switching.sign_switching(actor=crew.technician, plan=plan, digest=fresh(plan).digest, password="demo")


def test_acceptance_waits_for_every_route(crew):
    plan = make(crew, to=State.AWAITING_TEST)
    assert [route.name for route in current_sheet(plan)] == ["U-2", "U-3", "U-4"]
    with refused("routes_left"):
        acceptance.accept(actor=crew.stationmaster, plan=plan, digest=plan.digest, password="demo")


def test_a_station_master_acts_only_for_the_stations_served(crew):
    plan = make(crew, to=State.AWAITING_TEST)
    crew.stationmaster.stations = ["Elsewhere"]
    with refused("wrong_station"):
        crew.accept(plan)
    crew.stationmaster.stations = ["LI"]
    assert crew.accept(plan).state == State.ACCEPTED


def test_a_plan_without_groups_comes_into_force_when_accepted(crew):
    plan = crew.sign(make(crew, la(km=("14.170", "14.300"), speed=50, track="2")))
    assert (plan.state, status(added(plan))) == (State.AWAITING_TEST, "planned")
    assert [warning["code"] for warning in plan.content["warnings"]].count("no_hkt") == 1
    crew.accept(plan)
    assert status(added(plan)) == "secured"


def test_the_clock_never_lifts_anything(crew):
    plan = secure(crew)
    with time_machine.travel(timezone.now() + timedelta(days=30)):
        assert status(added(plan)) == "overdue"
    assert recorded_positions() == settings_of(plan)


def test_locked_points_are_confirmed_before_the_first_switch(crew):
    publish_case("bilag1")
    plan = make(crew, la(km=("1.450", "1.580"), locked_points={"01": "left", "02": "right"}), to=State.READY)
    assert set(settings_of(plan)) == set("ABCDEF")
    assert ([r["route"] for r in plan.content["routes"]], plan.content["routes_left_out"]) == (
        ["A-F"],
        ["A-N", "N-G via D"],
    )
    with refused("locks_unconfirmed"):
        crew.turn(plan, "A")
    lock(crew, "01", "left")
    wrong = lock(crew, "02", "left")
    with refused("not_locked"):
        approval.confirm_locks(actor=crew.stationmaster, plan=plan)
    wrong.delete()
    lock(crew, "02", "right")
    approval.confirm_locks(actor=crew.stationmaster, plan=plan)
    assert crew.carry(plan).state == State.ACCEPTED
    urgent = make(crew, la(km=("1.000", "1.100")), to=State.SWITCHING)
    assert urgent.content["replaces"] == [plan.number]


def test_a_group_may_be_set_by_hand_only_where_the_check_allows(crew):
    plan = make(crew, la("B"))
    by_hand = {"actor": crew.planner, "plan": plan, "reason": "Jævnere nedtrapning"}
    with refused("check_failed"):
        planning.set_by_hand(relay_group="U116", position="La-H", **by_hand)
    with refused("invalid_request"):
        planning.set_by_hand(relay_group="D80", position="La-L", **by_hand)
    with refused("invalid_request"):
        planning.set_by_hand(relay_group="U114", position="La-M", **by_hand | {"reason": ""})
    plan = planning.set_by_hand(relay_group="U114", position="La-M", **by_hand)
    entry = next(group for group in plan.content["groups"] if group["by_hand"])
    assert (entry["relay_group"], entry["calculated"], entry["after"]) == ("U114", "La-H", "La-M")
    assert settings_of(planning.set_by_hand(relay_group="U114", position=None, **by_hand)) == B30
    crew.carry(planning.set_by_hand(relay_group="U114", position="La-M", **by_hand))
    assert recorded_positions() == B30 | {"U114": "La-M"}
