"""Conditions that meet, and lifting."""

from datetime import timedelta

import pytest

from laplan.demo.rehearsal import fresh
from laplan.plans.models import Claim, State
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.services import acceptance, alerts, conditions, deviations, planning, switching
from laplan.plans.texts import say
from tests.database import publish_case
from tests.plans.support import (
    added,
    la,
    la_for_c,
    lift,
    make,
    open_alerts,
    refused,
    secure,
    settings_of,
    status,
)

pytestmark = pytest.mark.usefixtures("straight")

NEAR = ("12.900", "13.000")
FAR = ("9.650", "9.700")


def test_a_new_plan_takes_in_the_connected_and_replaces_at_its_first_switch(crew):
    old, apart = secure(crew, la("B", speed=70)), secure(crew, la(km=FAR, speed=70))
    new = make(crew, la(km=NEAR), to=State.READY)
    assert (new.type, new.content["replaces"]) == ("A", [old.number])
    assert [(c["id"], c["part"]) for c in new.content["conditions"]] == [
        (added(new).pk, "added"),
        (added(old).pk, "continuing"),
    ]
    assert settings_of(old).keys() < settings_of(new).keys()
    assert fresh(old).state == State.ACCEPTED
    crew.turn_groups(new, 1)
    assert (fresh(old).state, fresh(old).replaced_by, fresh(apart).state) == ("replaced", new, "accepted")
    assert (status(added(old)), status(added(new))) == ("secured", "switching")


def test_being_connected_is_transitive_through_a_plan_that_holds_both(crew):
    both = secure(crew, la(speed=70), la(track="2", speed=70))
    other = secure(crew, la(km=FAR, speed=70))
    new = make(crew, la(km=("10.700", "11.300")))
    assert new.content["replaces"] == [both.number, other.number]
    assert len(new.content["conditions"]) == 4


def test_a_tightened_la_reaches_all_who_hold_the_old_plan(crew):
    """Dauntsey, 2020."""
    old = secure(crew, la("B", speed=70))
    new = make(crew, la(speed=30), to=State.SWITCHING)
    for holder in (crew.planner, crew.validator, crew.technician, crew.stationmaster, crew.coordinator):
        told = holder.notifications.get(kind="replaced")
        assert say(told.text) == f"Plan {old.number} has been replaced by plan {new.number}."
    assert old.editions.last().progress["replaced_by"] == new.number


def test_a_signed_plan_reserves_nothing_and_goes_stale(crew):
    first, second = make(crew, to=State.READY), make(crew, la(km=NEAR), to=State.READY)
    draft, unvalidated = make(crew), make(crew, la("B"), to=State.AWAITING_VALIDATION)
    elsewhere = make(crew, la(track="2"), to=State.READY)
    crew.turn_groups(second, 1)
    for go_on in (
        lambda: crew.turn(first, "U120"),
        lambda: crew.sign(draft),
        lambda: crew.validate(unvalidated),
    ):
        with refused("stale"):
            go_on()
    assert fresh(first).begun_at is None
    assert crew.carry(elsewhere).state == State.ACCEPTED
    assert crew.carry(planning.recalculate(actor=crew.planner, plan=first)).content["replaces"] == [
        second.number
    ]


def test_a_new_revision_that_changes_nothing_nearby_leaves_a_plan_valid(crew):
    plan = make(crew, to=State.READY)
    publish_case("straight")
    assert crew.carry(plan).state == State.ACCEPTED


def test_an_urgent_type_a_takes_over_a_half_done_plan_that_goes_on_meanwhile(crew):
    slow = make(crew, la_for_c(), to=State.SWITCHING)
    urgent = make(crew, la(km=("12.500", "12.600"), speed=70, track="2"), to=State.READY)
    crew.turn_groups(slow, 2)
    crew.turn_groups(urgent, 1)
    with refused("replaced"):
        crew.turn_groups(slow, 1)
    methods = {
        line.step["relay_group"]: line.method for route in current_sheet(urgent) for line in route.lines
    }
    assert settings_of(slow).keys() <= methods.keys()
    assert (methods["D138"], methods["D130"], methods["D124"]) == ("indicator", "indicator", "train")
    crew.carry(urgent)
    assert (status(added(slow)), open_alerts()) == ("secured", [])


def test_lifting_the_only_la_needs_no_validation_and_goes_to_the_coordinator(crew):
    old = secure(crew, la("B"))
    plan = lift(crew, added(old), to=State.READY)
    assert (plan.type, settings_of(plan)) == ("lift", dict.fromkeys(settings_of(old), "N-H"))
    assert {line.expected for route in current_sheet(plan) for line in route.lines} == {"120"}
    crew.carry(plan, State.AWAITING_TEST)
    assert status(added(old)) == "lifting"
    crew.carry(plan)
    assert (status(added(old)), recorded_positions(), open_alerts()) == ("lifted", {}, [])
    assert not Claim.objects.exists()
    waiting = crew.coordinator.notifications.filter(kind="waiting", outdated_at=None)
    assert [n.plan for n in waiting.all()] == [plan]
    assert acceptance.receive_lifting(actor=crew.coordinator, plan=plan).received_at
    assert not waiting.exists()
    with refused("not_in_force"):
        lift(crew, added(old))


def test_lifting_one_of_two_has_the_type_and_validation_of_what_continues(crew):
    first = secure(crew, la("B", speed=70))
    alone = settings_of(first)
    second = secure(crew, la(km=NEAR))
    plan = lift(crew, added(second), to=State.AWAITING_VALIDATION)
    assert plan.type == "B"
    crew.carry(plan)
    assert (recorded_positions(), status(added(first)), open_alerts()) == (alone, "secured", [])


def test_lifting_all_of_the_connected_at_once(crew):
    first, second = secure(crew, la("C")), secure(crew, la("B", km=NEAR))
    plan = lift(crew, added(first), added(second))
    assert (plan.type, recorded_positions(), plan.content["old_copies"]) == ("lift", {}, ["LI-R"])
    assert {group["method"] for group in plan.content["groups"]} == {"train"}


def test_groups_are_lowered_before_any_is_raised(crew):
    kept, gone = secure(crew, la(speed=70)), secure(crew, la(km=NEAR))
    deviation = deviations.report_position(actor=crew.technician, relay_group="U112", position="N-H")
    deviations.record_cause(actor=crew.planner, deviation=deviation, cause="Udskiftet", resolution="go_back")
    plan = lift(crew, added(gone), to=State.READY)
    with refused("lower_first"):
        crew.turn(plan, "U128")
    crew.turn(plan, "U112")
    crew.carry(plan)
    assert (recorded_positions(), open_alerts()) == (settings_of(kept), ["found_higher"])


def test_taking_over_a_half_done_lifting_protects_its_la_again(crew):
    old = secure(crew)
    lifting = crew.turn_groups(lift(crew, added(old), to=State.READY), 3)
    urgent = make(crew, la(km=NEAR, speed=70), to=State.READY)
    switching.report_found(actor=crew.technician, plan=urgent, relay_group="U128", found="N-H")
    assert (fresh(lifting).state, status(added(old)), open_alerts()) == (
        "replaced",
        "unprotected",
        ["unprotected"],
    )
    with refused("still_unprotected"):
        alerts.close_alert(actor=crew.coordinator, alert=crew.switch(urgent).alerts.get(), note="Omkoblet")
    crew.carry(urgent)
    assert (status(added(old)), open_alerts()) == ("secured", [])


def test_a_half_done_plan_is_undone_by_lifting_and_its_touched_groups_are_tested(crew):
    old = make(crew, to=State.SWITCHING)
    switching.report_found(actor=crew.technician, plan=old, relay_group="U120", found="N-H")
    plan = lift(crew, added(old))
    assert (settings_of(plan), recorded_positions()) == ({"U108": "N-H", "U120": "N-H"}, {})


def test_a_higher_speed_is_established_first_and_the_old_la_lifted_afterwards(crew):
    old = added(secure(crew))
    before = recorded_positions()
    plan = crew.carry(conditions.change_condition(actor=crew.planner, condition=old, new=la(speed=70)))
    assert (recorded_positions(), added(plan).supersedes) == (before, old)
    assert f"Now lift La no. {old.pk}" in say(crew.planner.notifications.filter(kind="waiting").first().text)
    lift(crew, old)
    assert set(recorded_positions().values()) == {"La-H"}


def test_a_new_period_leaves_what_was_signed_and_issues_an_edition(crew):
    plan = secure(crew)
    condition = added(plan)
    later = condition.ends + timedelta(days=7)
    conditions.change_period(
        actor=crew.planner, condition=condition, starts=condition.starts, ends=later, reason="Forsinket"
    )
    assert fresh(plan).content == plan.content
    assert plan.editions.last().progress["periods"][0]["ends"] == later.isoformat()
    assert crew.stationmaster.notifications.filter(kind="changed").exists()


def test_connected_conditions_cannot_lock_points_both_ways(crew):
    publish_case("bilag1")
    with refused("invalid_request"):
        make(
            crew,
            la(km=("1.45", "1.5"), locked_points={"02": "left"}),
            la(km=("1.0", "1.1"), locked_points={"02": "right"}),
        )
