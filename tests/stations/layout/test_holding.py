"""Given routes are used as they stand, and held against the layout."""

from dataclasses import replace

import pytest

from laplan.hkt.model import Condition, LaType
from laplan.plans.network.faults import faults_near
from laplan.plans.network.railway import Railway
from laplan.plans.texts import say
from stations.dataset import NonRouteRow
from tests.stations.layout.railways import changed, imported, reading_of, station, without, without_layout


@pytest.fixture(scope="module")
def both():
    return imported(station())


def test_routes_and_lowered_speeds_stand(both):
    lowered = changed(both, "route_intervals", {"route": "A1-E2"}, speed=60)
    reading = reading_of(lowered)
    assert (reading.dataset, reading.warnings) == (lowered, ())


def test_an_end_may_have_its_second_name(both):
    typed = without_layout(both)
    assert reading_of(replace(both, routes=typed.routes, ends=typed.ends)).errors == ()


@pytest.mark.parametrize(
    ("table", "where", "cells", "code", "words"),
    [
        ("routes", {"route": "A1-E2"}, {"points": (("X", "left"),)}, "wrong_points", "X=right"),
        ("routes", {"route": "A1-E2"}, {"points": ()}, "wrong_points", "X=right"),
        ("routes", {"route": "W1-A1"}, {"points": (("X", "left"),)}, "wrong_points", "W1-A1"),
        ("routes", {"route": "W1-A1"}, {"to_signal": "A11"}, "unknown_id", "signals"),
        ("routes", {"route": "W1-A1"}, {"to_signal": "A2"}, "other_signal", "meets signal A1"),
        ("connections", {"m": 1000}, {"to_track": "3", "to_m": 3100}, "route_not_in_layout", "km 1.035"),
        ("signals", {"signal": "C1"}, {"m": 2000}, "route_not_in_layout", "km 2.000"),
        ("intervals", {"interval": "i2.0"}, {"direction": "up"}, "route_not_in_layout", "B2-W2"),
    ],
)
def test_a_route_that_the_layout_does_not_allow_is_an_error(both, table, where, cells, code, words):
    errors = reading_of(changed(both, table, where, **cells)).errors
    assert any(each.code == code and words in each.message for each in errors), errors


def told(dataset, track, m, **locks):
    condition = Condition("7", LaType.A, "1", track, m, m + 50, 30, locks)
    return [(code, say(words)) for code, words in faults_near(Railway(dataset), condition)]


def test_a_way_without_a_route_stands_on_the_plans_that_it_would_reach(both):
    dataset = without(both, "A1-E2")
    [warning] = reading_of(dataset).warnings
    assert warning.details == {"from_signal": "A1", "to_signal": "E2", "points": "X=right"}

    [(code, words)] = told(dataset, "2", 1500)
    assert code == "way_without_route"
    assert "from signal A1 to E2 (X=right)" in words
    assert told(dataset, "2", 100) == told(dataset, "1", 3600) == []
    assert told(dataset, "2", 1500, X="left") == []


def test_the_register_can_say_that_a_way_is_no_route(both):
    denial = NonRouteRow("A1", "E2", (("X", "right"),), "Not in the route table")
    dataset = replace(without(both, "A1-E2"), non_routes=(denial,))
    assert reading_of(dataset).warnings == ()
    assert told(dataset, "2", 1500) == []

    assert [each.code for each in reading_of(replace(both, non_routes=(denial,))).errors] == [
        "non_route_is_route"
    ]
    idle = replace(both, non_routes=(replace(denial, to_signal="W2"),))
    assert [each.code for each in reading_of(idle).warnings] == ["non_route_unused"]
