"""Which rows a day has."""

from dataclasses import replace
from datetime import date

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
    on_friday,
    signed,
)
from tests.plans.support import added, lift, make, refused, secure

COLUMNS = ("number", "line", "direction", "station", "place", "speed", "from", "to", "cause")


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
    assert listed(FRIDAY, "speed") == [(34,)]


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
    assert listed(FRIDAY, "from", "to") == [("12.00", "24.00"), ("12.00", "22.00")]
    assert listed(SATURDAY, "from", "to") == listed(SUNDAY, "from", "to") == [("00.00", "24.00")]

    clock(at(SATURDAY, 8, 15))
    lifting = lift(crew, added(plan), to=State.AWAITING_TEST)
    assert listed(SUNDAY, "number") == [("7001",)]
    crew.carry(lifting)
    assert listed(FRIDAY, "from", "to")[0] == ("12.00", "24.00")
    assert listed(SATURDAY, "from", "to") == [("00.00", "08.15")]
    assert listed(SUNDAY, "number") == []


def test_a_la_lifted_before_it_begins_is_never_listed(crew, straight):
    lift(crew, added(secure(crew, on_friday(starts=at(THURSDAY, 20)))))
    assert listed(THURSDAY, "number") == listed(FRIDAY, "number") == []


def test_an_omitted_direction_has_no_row(crew, bilag1):
    signed(crew, on_friday(km=("1.45", "1.58"), omitted_routes=["N-G via D"], omitted_by="Driftschefen"))
    assert listed(FRIDAY, "ascending") == [(True,)]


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
