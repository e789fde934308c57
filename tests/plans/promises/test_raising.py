"""Nothing is raised before its time, and a La that cannot be calculated is held down."""

import pytest

from laplan.demo.rehearsal import fresh
from laplan.plans.models import Condition, State
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.services import approval, conditions, deviations, planning, switching
from tests.database import case_dataset, publish_case
from tests.operations.support import hours
from tests.plans.promises.support import report, revise, tasks, with_fall
from tests.plans.support import added, assessed, la, lacks, lift, make, open_alerts, refused, secure, status

pytestmark = pytest.mark.usefixtures("straight")

WEEK = 7 * 24


def change(crew, old, to=State.ACCEPTED, **new):
    return crew.carry(conditions.change_condition(actor=crew.planner, condition=old, new=la(**new)), to)


def warnings(api, plan):
    return [each["code"] for each in api.planner.plan(plan)["warnings"]]


def prompts(crew):
    return crew.planner.notifications.filter(kind="waiting", outdated_at=None).count()


def test_the_old_la_is_not_lifted_before_its_signed_successor_is_secured(crew):
    old = added(secure(crew, la(speed=70)))
    prepared = lift(crew, old, to=State.READY)
    tightening = change(crew, old, to=State.READY, speed=30)
    for attempt in (lambda: lift(crew, old), lambda: crew.turn_groups(prepared, 1)):
        with refused("successor_not_ready"):
            attempt()
    planning.edit_plan(actor=crew.planner, plan=tightening, conditions=[la(speed=50)])
    assert added(tightening).supersedes == old
    with refused("successor_not_ready"):
        lift(crew, old)
    planning.cancel(actor=crew.planner, plan=tightening, reason="Aflyst")
    assert (crew.carry(prepared).state, recorded_positions()) == (State.ACCEPTED, {})


def test_a_successor_signed_during_the_lifting_stops_further_raises(crew):
    old = added(secure(crew, la(speed=70)))
    lifting = lift(crew, old, to=State.SWITCHING)
    tightening = change(crew, old, to=State.READY, speed=30)
    with refused("successor_not_ready"):
        crew.turn_groups(lifting, 1)
    assert planning.create_follow_up(actor=crew.planner, plan=lifting).purpose == "establish"
    assert status(added(crew.carry(tightening))) == "secured"


@pytest.mark.step_by_step
def test_a_milder_la_from_next_week_prompts_and_raises_nothing_until_then(crew, wait):
    old = added(secure(crew, la(ends=hours(WEEK - 1))))
    new = added(change(crew, old, speed=70, starts=hours(WEEK), ends=None))
    assert (status(new), tasks(crew.planner), prompts(crew)) == ("secured", [], 0)
    with refused("successor_not_ready"):
        lift(crew, old)
    lifting = planning.create_lifting(actor=crew.planner, lift=[old.pk], not_before=new.starts)
    planning.cancel(actor=crew.planner, plan=lifting, reason="For tidligt")
    wait(hours=WEEK - 0.5)
    assert (status(old), tasks(crew.planner)) == ("overdue", [])
    assert not crew.planner.notifications.filter(kind="overdue").exists()
    wait(hours=1)
    assert (tasks(crew.planner), prompts(crew)) == (["superseded"], 1)
    lift(crew, old)
    assert (set(recorded_positions().values()), status(new), prompts(crew)) == ({"La-H"}, "secured", 0)


def test_a_lifting_waits_for_its_time(crew, api, wait):
    old = added(secure(crew, la(ends=hours(6 * 24))))
    shown = api.planner.post("plans/", 201, lift=[old.pk], not_before=old.ends.isoformat())
    assert shown["warnings"] == [] and shown["not_before"]
    lifting = crew.sign(old.plans.get(pk=shown["id"]))
    found = {"relay_group": "U120", "found": "La-L"}
    assert api.technician.act(shown, "found", 409, **found)["code"] == "too_early"
    assert fresh(lifting).state == State.READY
    wait(days=6)
    assert switching.report_found(actor=crew.technician, plan=lifting, **found).target == "N-H"


def test_lifting_before_the_end_is_a_warning_that_time_takes_away_without_making_it_stale(crew, api, wait):
    lifting = lift(crew, added(secure(crew, la(ends=hours(0.5)))), to=State.READY)
    assert warnings(api, lifting) == ["before_end"]
    wait(hours=1)
    assert (warnings(api, lifting), crew.carry(lifting).state) == ([], State.ACCEPTED)


def test_a_period_that_passes_is_told_and_makes_no_plan_stale(crew, api, wait):
    plan = make(crew, la("B", ends=hours(0.5)), to=State.AWAITING_VALIDATION)
    assert warnings(api, plan) == []
    wait(hours=1)
    assert (warnings(api, plan), status(added(crew.carry(plan)))) == (["period_past"], "overdue")


@pytest.mark.parametrize(("ends", "stale"), [(None, True), (49, True), (47, False)])
def test_prolonging_the_la_makes_its_lifting_stale(crew, ends, stale):
    old = added(secure(crew))
    lifting = lift(crew, old, to=State.READY)
    period = {"starts": old.starts, "ends": ends and hours(ends), "reason": "Ny frist"}
    conditions.change_period(actor=crew.planner, condition=old, **period)
    if stale:
        with refused("stale"):
            crew.carry(lifting)
        planning.recalculate(actor=crew.planner, plan=lifting)
    assert crew.carry(lifting).state == State.ACCEPTED


def test_editing_a_lifting_keeps_its_groups_to_restore_and_its_time(crew, api):
    first, second = added(secure(crew)), added(secure(crew, la(track="2")))
    stray = report(crew, "U80", "La-M")
    deviations.record_cause(actor=crew.planner, deviation=stray, cause="Glemt", resolution="go_back")
    shown = api.planner.post("plans/", 201, lift=[first.pk], restore=["U80"], not_before=hours(3).isoformat())
    edited = api.planner.act(shown, "edit", lift=[second.pk])
    assert (edited["settings"]["U80"], edited["not_before"]) == ("N-H", shown["not_before"])
    assert "U80" not in api.planner.act(shown, "edit", lift=[second.pk], restore=[])["settings"]
    assert (
        planning.edit_plan(
            actor=crew.planner, plan=second.plans.first(), lift=[second.pk], not_before=None
        ).not_before
        is None
    )


def test_a_signed_la_is_announced_until_it_is_signed_anew_or_cancelled(crew):
    def speeds():
        return [each.speed for each in Condition.objects.announced()]

    plan = make(crew, la("B"), to=State.AWAITING_VALIDATION)
    approval.reject(actor=crew.validator, plan=plan, reason="Nej")
    planning.recalculate(actor=crew.planner, plan=plan)
    for speed in (50, 70):
        planning.edit_plan(actor=crew.planner, plan=plan, conditions=[la(speed=speed)])
    assert speeds() == [30]
    crew.sign(plan)
    assert speeds() == [70]
    planning.edit_plan(actor=crew.planner, plan=plan, conditions=[la(speed=50)])
    planning.cancel(actor=crew.planner, plan=plan, reason="Aflyst")
    assert speeds() == []


def test_the_signer_is_told_what_the_plan_rests_on(people, crew, api):
    def notes(*conditions):
        return [each["code"] for each in api.planner.plan(make(crew, *conditions))["notes"]]

    assert (notes(la()), notes(la("C")), notes(la(speed=20))) == ([], ["without_bn1_171"], ["below_30"])
    revise(people, with_fall(None, 11000, 11100))
    assert notes(la()) == ["without_gradients"]
    publish_case("bilag1")
    for route, told in (("N-G via D", True), ("A-N", False)):
        plan = make(crew, la(km=("1.450", "1.580"), omitted_routes=[route], omitted_by="Driftsleder"))
        assert ("direction_omitted" in warnings(api, plan)) == told


def test_a_fall_too_steep_holds_the_la_down_and_blocks_no_other_plan(people, crew, api):
    plan = secure(crew)
    steep, held = added(plan), recorded_positions()
    revise(people, with_fall(28, 10950, 11000))
    assert (status(steep), lacks(steep)) == ("unprotected", ["not_calculable"])

    follow_up = crew.carry(planning.create_follow_up(actor=crew.planner, plan=plan))
    assert (warnings(api, follow_up), lacks(steep)) == (["not_calculable"], ["not_calculable"])
    urgent = added(secure(crew, la(km=("12.900", "13.000"))))
    assert status(urgent) == "secured"
    lift(crew, urgent)
    assert held.items() <= recorded_positions().items()

    successor = added(change(crew, steep, km=("12.300", "12.350")))
    assert (status(successor), tasks(crew.planner)) == ("secured", ["superseded"])
    lift(crew, steep)
    assert (status(successor), open_alerts()) == ("secured", [])


def test_missing_data_is_not_red_until_a_group_is_raised_and_a_follow_up_puts_it_back(people, crew):
    plan = secure(crew, la("B"))
    held, positions = added(plan), recorded_positions()
    revise(people, with_fall(None, 11500, 11600))
    assert (status(held), assessed(held).protected) == ("untested", True)
    assert (open_alerts(), tasks(crew.planner)) == (["follow_up"], ["change"])
    report(crew, "U120", "N-H")
    assert status(held) == "unprotected"
    crew.carry(planning.create_follow_up(actor=crew.planner, plan=plan))
    assert (recorded_positions(), assessed(held).protected) == (positions, True)
    revise(people, case_dataset("straight"))
    assert status(held) == "secured"


def test_a_lifting_under_way_raises_nothing_of_a_la_that_can_no_longer_be_calculated(people, crew):
    kept, gone = secure(crew, la("B", speed=70)), secure(crew, la(km=("12.900", "13.000")))
    lifting = lift(crew, added(gone), to=State.READY)
    switching.report_found(actor=crew.technician, plan=lifting, relay_group="U130", found="La-L")
    revise(people, with_fall(None, 11500, 11600))
    with refused("follow_up_needed"):
        crew.turn(lifting, "U120")
    crew.carry(planning.create_follow_up(actor=crew.planner, plan=lifting))
    assert (recorded_positions()["U120"], lacks(added(kept))) == ("La-L", ["not_calculable"])


def test_a_la_that_is_shortened_and_then_prolonged_makes_its_lifting_stale(crew):
    old = added(secure(crew))
    lifting = lift(crew, old, to=State.READY)
    for end in (10, 20):
        conditions.change_period(
            actor=crew.planner, condition=old, starts=old.starts, ends=hours(end), reason="Ny"
        )
    with refused("stale"):
        crew.carry(lifting)
