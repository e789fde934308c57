"""Successors, and other La that share a place."""

from io import BytesIO

import pytest
from openpyxl import load_workbook

from laplan.operations.la_list.exports import list_pdf, list_workbook
from laplan.operations.la_list.selectors import day_list
from laplan.plans.models import State
from laplan.plans.services import planning
from laplan.plans.services.conditions import change_condition
from tests.api.support import Caller
from tests.documents.support import Paper
from tests.operations.la_list.support import (
    FRIDAY,
    SATURDAY,
    SUNDAY,
    THURSDAY,
    at,
    issue,
    listed,
    move_period,
    on_friday,
    signed,
    stored_corrections,
)
from tests.plans.support import added, la, lift, secure

pytestmark = pytest.mark.usefixtures("straight")
UNTIL_SUNDAY = {"ends": at(SUNDAY, 12)}


def changed(crew, plan, to=State.ACCEPTED, **new):
    successor = change_condition(actor=crew.planner, condition=added(plan), new=la(**UNTIL_SUNDAY | new))
    return crew.carry(successor, to)


def speeds(day):
    """Each row that applies: its speed, and the speeds that it points to."""
    rows = listed(day, "speed", "lower", "corrected_by", "change")
    return [
        (speed, *(each["speed"] for each in lower))
        for speed, lower, corrected_by, change in rows
        if not corrected_by and change != "removed"
    ]


@pytest.fixture
def seventy(crew, clock):
    plan = secure(crew, la(speed=70, **UNTIL_SUNDAY))
    clock(at(THURSDAY, 10))
    return plan


def test_a_tightened_la_has_one_row_from_the_successors_first_switch(crew, seventy, clock):
    thirty = changed(crew, seventy, State.READY)
    assert speeds(THURSDAY) == [(70, 30), (30,)]
    crew.carry(thirty)
    assert speeds(THURSDAY) == speeds(SUNDAY) == [(30,)]
    clock(at(THURSDAY, 11))
    lift(crew, added(seventy))
    assert speeds(THURSDAY) == speeds(SUNDAY) == [(30,)]


def test_the_old_row_returns_when_the_successor_is_lifted(crew, seventy):
    lift(crew, added(changed(crew, seventy)))
    assert (speeds(THURSDAY), speeds(FRIDAY)) == ([(70, 30), (30,)], [(70,)])


def test_the_old_row_returns_when_the_successors_period_is_cut(crew, seventy):
    move_period(crew, changed(crew, seventy), at(THURSDAY, 10), at(FRIDAY, 12))
    assert speeds(THURSDAY) == speeds(SUNDAY) == [(70, 30), (30,)]


def test_the_old_row_returns_when_it_is_prolonged(crew, seventy):
    changed(crew, seventy)
    move_period(crew, seventy, at(THURSDAY, 9), None)
    assert speeds(THURSDAY) == [(70, 30), (30,)]


def test_a_chain_holds_when_its_middle_was_lifted_on_an_earlier_day(crew, seventy, clock):
    fifty = changed(crew, seventy, speed=50)
    changed(crew, fifty)
    lift(crew, added(fifty))
    clock(at(FRIDAY, 10))
    assert speeds(FRIDAY) == [(30,)]


def test_a_successor_on_a_part_of_the_area_leaves_the_old_row(crew, seventy):
    changed(crew, seventy, km=("12.1", "12.2"))
    assert speeds(FRIDAY) == [(70, 30), (30,)]


def test_a_la_eased_from_a_later_day_stays_listed(crew):
    changed(crew, secure(crew, la(**UNTIL_SUNDAY)), speed=70, starts=at(SATURDAY, 12))
    assert speeds(THURSDAY) == speeds(FRIDAY) == speeds(SUNDAY) == [(30,), (70, 30)]


def test_a_row_that_a_successor_takes_is_removed_with_the_successors_number(crew, seventy):
    issue(crew)
    changed(crew, seventy)
    assert listed(FRIDAY, "number", "speed", "cause", "corrected_by") == [
        ("5001", 70, "Banens tilstand", "a"),
        ("a", 70, "Erstatter 5001. Lavere hastighed gælder: se Lbnr b (30 km/t). Banens tilstand", "c"),
        ("b", 30, "Banens tilstand", ""),
        ("c", 70, "a udgår. Afløst af b. Banens tilstand", ""),
    ]
    [(_heading, shown)] = day_list(FRIDAY).correction_sections
    assert [row.number for row in shown] == ["a", "b", "c"]


def test_page_pdf_workbook_and_api_point_to_the_lower_row(crew, get):
    signed(crew, on_friday(speed=70), on_friday(km=("12.3", "12.5")), on_friday(speed=50, track="2"))
    words = "Lavere hastighed gælder: se Lbnr 5002 (30 km/t)."
    friday = day_list(FRIDAY)
    sheet = load_workbook(BytesIO(list_workbook(friday))).active
    assert sheet["G3"].value == f"{words} Banens tilstand"
    assert Paper(list_pdf(friday).content).text.count(words) == 1
    assert get(crew.technician, "/la-list/", date=FRIDAY).count(words) == 1
    rows = Caller(crew.technician).get("la-list/", date=FRIDAY)
    assert [row["lower"] for row in rows] == [[{"number": "5002", "speed": 30}], [], []]
    assert rows[0]["cause"] == sheet["G3"].value


def test_a_pointer_keeps_to_the_numbers_that_drivers_have(crew):
    signed(crew, on_friday(speed=70))
    thirty = secure(crew, on_friday(km=("12.3", "12.5")))
    issue(crew)
    signed(crew, on_friday(km=("9.0", "9.1")))
    move_period(crew, thirty, at(FRIDAY, 12), at(FRIDAY, 23))
    assert stored_corrections() == [("a", "added", ""), ("b", "changed", "5002")]

    fifty = signed(crew, on_friday(km=("12.32", "12.34"), speed=50))
    planning.cancel(actor=crew.planner, plan=fifty, reason="Udsat")
    rows = listed(FRIDAY, "number", "corrects", "lower")
    assert [(*row, [each["number"] for each in lower]) for *row, lower in rows] == [
        ("5001", "", ["5002"]),
        ("5002", "", []),
        ("a", "", []),
        ("b", "5002", []),
        ("c", "5001", ["b", "d"]),
        ("d", "", ["b"]),
        ("e", "c", ["b"]),
        ("f", "d", []),
    ]
