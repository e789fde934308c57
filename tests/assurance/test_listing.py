"""When drivers must see a La. Times are hours from the first midnight, so day 1 runs from 24 to 48."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from laplan.assurance.listing import La, Period, listed_on, period_on, wholly_replaces
from laplan.hkt.model import Condition, LaType

MIDNIGHT = datetime(2027, 1, 14, tzinfo=UTC)


def at(hours):
    return None if hours is None else MIDNIGHT + timedelta(hours=hours)


def day(number):
    return Period(at(24 * number), at(24 * number + 24))


def hours(period):
    return period and tuple((each - MIDNIGHT) / timedelta(hours=1) for each in (period.begins, period.ends))


def la(id=1, speed=70, starts=8, ends=60, switched=8, lifted=None, former=(), issued=False, **place):
    restriction = replace(Condition(str(id), LaType.A, "81", "1", 1000, 2000, speed), **place)
    return La(
        id=id,
        restriction=restriction,
        starts=at(starts),
        ends=at(ends),
        in_force_at=at(switched),
        lifted_at=at(lifted),
        former_ends=tuple(map(at, former)),
        on_issued_list=issued,
    )


def successor(**more):
    return la(**{"id": 2, "speed": 30, "starts": 10, "switched": 10, **more})


def rows(number, *las, now=11, supersedes=((2, 1), (3, 2))):
    listed = listed_on(day(number), las, dict(supersedes), at(now))
    return {each.la.id: hours(each.period) for each in listed}


def pointers(*las):
    return {each.la.id: each.lower for each in listed_on(day(0), las, {}, at(11)) if each.lower}


WHOLE = [(24, 48), (48, 72), (72, 96)]
PERIODS = {
    "signed": (la(starts=30, switched=None), [None, (30, 48), (48, 60), None]),
    "signed, never switched and over": (la(ends=10, switched=None), [(8, 10), None, None, None]),
    "switched after its start": (la(switched=10), [(8, 24), (24, 48), (48, 60), None]),
    "switched before its start": (la(starts=50, switched=9), [(9, 24), (24, 48), (48, 60), None]),
    "no end": (la(ends=None), [(8, 24), *WHOLE]),
    "ends at midnight": (la(ends=24), [(8, 24), None, None, None]),
    "ends in the first minute": (la(ends=24.01), [(8, 24), None, None, None]),
    "overdue": (la(ends=10), [(8, 24), *WHOLE]),
    "overdue this instant": (la(ends=11), [(8, 24), *WHOLE]),
    "over when first switched": (la(starts=-30, ends=-20, switched=10), [(0, 24), *WHOLE]),
    "lifted early": (la(lifted=10), [(8, 10), None, None, None]),
    "lifted before its start": (la(starts=50, lifted=10), [(8, 10), None, None, None]),
    "lifted after a longer period": (la(lifted=10, former=[None], issued=True), [(8, 10), None, None, None]),
    "end moved back by days": (la(ends=20, former=[60]), [(8, 24), (24, 48), (48, 60), None]),
    "end moved back twice": (la(ends=20, former=[60, 30]), [(8, 24), (24, 48), (48, 60), None]),
    "end moved back to midnight": (la(ends=48, former=[60]), [(8, 24), (24, 48), (48, 60), None]),
    "end moved back on its last day": (la(ends=50, former=[72]), [(8, 24), (24, 48), (48, 50), None]),
    "given an end": (la(ends=20, former=[None]), [(8, 24), *WHOLE]),
    "prolonged": (la(ends=30, former=[10]), [(8, 24), (24, 30), None, None]),
    "prolonged, on issued lists": (la(ends=30, former=[10], issued=True), [(8, 24), (24, 30), *WHOLE[1:]]),
}


@pytest.mark.parametrize("name", PERIODS)
def test_the_hours_on_four_days_as_seen_at_eleven(name):
    facts, expected = PERIODS[name]
    assert [hours(period_on(day(number), facts, at(11))) for number in range(4)] == expected


@pytest.mark.parametrize(
    "change",
    [{}, {"speed": 70}, {"from_m": 999, "to_m": 2001}, {"starts": 11}, {"ends": 61}, {"ends": None}],
    ids=str,
)
def test_a_successor_wholly_replaces(change):
    assert wholly_replaces(successor(**change), la(), at(11))
    assert list(rows(0, la(), successor(**change))) == list(rows(1, la(), successor(**change))) == [2]


@pytest.mark.parametrize(
    "change",
    [
        {"speed": 71},
        {"from_m": 1001},
        {"to_m": 1999},
        {"track": "2"},
        {"line": "82"},
        {"starts": 12},
        {"ends": 59},
        {"locked_points": {"01": "left"}},
        {"omitted_routes": frozenset({"A-F"})},
    ],
    ids=str,
)
def test_a_successor_that_falls_short_takes_no_row(change):
    assert not wholly_replaces(successor(**change), la(), at(11))
    assert rows(0, la(), successor(**change))[1] == (8, 24)


def test_locks_and_omissions_may_be_kept_or_dropped_but_not_changed():
    leaning = {"locked_points": {"01": "left"}, "omitted_routes": frozenset({"A-F"})}
    old = la(**leaning)
    assert wholly_replaces(successor(**leaning), old, at(11))
    assert wholly_replaces(successor(), old, at(11))
    assert not wholly_replaces(successor(locked_points={"01": "right"}), old, at(11))


def test_only_a_successor_without_end_replaces_a_la_without_end():
    assert not wholly_replaces(successor(ends=9000), la(ends=None), at(11))
    assert wholly_replaces(successor(ends=None), la(ends=None), at(11))


def test_only_a_successor_in_force_takes_the_row():
    assert list(rows(0, la(), successor(switched=None))) == [1, 2]
    assert list(rows(0, la(), successor(), supersedes=())) == [1, 2]
    [only] = listed_on(day(0), [la(), successor()], {2: 1}, at(11))
    assert (only.la.id, only.replaces, only.lower) == (2, (1,), ())


def test_both_may_be_switched_ahead_of_the_same_start():
    assert rows(0, la(starts=50), successor(starts=50)) == {2: (10, 24)}


def test_a_successor_from_a_later_day_takes_the_row_from_then_on():
    las = la(), successor(starts=30)
    assert [1 in rows(number, *las) for number in range(3)] == [True, True, False]
    assert list(rows(1, *las, now=30)) == [2]


def test_a_day_that_is_over_keeps_the_row_unless_the_successor_covered_all_its_hours():
    assert rows(0, la(), successor(), now=50) == {1: (8, 24), 2: (10, 24)}
    assert list(rows(1, la(), successor(lifted=49), now=50)) == [2]
    assert list(rows(0, la(), successor(starts=8, switched=30), now=50)) == [2]


def test_the_row_returns_when_the_successor_is_lifted():
    las = la(), successor(lifted=11)
    assert (rows(0, *las), rows(1, *las)) == ({1: (8, 24), 2: (10, 11)}, {1: (24, 48)})


@pytest.mark.parametrize("lifted", [None, 12, 13])
def test_a_replaced_la_does_not_return_by_being_lifted(lifted):
    assert list(rows(0, la(lifted=12), successor(lifted=lifted), now=14)) == [2]


def test_a_la_lifted_before_its_successor_was_switched_keeps_its_hours():
    assert rows(0, la(lifted=9), successor()) == {1: (8, 9), 2: (10, 24)}


def test_an_overdue_la_is_listed_for_the_time_after_its_successors_end():
    las = la(ends=9), successor(ends=30)
    assert [rows(number, *las).get(1) for number in range(3)] == [None, (30, 48), (48, 72)]
    assert [rows(number, *las, now=31).get(1) for number in (1, 2)] == [None, None]


def test_successors_are_followed_through_one_that_is_gone_or_falls_short():
    last = successor(id=3)
    assert list(rows(0, la(), last)) == [3]
    assert list(rows(0, la(), successor(speed=80), last)) == [3]
    assert list(rows(0, la(), successor(speed=50), successor(id=3, speed=60))) == [2, 3]


def test_the_higher_speed_points_to_each_lower_and_the_lowest_first():
    assert pointers(la(1, 70), la(2, 50, from_m=1999, to_m=3000), la(3, 30), la(4, 70, to_m=1500)) == {
        1: (3, 2),
        2: (3,),
        4: (3,),
    }
    assert pointers(la(), la(2, 30, from_m=2000, to_m=2000)) == {1: (2,)}


@pytest.mark.parametrize(
    "apart",
    [
        {"track": "2"},
        {"line": "82"},
        {"from_m": 2000, "to_m": 2100},
        {"from_m": 900, "to_m": 1000},
        {"starts": 2, "ends": 8, "switched": None},
        {"starts": 24, "switched": None},
    ],
    ids=str,
)
def test_la_that_do_not_meet_point_nowhere(apart):
    assert pointers(la(), la(2, 30, **apart)) == {}


def test_a_la_has_no_row_on_the_day_before_its_start_or_after_an_end_in_the_first_minute():
    assert period_on(day(0), la(starts=24, switched=None), at(11)) is None
    assert period_on(day(1), la(ends=24.0001, switched=None), at(11)) is None


def test_a_replaced_la_gets_no_row_from_an_end_that_it_once_had():
    old = la(former=(90,))
    assert [each.la.id for each in listed_on(day(3), [old, successor()], {2: 1}, at(11))] == []
    for other in (successor(switched=None), successor(lifted=10.5), successor(speed=90)):
        assert [each.la.id for each in listed_on(day(3), [old, other], {2: 1}, at(11))] == [1]
    assert [each.la.id for each in listed_on(day(3), [old, successor()], {2: 5}, at(11))] == [1]
