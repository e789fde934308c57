"""The board, the inbox and the past board say no more than the evidence allows."""

import csv
import io
import re
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest
from django.utils import timezone
from openpyxl import load_workbook

from laplan.operations.locks.inspections import record_inspection
from laplan.plans.models import Alert, Condition, Event, State
from laplan.plans.services import (
    alerts,
    approval,
    conditions,
    deviations,
    driver_reports,
    planning,
    reports,
    switching,
)
from laplan.plans.services.paper import enter_paper_plan, preview_paper_plan
from laplan.plans.watch import CLOSED_BY_HAND
from tests.database import case_dataset, thawed
from tests.operations.support import fail_test, hours, overdue_la, person, row, uninspected_lock
from tests.plans.support import added, la, lift, make, refused, secure
from tests.register.support import draft_of, for_training, steeper, straight_with


def badges(html):
    return re.findall(r"badge is-(\w+)", html)


def counts(page):
    return {status: int(count) for status, count in re.findall(r'class="has-(\w+)"><b>(\d+)', page)}


def offered(inbox):
    return re.findall(r'<a class="button[^"]*" href="([^"]+)"\s+aria-describedby="item', inbox)


def assert_red(page, condition, *stage):
    assert counts(page) == {"unprotected": 1}
    assert 'class="is-danger"' in row(page, condition)
    assert badges(row(page, condition)) == ["unprotected", *stage]
    assert set(re.findall(r'data-status="(\w+)"', page)) == {"unprotected"}


def assert_nothing_is_red(page):
    shown = page.split('id="live"')[-1].split("<main")[-1]
    assert "danger" not in shown
    assert 'data-status="unprotected"' not in shown
    assert "unprotected" not in badges(re.sub(r'(?s)<ul class="counts".*?</ul>', "", shown))


def deliver(actor, position, age):
    made_at = timezone.now() - age
    reports.deliver(
        actor=actor, key=position, kind="position", relay_group="U120", position=position, made_at=made_at
    )


def put_back(crew, group="U120"):
    for position in ("N-H", "La-L"):
        deviations.report_position(actor=crew.technician, relay_group=group, position=position)
    for alert in Alert.objects.open().filter(kind__in=CLOSED_BY_HAND):
        alerts.close_alert(actor=crew.coordinator, alert=alert, note="Sat tilbage")


def test_a_signed_la_turns_red_at_its_start_with_nothing_switched(crew, straight, get, clock):
    plan = make(crew, la(starts=hours(1)), to=State.READY)
    page = get(crew.coordinator, "/board/")
    assert counts(page) == {"planned": 1}
    assert_nothing_is_red(page)

    clock(hours(1.5))
    for address in ("/board/", "/archive/past/"):
        assert_red(get(crew.coordinator, address), added(plan), "planned")
    assert counts(get(crew.coordinator, "/")) == {"unprotected": 1}
    for user, own_turn in ((crew.coordinator, False), (crew.technician, True)):
        shown = row(get(user, "/board/"), added(plan))
        assert "still to be switched" in shown and "Waits for: Technician" in shown
        assert "to be tested" not in shown
        assert (f"/field/plans/{plan.pk}/" in shown) == own_turn
    assert "is-unprotected" in get(crew.technician, "/")


def test_a_reading_that_is_too_high_is_counted_and_red(crew, straight, get):
    plan = make(crew, to=State.AWAITING_TEST)
    shown = row(get(crew.coordinator, "/board/"), added(plan))
    assert badges(shown) == ["untested"] and "These routes are to be tested" in shown
    fail_test(crew, plan)
    page = get(crew.coordinator, "/board/")
    assert_red(page, added(plan), "switching")
    assert "which is too high" in row(page, added(plan))


def test_a_drivers_report_makes_a_secured_la_red_and_leads_to_the_sheet(crew, straight, get):
    plan = secure(crew)
    route = plan.content["routes"][-1]
    interval = route["steps"][0]["interval"]
    driver_reports.report_reading(
        actor=crew.stationmaster, route=route["route"], interval=interval, reading="120"
    )
    page = get(crew.coordinator, "/board/")
    assert_red(page, added(plan))
    assert "closes by itself" in page and "What was done?" not in page
    assert offered(get(crew.stationmaster, "/")) == [f"/testing/plans/{plan.pk}/"]


def test_a_group_that_is_put_back_leaves_the_la_untested_and_not_red(crew, straight, get):
    plan = secure(crew)
    put_back(crew)
    page = get(crew.coordinator, "/board/")
    assert counts(page) == {"untested": 1}
    assert "Routes to test again" in row(page, added(plan))
    assert_nothing_is_red(page)
    assert offered(get(crew.stationmaster, "/")) == [f"/testing/plans/{plan.pk}/"]
    past = get(crew.coordinator, "/archive/past/", at=Alert.objects.first().raised_at.isoformat())
    assert "It closed by itself" in past and f"Closed by {crew.coordinator.name}" in past
    assert "Closed by ," not in past


def test_an_older_report_that_comes_last_leaves_the_la_red(crew, straight, get, clock):
    condition = added(secure(crew))
    clock(hours(1))
    for position, seconds_ago in (("N-H", 10), ("La-L", 12)):
        deliver(crew.technician, position, timedelta(seconds=seconds_ago))
    assert_red(get(crew.coordinator, "/board/"), condition)


def test_a_raise_that_its_plan_refused_makes_the_la_red(crew, straight, get):
    condition = added(secure(crew))
    step = {"actor": crew.technician, "plan": lift(crew, condition, to=State.READY), "relay_group": "U120"}
    switching.report_found(**step, found="La-L")
    make(crew, la(km=("12.900", "13.000")), to=State.SWITCHING)
    with refused("replaced"):
        switching.report_switched(**step, position="N-H", labelled=True, logged=True)
    page = get(crew.coordinator, "/board/")
    assert badges(row(page, condition)) == ["unprotected"]
    assert '"badge danger">La not protected' in page


def test_a_new_route_asks_for_a_follow_up_without_calling_the_la_unprotected(people, crew, straight, get):
    plan, old = secure(crew), case_dataset("straight")
    copies = {
        table: (*rows, *(replace(each, route="U-4b") for each in rows if each.route == "U-4"))
        for table, rows in (("routes", old.routes), ("route_intervals", old.route_intervals))
    }
    for_training(people.admin, draft_of(people.admin, replace(old, **copies)))
    for address in ("/", "/board/"):
        page = get(crew.coordinator, address)
        shown = row(page, added(plan))
        assert badges(shown) == ["untested"] and "U-4b" in shown and "Make a follow-up plan" in shown
        assert_nothing_is_red(page)


def test_a_la_that_lacks_only_validation_says_so(people, crew, straight, get):
    condition = added(secure(crew, la("B")))
    for_training(people.admin, draft_of(people.admin, steeper()))
    assert_red(get(crew.coordinator, "/board/"), condition)
    secure(crew, la(km=("12.400", "12.500")))
    shown = row(get(crew.coordinator, "/board/"), condition)
    assert badges(shown) == ["untested"] and "No validator has signed" in shown


def test_a_la_that_cannot_be_calculated_leads_to_its_change(people, crew, straight, get):
    condition = added(secure(crew))
    fall = straight_with("gradients", lambda each: each.track == "1", permille=Decimal(-28))
    for_training(people.admin, draft_of(people.admin, fall))
    change = f"/plans/la/{condition.pk}/change/"
    shown = row(get(crew.planner, "/board/"), condition)
    assert "cannot be calculated" in shown and change in shown
    assert offered(get(crew.planner, "/")) == [change]
    get(crew.planner, change)


def test_an_overdue_la_is_not_red(crew, straight, get):
    secure(crew, overdue_la())
    for address in ("/", "/board/"):
        page = get(crew.coordinator, address)
        assert counts(page) == {"overdue": 1}
        assert_nothing_is_red(page)


def test_a_la_that_was_never_switched_is_to_be_replanned(crew, straight, get):
    plan = make(crew, overdue_la(), to=State.READY)
    page = get(crew.planner, "/")
    assert offered(page) == [f"/plans/{plan.pk}/"]
    assert page.count("it was never switched") == 2


@pytest.mark.parametrize(("state", "starts"), [(State.READY, 0), (State.ACCEPTED, 24)])
def test_no_lifting_is_offered_until_the_successor_has_taken_over(crew, straight, get, clock, state, starts):
    old = added(secure(crew, overdue_la()))
    change = conditions.change_condition(
        actor=crew.planner, condition=old, new=la(speed=70, starts=hours(starts))
    )
    crew.carry(change, state)
    for address in ("/", "/board/"):
        shown = get(crew.planner, address)
        assert "has taken over" in row(shown, old)
        assert f'condition={old.pk}"' not in shown and "Lift or extend" not in shown
    crew.carry(change)
    clock(hours(25))
    assert "Lift the old La" in row(get(crew.planner, "/board/"), old)


def test_a_failed_lock_is_red_and_leads_to_the_lock(crew, training, get):
    lock = uninspected_lock(crew, "Und01", days=0)
    plan = make(crew, la(line="85", track="2", km=("19.000", "19.100"), locked_points={"Und01": "left"}))
    crew.carry(approval.confirm_locks(actor=crew.stationmaster, plan=crew.sign(plan)))
    record_inspection(actor=crew.technician, lock=lock, inspected_by="Vagten", in_order=False, remark="Bolt")
    page, address = get(crew.coordinator, "/board/"), f"/locks/{lock.pk}/"
    assert_red(page, added(plan))
    assert '"badge danger">Fault in a lock' in page and address in page and "What was done?" not in page
    for user in (crew.coordinator, crew.technician):
        assert address in offered(get(user, "/"))


def test_a_group_in_doubt_is_shown_with_both_positions(crew, straight, get, clock):
    plan = secure(crew)
    clock(hours(1))
    for actor, position in ((person("other", "technician"), "La-L"), (crew.technician, "N-H")):
        deliver(actor, position, timedelta(minutes=10))
    for address in ("/board/", "/archive/past/"):
        page = get(crew.coordinator, address)
        assert "The reports on these groups disagree" in row(page, added(plan))
        assert "In doubt" in page and re.search(r"N-H</span>\s+or <span[^>]*>La-L", page)
    shown = row(get(crew.coordinator, "/board/"), added(plan))
    assert shown.index("to be tested") < shown.index("Follow-up plan needed") < shown.index("disagree")
    assert offered(get(crew.technician, "/")) == ["/field/groups/U120/"]


def test_a_technician_is_not_told_a_position_by_what_is_missing(crew, straight, get):
    plan = secure(crew)
    found = deviations.report_position(actor=crew.technician, relay_group="U120", position="N-H")
    deviations.record_cause(actor=crew.planner, deviation=found, cause="Udvekslet", resolution="go_back")
    crew.sign(planning.create_follow_up(actor=crew.planner, plan=plan))
    assert "N-H" in row(get(crew.planner, "/board/"), added(plan))
    assert "N-H" not in row(get(crew.technician, "/board/"), added(plan))


def test_a_signature_that_stands_in_for_evidence_is_shown(crew, straight, get):
    plan = secure(crew)
    assert "Rests on" not in get(crew.coordinator, "/board/")
    entry = {"paper": "17", "conditions": [la(track="2")], "positions": {"D80": "La-L"}}
    enter_paper_plan(
        actor=crew.coordinator, digest=preview_paper_plan(**entry).digest, password="demo", **entry
    )
    with thawed():
        Event.objects.filter(plan=plan, action="accept").update(after={"state": "accepted"})
    page = get(crew.coordinator, "/board/")
    assert "an earlier version of Laplan" in row(page, added(plan))
    assert "the signature on a paper plan" in row(page, Condition.objects.get(track="2"))


def test_the_export_says_what_was_protected_and_missing(crew, straight, get):
    make(crew, to=State.READY)
    secure(crew, la(track="2"))
    heading, *rows = csv.reader(io.StringIO(get(crew.coordinator, "/archive/past/", export="csv")))
    exposed, secured = (dict(zip(heading, each, strict=True)) for each in rows[:2])
    assert (exposed["Status"], exposed["Protected"]) == ("Planned", "No")
    assert "still to be switched" in exposed["What is missing"]
    assert (secured["Protected"], secured["What is missing"]) == ("Yes", "")


@pytest.mark.parametrize("any_event", [True, False])
def test_nothing_is_claimed_about_the_time_before_the_first_event(crew, get, client, request, any_event):
    if any_event:
        request.getfixturevalue("straight")
        make(crew)
    assert Event.objects.exists() == any_event
    query = {"at": "2020-01-01T03:00"} if any_event else {}
    page = get(crew.coordinator, "/archive/past/", **query)
    book = load_workbook(io.BytesIO(client.get("/archive/past/", {**query, "export": "xlsx"}).content))
    cells = str([list(sheet.values) for sheet in book])
    for shown in (page, cells, get(crew.coordinator, "/archive/past/", **query, export="csv")):
        assert "There are no records before" in shown
        assert not any(claim in shown for claim in ("No La was", "Every group", "Relay group"))
