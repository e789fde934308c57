from dataclasses import replace
from math import sqrt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from laplan.hkt.model import Position
from laplan.hkt.results import Refusal
from laplan.hkt.running_time import ACCELERATION, BRAKING, Limit, running_time, time_lost
from laplan.plans.network.railway import Railway
from tests.diagrams.railways import condition, plain, planned, railway

LINE = Railway(plain([0, 3000, 3500, 7000]))
SLOW = {"S-T1.3000": Position.LA_L}


def test_a_case_worked_by_hand():
    """500 m at 30 km/h (8.333 m/s) on a line for 120 km/h (33.333 m/s).

    The 500 m take 60 s in place of 15:                      45.000 s
    Braking takes 25 / 0.7 = 35.714 s over 744.05 m (22.321 s):  13.393 s
    Speeding up takes 25 / 0.8 = 31.25 s over 651.04 m (19.531 s): 11.719 s
    """
    lost = time_lost(LINE.network, [condition("A", "L", "1", 3100, 3200)], {}, SLOW)
    assert lost == {True: pytest.approx(70.112, abs=0.001)}


def test_the_la_speed_holds_until_the_rear_is_out():
    """With nothing switched, 100 m of area and 170 m of train take 32.4 s in place of 8.1."""
    lost = time_lost(LINE.network, [condition("A", "L", "1", 3100, 3200)], {}, {})
    assert lost[True] == pytest.approx(24.3 + 13.393 + 11.719, abs=0.001)


def test_what_was_lost_already_does_not_count():
    assert time_lost(LINE.network, [condition("A", "L", "1", 3100, 3200)], SLOW, SLOW) == {
        True: pytest.approx(0)
    }


def test_conditions_on_one_track_add_up():
    far_apart = [condition("A", "L", "1", 1000, 1100), condition("A", "L", "1", 5000, 5100)]
    one = time_lost(LINE.network, far_apart[:1], {}, {})
    assert time_lost(LINE.network, far_apart, {}, {})[True] == pytest.approx(2 * one[True])


def test_each_direction_has_its_own_loss_and_type_a_loses_most():
    on, lost = railway("training"), {}
    for kind in "ABC":
        la = condition(kind, "85", "2", 17300, 17450)
        lost[kind] = time_lost(on.network, [la], {}, planned(on, la).settings)
    for ascending in (True, False):
        assert lost["A"][ascending] > lost["B"][ascending] > lost["C"][ascending] > 0
    assert lost["A"][True] != lost["A"][False]


def test_an_unknown_speed_is_refused():
    uncoded = [replace(row, code_30=None) for row in LINE.dataset.relay_groups]
    network = Railway(replace(LINE.dataset, relay_groups=tuple(uncoded))).network
    with pytest.raises(Refusal, match=r"S-T1\.3000"):
        time_lost(network, [condition("A", "L", "1", 3100, 3200)], {}, {"S-T1.3000": Position.N_M})


@given(st.lists(st.tuples(st.integers(20, 400), st.sampled_from([20, 30, 60, 120])), min_size=1, max_size=6))
def test_the_closed_form_agrees_with_driving_metre_by_metre(stretches):
    limits, tops = [], []
    for length, speed in stretches:
        limits.append(Limit(len(tops), len(tops) + length, speed))
        tops += [speed / 3.6] * length
    speeds = [tops[0], *map(min, tops, tops[1:]), tops[-1]]
    for m in range(len(tops)):
        speeds[m + 1] = min(speeds[m + 1], sqrt(speeds[m] ** 2 + 2 * ACCELERATION))
    for m in reversed(range(len(tops))):
        speeds[m] = min(speeds[m], sqrt(speeds[m + 1] ** 2 + 2 * BRAKING))
    driven = sum(2 / (speeds[m] + speeds[m + 1]) for m in range(len(tops)))
    assert running_time(limits) == pytest.approx(driven, abs=0.02)
