"""Which rows a day has."""

from dataclasses import replace
from datetime import date

import pytest
from django.utils import translation

from laplan.operations.la_list.selectors import day_list
from laplan.operations.la_list.services import withdraw_entry
from laplan.plans.models import State
from laplan.plans.services import planning
from tests.database import case_dataset, publish, publish_case
from tests.operations.la_list.support import (
    FRIDAY,
    SATURDAY,
    SUNDAY,
    THURSDAY,
    at,
    entry,
    listed,
    move_period,
    on_friday,
    signed,
)
from tests.plans.support import added, lift, make, refused, secure

COLUMNS = ("number", "line", "direction", "station", "place", "speed", "from", "to", "cause")
ALL_DAY = ("00.00", "24.00")
LOCKED = {"01": "left"}


def hours():
    """Of the one row, from Thursday to Sunday."""
    days = [listed(day, "from", "to") or [None] for day in (THURSDAY, FRIDAY, SATURDAY, SUNDAY)]
    return [only for [only] in days]


def test_rows_go_by_line_and_direction_in_km_order_of_travel(crew, training):
    signed(crew, on_friday(line="89", km=("3.3", "3.45"), speed=20))
    signed(crew, on_friday(line="85", track="1", km=("8.4", "8.5"), speed=60, ends=None))
    signed(crew, on_friday(line="85", track="2", km=("17.781", "19.005"), speed=40, starts=at(THURSDAY)))
    signed(crew, on_friday(line="85", track="2", km=("9.55", "9.65"), speed=70))
    with translation.override("en"):
        rows = listed(FRIDAY, *COLUMNS)
    assert ["|".join(map(str, row[:-1])) for row in rows] == [
        "5001|85|Mod Køge|Avedøre 9,6|9,5 - 9,7|70|12.00|22.00",
        "5002|85|Mod Køge|Ishøj 16,4 / Greve 21,8|17,7 - 19,1 2. hsp.|40|00.00|22.00",
        "5003|85|Mod København H|Greve 21,8 / Ishøj 16,4|19,1 - 17,7 2. hsp.|40|00.00|22.00",
        "5004|85|Mod København H|Avedøre 9,6 / Friheden 7,8|8,5 - 8,4|60|12.00|24.00",
        "5005|89|Mod Skoleby|Prøvested 2,2 / Øvelund 4,6|3,3 - 3,5|20|12.00|22.00",
        "5006|89|Mod Hundige|Øvelund 4,6 / Prøvested 2,2|3,5 - 3,3|20|12.00|22.00",
    ]
    assert rows[0][5:] == (70, "12.00", "22.00", "Banens tilstand")
    assert listed(SUNDAY, "number", "speed", "from", "to") == [("7001", 60, "00.00", "24.00")]


def test_only_signed_plans_count(crew, straight):
    make(crew, on_friday(speed=31))
    planning.cancel(actor=crew.planner, plan=signed(crew, on_friday(speed=32)), reason="Udsat")
    planning.recalculate(actor=crew.planner, plan=signed(crew, on_friday(speed=33)))
    make(crew, on_friday(type="B", speed=34), to=State.AWAITING_VALIDATION)
    assert listed(FRIDAY, "speed") == [(33,), (34,)]


def test_a_replaced_plans_la_is_listed_once(crew, straight):
    first = secure(crew, on_friday())
    second = secure(crew, on_friday(km=("12.3", "12.5"), speed=50))
    assert list(second.replaced.all()) == [first]
    assert listed(FRIDAY, "number", "speed") == [("5001", 30), ("5002", 50)]


def test_an_overdue_la_stays_until_it_is_lifted(crew, straight, clock):
    plan = secure(crew, on_friday())
    signed(crew, on_friday(track="2"))
    assert listed(SATURDAY, "number") == []

    clock(at(FRIDAY, 22, 5))
    assert listed(FRIDAY, "from", "to") == [ALL_DAY, ("12.00", "22.00")]
    assert listed(SATURDAY, "from", "to") == listed(SUNDAY, "from", "to") == [("00.00", "24.00")]

    clock(at(SATURDAY, 8, 15))
    lifting = lift(crew, added(plan), to=State.AWAITING_TEST)
    assert listed(SUNDAY, "number") == [("7001",)]
    crew.carry(lifting)
    assert listed(FRIDAY, "from", "to")[0] == ALL_DAY
    assert listed(SATURDAY, "from", "to") == [("00.00", "08.15")]
    assert listed(SUNDAY, "number") == []


def test_a_la_secured_two_days_before_its_start_is_listed_from_its_first_switch(crew, straight):
    plan = signed(crew, on_friday(starts=at(SATURDAY, 9), ends=at(SATURDAY, 22)))
    assert hours() == [None, None, ("09.00", "22.00"), None]
    crew.carry(plan)
    assert hours() == [("09.00", "24.00"), ALL_DAY, ("00.00", "22.00"), None]


def test_a_la_lifted_before_it_begins_is_listed_while_its_switches_stood(crew, straight, clock):
    plan = secure(crew, on_friday())
    clock(at(THURSDAY, 11))
    lift(crew, added(plan))
    assert hours() == [("09.00", "11.00"), None, None, None]


def test_a_la_that_was_over_when_first_switched_is_listed_until_it_is_lifted(crew, straight, clock):
    plan = signed(crew, on_friday(starts=at(THURSDAY, 10), ends=at(THURSDAY, 11)))
    clock(at(SATURDAY, 9))
    assert hours() == [("10.00", "11.00"), None, None, None]
    crew.carry(plan)
    assert hours() == [("10.00", "24.00"), ALL_DAY, ALL_DAY, ALL_DAY]


@pytest.mark.parametrize("being_lifted", [False, True])
@pytest.mark.parametrize(
    ("starts", "ends", "sunday"),
    [
        pytest.param(at(SUNDAY, 6), at(SUNDAY, 8), ("00.00", "08.00"), id="start ahead"),
        pytest.param(at(THURSDAY, 9), at(THURSDAY, 20), None, id="end back"),
        pytest.param(at(THURSDAY, 9), at(THURSDAY, 9, 30), ALL_DAY, id="end into the past"),
    ],
)
def test_no_change_of_period_takes_a_switched_la_off(
    crew, straight, clock, starts, ends, sunday, being_lifted
):
    plan = secure(crew, on_friday(starts=at(THURSDAY, 9), ends=at(SATURDAY, 22)))
    clock(at(THURSDAY, 10))
    if being_lifted:
        lift(crew, added(plan), to=State.AWAITING_TEST)
    move_period(crew, plan, starts, ends)
    assert hours() == [("09.00", "24.00"), ALL_DAY, ("00.00", "24.00" if sunday else "22.00"), sunday]


def test_a_la_stays_on_later_days_when_it_is_given_an_end(crew, straight):
    move_period(crew, secure(crew, on_friday(ends=None)), at(FRIDAY, 12), at(FRIDAY, 22))
    assert hours() == [("09.00", "24.00"), ALL_DAY, ALL_DAY, ALL_DAY]


@pytest.mark.parametrize(
    "ruled_out", [{"omitted_routes": ["N-G via D"], "omitted_by": "Driftschefen"}, {"locked_points": LOCKED}]
)
def test_omissions_and_locks_take_no_direction_off(crew, bilag1, ruled_out):
    plan = signed(crew, on_friday(km=("1.45", "1.58"), **ruled_out))
    assert "N-G via D" not in [route["route"] for route in plan.content["routes"]]
    assert listed(FRIDAY, "ascending", "place") == [(True, "1,4 - 1,6 spor 1"), (False, "1,6 - 1,4 spor 1")]


def test_a_row_says_that_its_km_occur_twice(crew, straight):
    signed(crew, on_friday(), on_friday(km=("9.0", "9.1")))
    assert listed(FRIDAY, "km_twice") == [(False,), (False,)]
    dataset = case_dataset("straight")
    step = next(row for row in dataset.route_intervals if row.from_m <= 12100 < row.to_m)
    interval = next(row for row in dataset.intervals if row.interval == step.interval)
    steps = [row for row in dataset.route_intervals if row.route == step.route]
    again = replace(step, seq=step.seq + 1, interval="again", km_jump=True)
    later = [replace(row, seq=row.seq + 1) for row in steps if row.seq > step.seq]
    others = [row for row in dataset.route_intervals if row.route != step.route or row.seq <= step.seq]
    intervals = (*dataset.intervals, replace(interval, interval="again"))
    publish(replace(dataset, intervals=intervals, route_intervals=(*others, again, *later)))
    assert listed(FRIDAY, "km_twice", "cause") == [
        (False, "Banens tilstand"),
        (True, "Disse km forekommer to gange på strækningen. Gælder begge steder. Banens tilstand"),
    ]


def test_a_la_that_the_register_lost_is_listed_both_ways(crew, straight):
    signed(crew)
    publish_case("junction")
    assert listed(FRIDAY, "line_name", "place") == [
        ("Lige bane", "12,0 - 12,4 spor 1"),
        ("Lige bane", "12,4 - 12,0 spor 1"),
    ]


def test_a_station_renamed_in_the_register_is_renamed_in_the_list(crew, straight):
    signed(crew)
    dataset = case_dataset("straight")
    publish(replace(dataset, stations=(replace(dataset.stations[0], name="Nyå", m=12149),)))
    assert listed(FRIDAY, "station") == [("Nyå 12,1",)]


def test_entries_take_their_place_among_the_restrictions(crew, straight):
    signed(crew)
    entry(crew, direction="both")
    entry(crew, text="Kørsel ad venstre spor", from_m=14000, to_m=13000, track="2")
    assert listed(FRIDAY, "number", "station", "place", "speed", "to") == [
        ("5001", "Ligeå 12,0", "9,0 - 10,0", "Begge spor spærret", "04.30"),
        ("5002", "Ligeå 12,0", "12,0 - 12,4 spor 1", 30, "22.00"),
        ("5003", "Ligeå", "13,0 - 14,0 spor 2", "Kørsel ad venstre spor", "04.30"),
        ("5004", "Ligeå 12,0", "10,0 - 9,0", "Begge spor spærret", "04.30"),
    ]


def test_a_withdrawn_entry_stays_on_the_days_that_are_over(crew, straight, clock):
    closure = entry(crew, ends=None)
    clock(at(SATURDAY, 10))
    withdraw_entry(actor=crew.planner, entry=closure, reason="Færdig")
    assert [len(day_list(day).rows) for day in (FRIDAY, SATURDAY, SUNDAY)] == [1, 0, 0]
    with refused("already_withdrawn"):
        withdraw_entry(actor=crew.planner, entry=closure, reason="Igen")


BAD_ENTRIES = [
    ("text", " "),
    ("text", "40 km/t"),
    ("text", "x" * 81),
    ("line", "99"),
    ("track", "9"),
    ("direction", "up"),
    ("to_m", 15001),
    ("ends", at(FRIDAY)),
    ("cause", ""),
]


def test_a_bad_entry_is_refused_by_field(crew, straight):
    for field, value in BAD_ENTRIES:
        with refused("outside_network" if field == "to_m" else "invalid_request") as caught:
            entry(crew, **{field: value})
        assert caught.value.field == field


def test_an_empty_register_gives_an_empty_list_and_a_wild_year_a_refusal(db):
    assert day_list(FRIDAY).rows == []
    with refused("invalid_request"):
        day_list(date.max)
