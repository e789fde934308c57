"""Issuing a list, its corrections, and its files."""

from io import BytesIO

import pytest
from django.db import DatabaseError, transaction
from openpyxl import load_workbook

from laplan.documents.seal import inspect_seal
from laplan.documents.services import newest_pdf
from laplan.documents.snapshot import Snapshot
from laplan.operations.la_list.corrections import correct_issued_lists
from laplan.operations.la_list.exports import list_pdf, list_workbook
from laplan.operations.la_list.selectors import day_list
from laplan.operations.la_list.services import issue_list, withdraw_entry
from laplan.operations.models import Correction, IssuedList, Listing
from laplan.plans.models import Event
from laplan.plans.services import conditions, planning
from tests.documents.support import Paper
from tests.operations.la_list.support import (
    FRIDAY,
    HOSTILE,
    SATURDAY,
    SUNDAY,
    THURSDAY,
    at,
    entry,
    issue,
    listed,
    on_friday,
    signed,
    stored_corrections,
)
from tests.plans.support import added, lift, refused, secure

pytestmark = pytest.mark.usefixtures("straight")


def text_of(pdf):
    return Paper(pdf.content).text


def test_only_the_coordinator_issues_once_and_what_was_shown(crew):
    seen = day_list(FRIDAY).digest
    signed(crew)
    with refused("wrong_role"):
        issue_list(actor=crew.planner, day=FRIDAY)
    with refused("old_digest"):
        issue(crew, digest=seen)
    issue(crew, digest=day_list(FRIDAY).digest)
    with refused("already_issued"):
        issue(crew)
    with refused("day_over"):
        issue(crew, THURSDAY.replace(day=13))
    event = Event.objects.get(action="issue_list")
    assert (event.username, event.subject, event.after["rows"]) == ("coordinator", "2027-01-15", 1)


def test_later_changes_are_lettered_and_the_numbers_stay(crew, clock):
    standing = secure(crew, on_friday())
    issue(crew)
    earlier = signed(crew, on_friday(km=("9.0", "9.1"), speed=50))
    conditions.change_period(
        actor=crew.planner,
        condition=added(standing),
        starts=at(FRIDAY, 12),
        ends=at(FRIDAY, 23),
        reason="Mere",
    )
    planning.cancel(actor=crew.planner, plan=earlier, reason="Udsat")
    clock(at(FRIDAY, 15, 20))
    lift(crew, added(standing))

    assert stored_corrections() == [
        ("a", "added", ""),
        ("b", "changed", "5001"),
        ("c", "removed", "a"),
        ("d", "changed", "b"),
    ]
    assert listed(FRIDAY, "number", "speed", "to", "cause", "corrected_by") == [
        ("5001", 30, "22.00", "Banens tilstand", "b"),
        ("a", 50, "22.00", "Banens tilstand", "c"),
        ("b", 30, "23.00", "Erstatter 5001. Banens tilstand", "d"),
        ("c", 50, "22.00", "a udgår. Banens tilstand", ""),
        ("d", 30, "15.20", "Erstatter b. Banens tilstand", ""),
    ]
    assert Event.objects.filter(action="correct_list").count() == 4


def test_work_that_changes_no_row_makes_no_correction(crew):
    plan = signed(crew, on_friday(starts=at(FRIDAY)))
    issue(crew)
    crew.carry(plan)
    signed(crew, on_friday(track="2", starts=at(SUNDAY), ends=None))
    assert listed(FRIDAY, "number") == [("5001",)]


@pytest.mark.parametrize("catch_up", [correct_issued_lists, lambda: day_list(SATURDAY)])
def test_the_clock_alone_can_call_for_a_correction(crew, clock, catch_up):
    secure(crew, on_friday())
    issue(crew, SATURDAY)
    clock(at(FRIDAY, 22, 1))
    catch_up()
    catch_up()
    assert stored_corrections() == [("a", "added", "")]


def test_entries_are_corrections_too_but_not_once_the_day_is_over(crew, clock):
    issue(crew)
    withdraw_entry(actor=crew.coordinator, entry=entry(crew), reason="Aflyst")
    clock(at(SATURDAY, 1))
    entry(crew)
    assert listed(FRIDAY, "number", "change") == [("a", "added"), ("b", "removed")]


@pytest.mark.parametrize("model", [IssuedList, Correction, Listing])
def test_the_database_refuses_to_change_what_is_issued(crew, model):
    issue(crew)
    signed(crew)
    with pytest.raises(DatabaseError, match="never changes"), transaction.atomic():
        model.objects.update(id=7)


def test_the_plans_pdf_shows_its_number(crew):
    plan = signed(crew)
    issue(crew)
    issue(crew, SATURDAY)
    before, after = (Snapshot.of(edition).la_numbers for edition in plan.editions.all())
    assert (before, after) == ({}, {added(plan).pk: ["5001 (15/01)"]})
    assert "5001 (15/01)" in text_of(newest_pdf(plan))

    late = signed(crew, on_friday(track="2", ends=None))
    assert Snapshot.of(late.editions.get()).la_numbers == {added(late).pk: ["a (15/01)"]}


def test_the_pdf_is_sealed_marked_and_keeps_text_as_text(crew):
    signed(crew, on_friday(cause=HOSTILE))
    assert "FORELØBIG" in text_of(list_pdf(day_list(FRIDAY)))
    issue(crew)
    entry(crew)
    pdf = list_pdf(day_list(FRIDAY))
    text = text_of(pdf)
    assert inspect_seal(pdf.content).intact
    assert f"5001 Ligeå 12,0 12,0 - 12,4 spor 1 30 12.00 22.00 {HOSTILE}" in text
    assert all(words in text for words in ("ØVELSE", "La fredag 15.01.2027", "Rettelse til La", "Begge spor"))
    assert "FORELØBIG" not in text


def test_the_workbook_has_the_seven_columns_and_no_formula(crew):
    signed(crew, on_friday(cause=HOSTILE))
    issue(crew)
    entry(crew)
    sheet = load_workbook(BytesIO(list_workbook(day_list(FRIDAY)))).active
    title, head, first, heading, correction = (row[:7] for row in sheet.values)
    assert "ØVELSE" in title[0]
    assert head == ("Lbnr", "Station/km", "Sted", "Hastighed", "Fra", "Til", "Årsag")
    assert first == ("5001", "Ligeå 12,0", "12,0 - 12,4 spor 1", 30, "12.00", "22.00", HOSTILE)
    assert (heading[0], correction[0], sheet["G3"].data_type) == ("Rettelse til La", "a", "s")
