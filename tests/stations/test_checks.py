"""Errors and warnings beyond a cell's form."""

from dataclasses import replace
from decimal import Decimal
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stations.checks import check
from stations.dataset import GradientRow
from tests.stations.networks import places, put, tables

NO_CODINGS = dict.fromkeys(["code_30", "code_50", "code_70", "code_90"], "")


@pytest.mark.parametrize(
    ("table", "row", "cells", "code", "column"),
    [
        ("stations", 2, {"from_km": "0.5"}, "one_limit", "to_km"),
        ("stations", 2, {"from_km": "0.1", "to_km": "0.2"}, "outside_range", "km"),
        ("relay_groups", 3, {"shelf": "01"}, "same_place", "field + shelf"),
        ("relay_groups", 2, {"code_70": ""}, "some_codings", "code_70"),
        ("relay_groups", 2, {"code_30": "70"}, "falling_codings", "code_50"),
        ("relay_groups", 2, {"code_50": "40"}, "not_a_choice", "code_50"),
        ("intervals", 2, {"relay_group": ""}, "hkt_without_group", "relay_group"),
        ("intervals", 2, {"line": "82"}, "unknown_id", "line"),
        ("routes", 2, {"points": "03=left"}, "unknown_id", "points"),
        ("route_intervals", 3, {"from_km": "0.901"}, "gap", "from_km"),
        ("route_intervals", 3, {"from_km": "0.899"}, "outside_interval", "from_km"),
        ("route_intervals", 3, {"seq": "1"}, "duplicate", "route + seq"),
        ("route_intervals", 3, {"speed": "100"}, "speed_not_coded", "speed"),
        ("route_intervals", 3, {"speed": "65"}, "not_a_choice", "speed"),
        ("route_intervals", 3, {"speed": ""}, "hkt_without_speed", "speed"),
        ("ends", 3, {"signal": "e1"}, "duplicate", "signal"),
        ("gradients", 3, {"track": "1", "permille": "1"}, "gradients_disagree", "permille"),
        ("braking", 3, {"metres": "109"}, "braking_shrinks", "metres"),
        ("braking", 10, {"metres": "109"}, "braking_shrinks", "metres"),
    ],
)
def test_each_broken_rule_gives_one_error(table, row, cells, code, column, data, read):
    assert places(read(put(data, table, row, **cells)).errors) == [(code, table, row, column)]


@pytest.mark.parametrize(
    ("table", "row", "code"),
    [
        ("routes", ["X", "E1", "E9", ""], "route_without_steps"),
        ("braking", ["30", "30", "0", "1"], "does_not_slow"),
        ("points", ["03 a", "BI", "81", "1", "1.5", ""], "points_id"),
    ],
)
def test_a_row_that_cannot_be(table, row, code, data, read):
    data[table].append(row)
    assert [each[:3] for each in places(read(data).errors)] == [(code, table, len(data[table]))]


def test_a_station_on_two_lines_has_one_name(read):
    data = tables("corners")
    data["stations"].append(["HJ", "Hjørnet", "82", "0.5"])
    assert len(read(data).dataset.stations) == 2
    assert places(read(put(data, "stations", 3, name="Højen")).errors) == [
        ("two_names", "stations", 3, "name")
    ]


def test_without_hkt_there_is_no_group_and_no_speed(read):
    data = put(put(tables("corners"), "intervals", 9, relay_group="G1"), "route_intervals", 9, speed="60")
    assert [problem.code for problem in read(data).errors] == ["group_without_hkt", "speed_without_hkt"]


def test_without_codings_or_a_table_of_points_anything_goes(data, read):
    put(put(data, "relay_groups", 3, **NO_CODINGS), "route_intervals", 3, speed="100")
    del data["points"]
    assert read(put(data, "routes", 2, points="77=left")).dataset.routes[0].points == (("77", "left"),)


def test_km_may_jump_from_route_to_route_only_if_it_says_so(read):
    data = put(tables("corners"), "route_intervals", 6, from_km="2.400")
    assert places(read(data).errors) == [("gap", "route_intervals", 6, "from_km")]
    assert read(put(data, "route_intervals", 6, km_jump="Ja")).dataset.route_intervals[4].km_jump


def test_steps_go_by_seq_and_not_by_row(data, read):
    data["route_intervals"][1:] = data["route_intervals"][:0:-1]
    assert read(data).errors == ()


@pytest.mark.parametrize(
    ("is_dropped", "code", "count"),
    [
        (lambda row: row[:3] == ["80", "30", "22.5"], "braking_incomplete", 1),
        (lambda row: row[1] == "70", "braking_incomplete", 32),
        (lambda row: row[0] == "120", "braking_too_slow", 1),
    ],
)
def test_a_braking_table_with_holes(is_dropped, code, count, data, read):
    data["braking"] = [row for row in data["braking"] if not is_dropped(row)]
    assert [problem.code for problem in read(data).errors] == [code] * count


def test_a_boundary_lies_in_its_transition_area(data, read):
    data["transitions"] = [["transition", "line", "track", "boundary_km", "from_km", "to_km"]]
    data["transitions"].append(["T", "81", "", "2.0", "1.9", "0.5"])
    assert places(read(data).errors) == [("outside_range", "transitions", 2, "boundary_km")]


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 12), st.integers(1, 6), st.integers(0, 2)), max_size=6))
def test_the_sweep_finds_what_comparing_all_gradients_finds(clean, spans):
    rows = tuple(
        GradientRow("81", "1", start, start + length, Decimal(rise)) for start, length, rise in spans
    )
    disagree = any(
        a.permille != b.permille and a.from_m < b.to_m and b.from_m < a.to_m for a, b in combinations(rows, 2)
    )
    assert bool(check(replace(clean, gradients=rows, braking=())).errors) == disagree


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (
            lambda data: put(data, "braking", 217, metres="900"),
            [("braking_disagrees", "braking", 217, "metres")],
        ),
        (
            lambda data: put(data, "ends", 2, signal="E9"),
            [("open_end", "routes", 2, "to_signal"), ("unused_end", "ends", 2, "signal")],
        ),
        (
            lambda data: data["intervals"].append(["X", "", "81", "3", "1.0", "1.1", "CBTC", "", ""]),
            [("unused_interval", "intervals", 14, "interval")],
        ),
        (
            lambda data: put(data, "intervals", 2, relay_group="B"),
            [("unused_group", "relay_groups", 2, "relay_group")],
        ),
        (lambda data: put(data, "gradients", 2, track="I"), [("unknown_track", "gradients", 2, "track")]),
        (
            lambda data: put(data, "gradients", 2, permille="0.0275"),
            [("gradients_tiny", "gradients", None, "permille")],
        ),
        (
            lambda data: put(data, "route_intervals", 7, seq="7"),
            [("step_skipped", "route_intervals", 7, "seq")],
        ),
        (
            lambda data: put(data, "route_intervals", 7, interval="E", to_km="1.650"),
            [("route_turns", "route_intervals", 7, "to_km"), ("unused_interval", "intervals", 7, "interval")][
                ::-1
            ],
        ),
        (lambda data: put(data, "intervals", 2, km_jmup="yes"), [("column_ignored", "intervals", 1, "")]),
    ],
)
def test_warnings(change, expected, data, read):
    before = places(read(data).warnings)
    change(data)
    reading = read(data)
    assert reading.dataset
    assert [each for each in places(reading.warnings) if each not in before] == expected


@pytest.mark.parametrize(("speed", "least"), [(60, 25), (70, 40), (100, 40), (110, 48)])
def test_a_track_section_is_as_long_as_its_speed_needs(speed, least, data, read):
    def is_short(length):
        end = f"5.{length:03}"
        more = data | {
            "relay_groups": [*data["relay_groups"], ["X", "BI-R", "9", "9", "HBL", "", "", "", ""]],
            "intervals": [*data["intervals"], ["X", "9", "81", "3", "5.000", end, "HKT", "X", ""]],
            "routes": [*data["routes"], ["X", "X1", "X2", ""]],
            "route_intervals": [*data["route_intervals"], ["X", "1", "X", "5.000", end, str(speed)]],
        }
        return ("short_section", "intervals", 14, "to_km") in places(read(more).warnings)

    assert is_short(least - 1)
    assert not is_short(least)


@pytest.mark.parametrize(
    ("number", "code"),
    [
        ("1109", None),
        ("6109", None),
        ("2109", "line"),
        ("1209", "track"),
        ("1309", "km"),
        ("1150", "km"),
        ("109", "short"),
    ],
)
def test_s_bane_section_numbers(number, code, data, read):
    for row in data["intervals"][1:]:
        row[1] = f"1{row[3]}{round(float(row[5]) * 10):02}"
    warnings = read(put(data, "intervals", 2, isolation=number)).warnings
    found = [(each.code, each.row) for each in warnings if each.code.startswith("section_number")]
    assert found == ([(f"section_number_{code}", 2)] if code else [])
