import pytest

from laplan.demo.rehearsal import fresh
from laplan.plans.models import Deviation, Method, State
from laplan.plans.onsite.sheet import SheetLine, current_sheet, judge, parse_reading
from laplan.plans.services import alerts, testing
from tests.database import publish_case
from tests.plans.support import added, la, la_for_c, make, open_alerts, refused, secure, status


@pytest.mark.parametrize(
    ("expected", "read", "outcome"),
    [
        ("La50", "La50", "passed"),
        ("La50", "La70", "failed"),
        ("La50", "50", "failed"),
        ("La50", "30", "failed"),
        ("La50", "La30", "inconclusive"),
        ("La50", "stop", "inconclusive"),
        ("60", "60", "passed"),
        ("60", "90", "failed"),
        ("60", "La70", "failed"),
        ("60", "La50", "inconclusive"),
        ("50", "La50", "inconclusive"),
    ],
)
def test_judging_a_reading(expected, read, outcome):
    assert judge(SheetLine({"speed": 120}, Method.TRAIN, expected), read) == outcome


def test_readings_are_taken_however_they_are_spelt():
    assert [parse_reading(each) for each in ("la 30", " 60", "0", "La40", "hurtigt")] == [
        "La30",
        "60",
        "stop",
        None,
        None,
    ]


def read(actor, plan, route, train="41235", **changes):
    lines = next(each.lines for each in current_sheet(fresh(plan)) if each.name == route)
    readings = {line.step["interval"]: line.expected for line in lines} | changes
    readings = {interval: value for interval, value in readings.items() if value}
    return testing.record_readings(actor=actor, plan=plan, route=route, train=train, readings=readings)


def test_a_failed_route_alerts_and_sends_its_groups_back(crew, straight):
    plan = make(crew, to=State.AWAITING_TEST)
    read(crew.stationmaster, plan, "U-3")
    assert read(crew.stationmaster, plan, "U-4", U122="120").outcome == "failed"
    plan = fresh(plan)
    assert (plan.state, open_alerts()) == (State.SWITCHING, ["test_failed"])
    assert [row.relay_group for row in plan.groups.all() if not row.done] == ["U120", "U122", "U124"]
    assert [route.passed for route in current_sheet(plan)] == [False, True, False]
    crew.carry(plan)
    assert [s.stands_on(plan) for s in plan.signatures.filter(kind="switching")] == [False, True]
    assert (open_alerts(), Deviation.objects.count()) == ([], 0)


def test_a_failed_test_puts_an_older_la_on_the_plan_in_doubt(crew, straight):
    old = secure(crew, la(speed=70))
    plan = make(crew, to=State.AWAITING_TEST)
    read(crew.stationmaster, plan, "U-4", U122="120")
    with refused("still_unprotected"):
        alerts.close_alert(actor=crew.coordinator, alert=plan.alerts.get(), note="Set")
    assert status(added(old)) == "unprotected"


def test_a_lower_reading_proves_nothing_and_the_route_is_tested_again(crew, straight):
    plan = make(crew, la(speed=70), to=State.AWAITING_TEST)
    assert read(crew.stationmaster, plan, "U-4", U122="La30").outcome == "inconclusive"
    assert (fresh(plan).state, open_alerts(), current_sheet(plan)[-1].passed) == (
        State.AWAITING_TEST,
        [],
        False,
    )
    read(crew.stationmaster, plan, "U-4")
    assert current_sheet(plan)[-1].passed


@pytest.mark.parametrize("changes", [{"train": ""}, {"U122": None}, {"U122": "hurtigt"}, {"D122": "La30"}])
def test_incomplete_readings_are_refused(crew, straight, changes):
    plan = make(crew, to=State.AWAITING_TEST)
    with refused("invalid_request"):
        read(crew.stationmaster, plan, "U-4", **changes)
    assert not plan.route_tests.exists()


def test_one_reading_is_enough_to_fail_a_route(crew, straight):
    plan = make(crew, to=State.AWAITING_TEST)
    assert (
        read(crew.stationmaster, plan, "U-4", train="", U120="120", U122=None, U124=None).outcome == "failed"
    )
    assert (fresh(plan).state, open_alerts()) == (State.SWITCHING, ["test_failed"])


def test_a_technician_does_not_enter_a_train_test(crew, straight):
    with refused("wrong_role"):
        read(crew.technician, make(crew, to=State.AWAITING_TEST), "U-4")


def test_type_c_is_read_on_the_indicator_and_the_acceptance_names_the_technician(crew, straight):
    plan = make(crew, la_for_c(), to=State.AWAITING_TEST)
    (route,) = current_sheet(plan)
    assert [line.expected for line in route.lines] == ["60", "60", "30", "La30", "La30"]
    copy = {"actor": crew.technician, "plan": plan, "relay_house": "LI-R", "password": "demo"}
    with refused("wrong_role"):
        read(crew.stationmaster, plan, route.name)
    with refused("routes_left"):
        testing.sign_copy(digest=plan.digest, **copy)
    read(crew.technician, plan, route.name, train="")
    testing.sign_copy(digest=fresh(plan).digest, **copy)
    with refused("already_signed"):
        testing.sign_copy(digest=fresh(plan).digest, **copy)
    crew.accept(plan)
    assert plan.events.get(action="accept").after["technicians"] == ["Sikringstekniker"]


def test_every_route_through_points_is_tested(crew):
    """Wallan, 2020."""
    publish_case("bilag1")
    plan = make(crew, la(km=("1.450", "1.580")))
    assert sorted(route.name for route in current_sheet(plan)) == ["A-F", "A-N", "N-G via D", "N-G via K"]
