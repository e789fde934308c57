"""What drivers are told when the record changes after a list is issued."""

from dataclasses import replace

import pytest
from django.utils import timezone

from laplan.documents.snapshot import Snapshot
from laplan.operations.la_list.numbers import store_numbers
from laplan.operations.la_list.selectors import day_list
from laplan.operations.models import IssuedList, ListEntry
from laplan.plans.models import State
from laplan.plans.record import ledger
from laplan.plans.services import approval, planning
from laplan.register.publishing import load_network
from tests.database import case_dataset
from tests.operations.la_list.support import (
    FRIDAY,
    SATURDAY,
    SUNDAY,
    THURSDAY,
    at,
    entry,
    issue,
    listed,
    move_period,
    on_friday,
    signed,
    stored_corrections,
)
from tests.plans.support import make, secure

pytestmark = pytest.mark.usefixtures("straight")
NOT_STORED_BY_0_1 = ("lower", "km_twice", "replaces", "replaced_by")


def edit(crew, plan, *conditions):
    return planning.edit_plan(actor=crew.planner, plan=plan, conditions=conditions)


DRAFT_AGAIN = {
    "edit": lambda crew, plan: edit(crew, plan, on_friday(type="B", speed=70, km=("9.0", "9.1"))),
    "recalculate": lambda crew, plan: planning.recalculate(actor=crew.planner, plan=plan),
    "reject": lambda crew, plan: approval.reject(actor=crew.validator, plan=plan, reason="Forkert km"),
}


@pytest.mark.parametrize("action", DRAFT_AGAIN)
def test_a_signed_la_stands_as_signed_until_it_is_cancelled(crew, action):
    plan = make(crew, on_friday(type="B", ends=None), to=State.AWAITING_VALIDATION)
    issue(crew)
    before = day_list(SATURDAY).rows
    DRAFT_AGAIN[action](crew, plan)
    assert (stored_corrections(), day_list(SATURDAY).rows) == ([], before)
    planning.cancel(actor=crew.planner, plan=plan, reason="Udsat")
    assert (stored_corrections(), day_list(SATURDAY).rows) == ([("a", "removed", "5001")], [])


def test_a_la_signed_anew_with_the_same_row_keeps_its_number(crew):
    plan = signed(crew, on_friday(), on_friday(speed=70, km=("12.3", "12.5")))
    issue(crew)
    for _twice in range(2):
        plan = edit(crew, plan, on_friday(speed=70, km=("12.3", "12.5")), on_friday(km=("12.06", "12.35")))
        plan = crew.carry(plan, State.READY)
    seventy, thirty = (each["id"] for each in plan.content["conditions"])
    assert stored_corrections() == []
    assert listed(FRIDAY, "number", "condition") == [("5001", thirty), ("5002", seventy)]
    assert Snapshot.of(plan.editions.last()).la_numbers == {
        thirty: ["5001 (15/01)"],
        seventy: ["5002 (15/01)"],
    }

    planning.cancel(actor=crew.planner, plan=plan, reason="Udsat")
    assert stored_corrections() == [("a", "removed", "5001"), ("b", "removed", "5002")]


def test_a_la_signed_anew_with_another_row_replaces_the_most_similar(crew):
    plan = signed(crew, on_friday(km=("9.0", "9.1")), on_friday())
    issue(crew)
    crew.carry(edit(crew, plan, on_friday(speed=50, km=("12.2", "12.6"))), State.READY)
    assert stored_corrections() == [("a", "removed", "5001"), ("b", "changed", "5002")]
    signed(crew, on_friday(track="2"))
    assert stored_corrections()[2:] == [("c", "added", "")]


def test_the_first_switch_corrects_the_issued_lists(crew):
    plan = signed(crew)
    issue(crew, THURSDAY)
    issue(crew)
    crew.carry(plan, State.SWITCHING)
    assert stored_corrections() == [("a", "added", ""), ("a", "changed", "5001")]


def test_a_new_revision_corrects_the_issued_lists(crew):
    signed(crew)
    issue(crew)
    dataset = case_dataset("straight")
    load_network(
        actor=None,
        dataset=replace(dataset, stations=(replace(dataset.stations[0], name="Nyå"),)),
        warnings=(),
    )
    assert stored_corrections() == [("a", "changed", "5001")]


def test_any_recorded_event_corrects_the_issued_lists(crew):
    closure = entry(crew)
    issue(crew)
    with ledger.writing():
        ledger.record(actor=None, action="unheard_of")
        ListEntry.objects.filter(pk=closure.pk).update(cause="Sporspærring 13")
    assert stored_corrections() == [("a", "changed", "5001")]


def test_a_shorter_period_takes_no_row_off_an_issued_list(crew):
    plan = secure(crew, on_friday(ends=at(SUNDAY, 22)))
    issue(crew, SATURDAY)
    move_period(crew, plan, at(FRIDAY, 12), at(FRIDAY, 22))
    assert stored_corrections() == []


def test_an_overdue_la_that_is_prolonged_stays_on_the_lists_that_were_issued(crew, clock):
    plan = secure(crew, on_friday(starts=at(THURSDAY, 9), ends=at(THURSDAY, 10)))
    clock(at(THURSDAY, 11))
    issue(crew)
    move_period(crew, plan, at(THURSDAY, 9), at(THURSDAY, 22))
    assert (stored_corrections(), listed(THURSDAY, "to")) == ([], [("22.00",)])


def test_rows_stored_without_the_newer_fields_are_read_and_not_removed(crew):
    signed(crew, on_friday(speed=70), on_friday(km=("12.3", "12.5")))
    entry(crew)
    rows = day_list(FRIDAY).rows
    stored = [
        {key: value for key, value in row.stored().items() if key not in NOT_STORED_BY_0_1} for row in rows
    ]
    IssuedList.objects.create(
        day=FRIDAY, rows=stored, training=True, issued_by="FKO", issued_at=timezone.now()
    )
    store_numbers(FRIDAY, rows, timezone.now())
    assert listed(FRIDAY, "number", "corrects", "lower") == [
        ("5001", "", []),
        ("5002", "", []),
        ("5003", "", []),
        ("a", "5002", [{"number": "5003", "speed": 30}]),
    ]
