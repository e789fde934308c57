"""What a plan counted on changes while it is under way or in force: a lock, or the register."""

from dataclasses import replace

from laplan.operations.locks.services import release_lock
from laplan.plans.models import State
from laplan.plans.onsite.positions import recorded_position
from laplan.plans.services import approval, conditions, planning
from tests.database import case_dataset
from tests.plans.support import added, la, lift, lock, make, open_alerts, refused, secure, status
from tests.register.support import draft_of, for_training, steeper

AREA = ("1.450", "1.580")
LOCKED = {"01": "left", "02": "right"}


def test_routes_that_a_released_lock_opens_must_be_tested(crew, bilag1):
    locks = [lock(crew, points, position) for points, position in LOCKED.items()]
    plan = make(crew, la(km=AREA, locked_points=LOCKED))
    old = added(crew.carry(approval.confirm_locks(actor=crew.stationmaster, plan=plan)))
    new = added(crew.carry(conditions.change_condition(actor=crew.planner, condition=old, new=la(km=AREA))))
    lifting = lift(crew, old)
    release_lock(actor=crew.stationmaster, lock=locks[0])
    assert (status(new), open_alerts()) == ("secured", [])
    release_lock(actor=crew.stationmaster, lock=locks[1])
    assert (status(new), open_alerts()) == ("untested", ["untested"])
    follow_up = crew.carry(planning.create_follow_up(actor=crew.planner, plan=lifting))
    assert {"A-N", "N-G via D"} <= {test.route for test in follow_up.route_tests.all()}
    assert (status(new), open_alerts()) == ("secured", [])


def test_points_that_are_to_be_thrown_cannot_be_counted_on(crew, bilag1):
    loose = lock(crew, "01", "left")
    loose.case = "to_be_thrown"
    loose.save()
    with refused("not_locked"):
        approval.confirm_locks(
            actor=crew.stationmaster, plan=make(crew, la(km=AREA, locked_points={"01": "left"}))
        )


def test_a_route_that_the_register_gains_meanwhile_must_be_tested(people, crew, straight):
    plan = make(crew, to=State.AWAITING_TEST)
    old = case_dataset("straight")
    route = next(replace(row, route="U-4b") for row in old.routes if row.route == "U-4")
    steps = [replace(row, route="U-4b") for row in old.route_intervals if row.route == "U-4"]
    grown = replace(old, routes=(*old.routes, route), route_intervals=(*old.route_intervals, *steps))
    for_training(people.admin, draft_of(people.admin, grown))
    assert open_alerts() == ["untested"]
    with refused("follow_up_needed"):
        crew.accept(plan)
    follow_up = crew.carry(planning.create_follow_up(actor=crew.planner, plan=plan))
    assert (follow_up.route_tests.filter(route="U-4b").count(), open_alerts()) == (1, [])


def test_a_lifting_does_not_raise_a_group_that_a_new_revision_needs(people, crew, straight):
    kept, gone = secure(crew, la("B")), secure(crew, la(km=("11.100", "11.150")))
    lifting = lift(crew, added(gone), to=State.SWITCHING)
    for_training(people.admin, draft_of(people.admin, steeper()))
    with refused("follow_up_needed"):
        crew.turn(lifting, "U110")
    assert recorded_position("U110") == "La-L"
    crew.carry(planning.create_follow_up(actor=crew.planner, plan=lifting))
    assert (recorded_position("U110"), status(added(kept)), open_alerts()) == ("La-H", "secured", [])
