"""Routes follow from signals, connections and intervals, and no way is lost in silence."""

import json
from dataclasses import replace
from io import StringIO

import pytest
from django.core.management import call_command

from laplan.plans.network.railway import build_network
from stations import limits
from stations.checks import check
from stations.dataset import EndRow, NonRouteRow
from stations.layout import derive
from stations.reading import inspect_network, read_network
from stations.runs import runs_of
from tests.stations.layout.railways import drawn, imported, reading_of, station
from tests.stations.networks import CASES

TWO = {"1": [0, 500, 1000], "2": [0, 500, 1000]}
ENDS = "W1 1 0; W2 2 0; E1 1 1000; E2 2 1000"


def ways(dataset, start):
    """Signal reached → points, for each route from one signal."""
    routes = (row for row in imported(dataset).routes if row.from_signal == start)
    return sorted((row.to_signal, " ".join(map("=".join, sorted(row.points)))) for row in routes)


def steps(dataset, route):
    found = (row for row in imported(dataset).route_intervals if row.route == route)
    return [(row.interval, row.from_m, row.to_m, *["jump"] * row.km_jump) for row in found]


def codes(problems):
    return sorted({problem.code for problem in problems})


def test_the_case_gives_the_routes_and_the_answers_of_its_typed_network():
    def described(dataset):
        return {
            (
                run.row.from_signal.removesuffix(" out"),
                run.row.to_signal,
                frozenset(run.row.points),
                *(replace(step, route="") for step in run.steps),
            )
            for run in runs_of(dataset)
        }

    case = CASES / "layout"
    derived = read_network(case / "layout")
    assert described(derived) == described(read_network(case / "network"))
    assert check(derived).errors == ()

    call_command("calculate", case / "layout", case / "requests.json", stdout=(out := StringIO()))
    expected = json.loads((case / "expected.json").read_text())
    assert [each["settings"] for each in json.loads(out.getvalue())] == [
        each["settings"] for each in expected
    ]


def test_an_end_is_no_place_to_turn():
    network = build_network(imported(drawn({"1": [0, 500]}, "W 1 0; E 1 500")))
    assert not network.routes_to.keys() & network.routes_from.keys()
    assert {*network.routes_to, *network.routes_from} == network.ends.keys()


def test_a_standing_trains_rear_starts_routes_and_stops_none():
    dataset = drawn({"1": [0, 500, 1000]}, "W 1 0; E 1 1000; R 1 330 up; A 1 500 up")
    dataset = replace(dataset, ends=(*dataset.ends, EndRow("R", "buffer")))
    assert ways(dataset, "W") == ways(dataset, "R") == [("A", "")]
    assert steps(dataset, "R-A") == [("i1.0", 330, 500)]


def test_a_crossovers_halves_are_the_same_both_ways():
    dataset = drawn(TWO, ENDS, "1 480 up 2 540 up 75 Xa=right Xb=left")
    assert ways(dataset, "W1") == [("E1", "Xa=left"), ("E2", "Xa=right Xb=left")]
    assert ways(dataset, "W2") == [("E2", "Xb=right")]
    there = [("i1.0", 0, 500), ("i1.500", 500, 517), ("i2.500", 502, 1000, "jump")]
    assert steps(dataset, "W1-E2") == there
    assert steps(dataset, "E2-W1") == [("i2.500", 1000, 502), ("i1.500", 517, 500, "jump"), ("i1.0", 500, 0)]


def test_signals_and_points_beside_a_crossover_are_not_passed():
    dataset = drawn(TWO, f"{ENDS}; A 1 420 up; B 2 460 up", "1 400 up 2 470 up 70 X=right")
    assert ways(dataset, "W1") == [("A", "X=left"), ("E2", "X=right")]


def test_a_signal_at_a_connection_stands_before_it():
    dataset = drawn(TWO, f"{ENDS}; A 1 400 up; B 2 400 up", "1 400 up 2 400 up - X=right")
    assert ways(dataset, "W1") == [("A", "")]
    assert ways(dataset, "A") == [("E1", "X=left"), ("E2", "X=right")]
    assert ways(dataset, "B") == [("E2", "X=left")]


@pytest.mark.parametrize(
    ("connections", "from_1", "from_2"),
    [
        ("", [("E1", "")], [("E2", "")]),
        ("1 500 up 2 500 up - S=right", [("E1", "S=left"), ("E2", "S=right")], [("E2", "S=left")]),
        (
            "1 500 up 2 500 up - S=right; 2 500 up 1 500 up - S=right",
            [("E1", "S=left"), ("E2", "S=right")],
            [("E1", "S=right"), ("E2", "S=left")],
        ),
        (
            "1 500 up 2 500 up - b=right a=left; 2 500 up 1 500 up - b=left a=right",
            [("E1", "a=left b=left"), ("E2", "a=left b=right")],
            [("E1", "a=right b=left"), ("E2", "a=right b=right")],
        ),
        (
            "1 460 up 2 540 up 80 X=right; 2 460 up 1 540 up 80 Y=left",
            [("E1", "X=left Y=right"), ("E2", "X=right")],
            [("E1", "Y=left"), ("E2", "X=left Y=right")],
        ),
    ],
    ids=["diamond", "single slip", "double slip", "double slip with two drives", "scissors"],
)
def test_crossings(connections, from_1, from_2):
    dataset = drawn(TWO, ENDS, connections)
    assert (ways(dataset, "W1"), ways(dataset, "W2")) == (from_1, from_2)
    assert len(imported(dataset).routes) == 2 * len(from_1 + from_2)
    assert reading_of(dataset).warnings == ()


def test_a_longer_loop_keeps_its_length_and_jumps_where_it_joins():
    assert steps(station(), "U3-E1") == [
        ("i3.3200", 3300, 3440),
        ("i1.2800", 3400, 3500, "jump"),
        ("i1.3500", 3500, 4200),
    ]


def test_tracks_with_their_own_km_join_whichever_way_they_count():
    dataset = drawn({"a": [0, 300], "b": [0, 200]}, "W a 300; E b 200; S a 0 down", "a 0 down b 0 up -")
    assert steps(dataset, "S-E") == [("ib.0", 0, 200)]
    assert steps(dataset, "E-W") == [("ib.0", 200, 0), ("ia.0", 0, 300)]
    assert check(imported(dataset)).errors == check(imported(dataset)).warnings == ()


def test_each_direction_takes_its_own_intervals():
    dataset = drawn({"1": ([0, 400, 1000], "up"), "1'": ([0, 1000], "down")}, "W 1 0; E 1 1000")
    assert steps(dataset, "W-E") == [("i1.0", 0, 400), ("i1.400", 400, 1000)]
    assert steps(dataset, "E-W") == [("i1'.0", 1000, 0)]


def test_ways_that_are_no_routes_are_listed():
    [warning] = inspect_network(CASES / "layout" / "layout").warnings
    assert (warning.code, warning.value) == ("way_against_direction", "Sideby")

    both = drawn(TWO, ENDS, "1 200 up 2 200 up - X=right; 2 400 up 1 400 up - X=left")
    assert "way_needs_both_sides" in codes(reading_of(both).warnings)


@pytest.mark.parametrize(
    ("dataset", "code"),
    [
        (drawn({"1": [0, 400], "1'": [450, 1000]}, "W 1 0; E 1 1000"), "intervals_gap"),
        (drawn({"1": [0, 500], "1'": [450, 1000]}, "W 1 0; E 1 1000"), "intervals_overlap"),
        (drawn({"1": [0, 500]}, "W 1 0; A 1 500 up"), "track_stops"),
        (drawn({"1": [0, 500]}, "W 1 0; M 1 200; E 1 500"), "end_in_mid_track"),
        (replace(drawn({"1": [0, 500]}, "W 1 0; E 1 500"), ends=()), "end_not_listed"),
        (drawn(TWO, f"{ENDS}; A 1 1200 up"), "off_the_track"),
        (drawn(TWO, f"{ENDS}; A 1 200 up; B 1 200 up"), "signals_in_one_place"),
        (drawn(TWO, ENDS, "1 500 up 3 500 up - X=left"), "off_the_track"),
        (drawn(TWO, ENDS, "1 980 up 2 990 up 70 X=left"), "half_without_intervals"),
        (drawn(TWO, ENDS, "1 500 up 2 500 up - X=left; 2 500 down 1 500 down - X=left"), "connection_twice"),
        (drawn(TWO, ENDS, "1 500 up 2 500 up - X=left Y=left Z=left"), "connection_points"),
        (drawn(TWO, ENDS, "1 500 up 1 500 down - X=left"), "connection_to_itself"),
        (
            drawn({"1": [0, 500], "r": [0, 900]}, "W 1 0", "1 500 up r 9 up - X=left; r 900 up r 0 up -"),
            "loop_without_signal",
        ),
        (
            drawn({"1": [0, 500], "r": [0, 900]}, "W 1 0; E 1 500", "r 900 up r 0 up -"),
            "unused_connection unused_track",
        ),
        (
            drawn(
                {"1": ([0, 999], "up"), "2": ([0, 999], "down")},
                "W 1 0; E 1 999; V 2 0; F 2 999",
                "1 9 up 2 9 up - X=left",
            ),
            "unused_connection",
        ),
    ],
)
def test_a_broken_layout_is_refused(dataset, code):
    assert codes(reading_of(dataset).errors) == code.split()
    assert codes(derive(dataset).problems) == code.split()


def test_a_track_may_come_in_pieces_with_their_own_ends():
    dataset = drawn({"1": [0, 400], "1'": [600, 1000]}, "A 1 0; B 1 400; C 1 600; D 1 1000")
    assert [row.route for row in imported(dataset).routes] == ["A-B", "B-A", "C-D", "D-C"]


def test_deriving_needs_each_hkt_intervals_speed():
    dataset = drawn({"1": [0, 500]}, "W 1 0; E 1 500")
    [error] = reading_of(replace(dataset, intervals=(replace(dataset.intervals[0], speed=None),))).errors
    assert (error.code, error.table, error.row) == ("hkt_without_speed", "intervals", 1)


def test_too_many_ways_are_refused(monkeypatch):
    def ladder(count):
        rungs = (
            f"{1 + n % 2} {20 + 20 * n} up {2 - n % 2} {20 + 20 * n} up - X{n}=left" for n in range(count)
        )
        return drawn(TWO, ENDS, ";".join(rungs))

    [error] = reading_of(ladder(45)).errors
    assert (error.code, error.value) == ("too_many_ways", "W1")
    monkeypatch.setattr(limits, "ROWS", 100)
    assert codes(derive(ladder(6)).problems) == ["too_many_steps"]


def test_a_routes_id_says_where_it_runs_and_outlasts_changes_elsewhere():
    crossings = "1 200 up 2 200 up - X=right; 1 600 up 2 600 up - Y=right"
    before = {row.route: row.points for row in imported(drawn(TWO, ENDS, crossings)).routes}
    assert {"W1-E2 via X", "W1-E2 via Y", "W1-E1"} <= before.keys()
    after = imported(drawn(TWO, ENDS, f"1 100 up 2 100 up - A=right; {crossings}")).routes
    assert all(set(before[row.route]) <= set(row.points) for row in after if row.route in before)

    long = imported(drawn(TWO, ENDS.replace("W1", "W" * 64).replace("E2", "E" * 64), crossings))
    assert check(long).errors == ()


def test_a_way_that_the_register_denies_is_not_derived():
    denial = NonRouteRow("A1", "E2", (), "Not in the route table")
    assert ways(replace(station(), non_routes=(denial,)), "A1") == [("C1", "X=left")]
