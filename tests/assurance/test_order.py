from dataclasses import replace
from datetime import timedelta

import pytest

from laplan.assurance.order import CLOCK_SLACK, Clock, Sighting, bounds, clock_of, newest_with, precedes
from tests.assurance.support import HOUR, LA_H, LA_L, LA_M, N_H, N_L, N_M, NOW

SECOND = timedelta(seconds=1)
FIRST = Sighting(LA_L, person=1, received=10, seen=0)
SECOND_IN = Sighting(N_H, person=1, received=20, seen=0)
"""Received after `FIRST`."""


def order(first, second):
    """Which of the two was made first, with these fields changed."""
    one, other = replace(FIRST, **first), replace(SECOND_IN, **second)
    return {(True, False): "first", (False, True): "second", (False, False): "unknown"}[
        precedes(one, other), precedes(other, one)
    ]


@pytest.mark.parametrize(
    ("first", "second", "made_first"),
    [
        ({}, {}, "unknown"),
        ({}, {"seen": 9}, "unknown"),
        ({}, {"seen": 10, "person": 2}, "first"),
        ({"made_at": NOW}, {"made_at": NOW - HOUR, "seen": 10}, "first"),
        ({"device": "a", "sequence": 1}, {"device": "a", "sequence": 2, "person": 2}, "first"),
        ({"device": "a", "sequence": 2}, {"device": "a", "sequence": 1, "seen": 15}, "second"),
        ({"device": "a", "sequence": 2}, {"device": "a", "sequence": 2}, "unknown"),
        ({"device": "a", "sequence": 2}, {"device": "a", "seen": 15}, "first"),
        ({"device": "a", "sequence": 2}, {"device": "b", "sequence": 1}, "unknown"),
        ({"sequence": 2}, {"sequence": 1}, "second"),
        ({"sequence": 2}, {"sequence": 1, "person": 2}, "unknown"),
        ({"made_at": NOW}, {"made_at": NOW - SECOND}, "second"),
        ({"made_at": NOW}, {"made_at": NOW}, "first"),
        ({"made_at": NOW}, {}, "unknown"),
        ({"made_at": NOW}, {"made_at": NOW + HOUR, "person": 2}, "unknown"),
        ({"made_at": NOW, "device": "a"}, {"made_at": NOW + HOUR}, "first"),
        ({"made_at": NOW, "device": "a"}, {"made_at": NOW + HOUR, "device": "a"}, "first"),
        ({"made_at": NOW, "device": "a"}, {"made_at": NOW + HOUR, "device": "b"}, "unknown"),
        ({"made_at": NOW}, {"made_at": NOW + HOUR, "clock": Clock.LATE}, "unknown"),
        ({"made_at": NOW, "clock": Clock.EARLY}, {"made_at": NOW - HOUR, "clock": Clock.EARLY}, "second"),
    ],
)
def test_order_comes_from_what_is_known(first, second, made_first):
    assert order(first, second) == made_first


def test_a_time_cannot_be_true_beyond_the_slack():
    times = [
        NOW - CLOCK_SLACK - SECOND,
        NOW - CLOCK_SLACK,
        NOW + HOUR + CLOCK_SLACK,
        NOW + HOUR + CLOCK_SLACK + SECOND,
    ]
    assert [clock_of(each, NOW, NOW + HOUR) for each in times] == ["early", "true", "true", "late"]


def test_the_newest_are_those_that_nothing_is_known_to_follow():
    look = Sighting(LA_M, person=3, received=30, seen=15)
    assert newest_with(SECOND_IN, [FIRST], [FIRST]) == [FIRST, SECOND_IN]
    assert newest_with(look, [FIRST, SECOND_IN], [FIRST, SECOND_IN]) == [SECOND_IN, look]
    superseded, late = replace(FIRST, sequence=5), Sighting(N_H, person=1, received=40, seen=0, sequence=4)
    assert newest_with(late, [look], [superseded, look]) == [look]


@pytest.mark.parametrize(
    ("positions", "lower", "higher"),
    [
        ([LA_M], LA_M, LA_M),
        ([LA_L, N_H], LA_L, N_H),
        ([LA_H, N_L], LA_L, N_H),
        ([LA_M, N_L, LA_L], LA_L, N_M),
    ],
)
def test_each_switch_is_bounded_by_itself(positions, lower, higher):
    assert bounds(positions) == (lower, higher)
