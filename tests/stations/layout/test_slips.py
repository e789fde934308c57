"""No slip passes in silence, with or without a layout."""

import json
from collections import Counter
from dataclasses import replace
from io import StringIO
from random import Random

import pytest
from django.core.management import call_command
from django.utils import translation

from stations import export
from stations.slips import faults
from tests.stations.layout.railways import changed, imported, reading_of, station, without, without_layout
from tests.stations.layout.slipping import Judge, slips

UNSEEN = {
    "layout": {
        "signals": {"row", "track", "km", "direction"},
        "connections": {"to_track", "metres", "points"},
        "intervals": {"direction"},
    },
    "routes": {"routes": {"row"}, "route_intervals": {"row", "from_km", "to_km"}},
    "both": {},
}
"""Where a slip can give another railway that is just as possible. docs/layout.md lists these."""


@pytest.fixture(scope="module")
def both():
    return imported(station())


@pytest.fixture(scope="module")
def typed(both):
    return without_layout(both)


@pytest.mark.parametrize("form", UNSEEN)
def test_one_slip_in_each_cell(form, both, typed):
    dataset = {"layout": station(), "routes": typed, "both": both}[form]
    judge, outcomes, silent = Judge(both), Counter(), []
    for table, row, column, edits in slips(dataset, Random(11)):
        outcomes[outcome := judge.outcome(dataset, edits)] += 1
        if outcome == "silent":
            silent.append((table, column, row))
    assert [each for each in silent if each[1] not in UNSEEN[form].get(each[0], ())] == []
    assert outcomes["refused"] > outcomes["safe"] > outcomes["warned"] > 0
    if form == "routes":
        assert all(row[0] in ("E2-B2", "B2-W2", "W2-A2") for *_, row in silent), (
            "Only a listed end hides a slip"
        )


def test_the_judge_finds_an_unsafe_plan(both, typed, monkeypatch):
    misspelt = changed(typed, "routes", {"route": "N3-B1"}, to_signal="B11")
    monkeypatch.setattr("stations.slips.Survey.findings", [])
    assert Judge(both).outcome(misspelt, {}) == "silent"


def only_error(dataset):
    [error] = reading_of(dataset).errors
    return error


@pytest.mark.parametrize("name", ["B11", "C1", "B2", "W1"], ids=["new", "opposite", "beside", "an end"])
def test_a_misnamed_signal_is_named_with_the_right_one(typed, name):
    error = only_error(changed(typed, "routes", {"route": "W1-A1"}, to_signal=name))
    assert error.code == "two_signals"
    assert all(word in error.message for word in (f"signal {name} ", "signal A1", "km 0.700", "track 1"))


@pytest.mark.parametrize(("route", "column"), [("N3-B1", "to_signal"), ("B1-W1", "from_signal")])
def test_one_of_two_routes_at_a_signal_is_misspelt(typed, route, column):
    error = only_error(changed(typed, "routes", {"route": route}, **{column: "B11"}))
    assert all(word in error.message for word in ("signal B11", "signal B1", "km 1.400"))


@pytest.mark.parametrize("marked", [False, True])
def test_one_signal_at_two_stations_is_no_km_jump(typed, marked):
    for column in ("from_signal", "to_signal"):
        typed = changed(typed, "routes", {column: "U1"}, **{column: "A1"})
    error = only_error(changed(typed, "route_intervals", {"seq": 1}, km_jump=marked))
    assert "Signal A1 lies at both km 0.700 and 3.300" in error.message
    assert "km_jump" not in error.mend


def renamed_points(dataset, old, new):
    def rows(table):
        found = getattr(dataset, table)
        return tuple(
            replace(r, points=tuple((new if p == old else p, s) for p, s in r.points)) for r in found
        )

    listed = tuple(row for row in dataset.points if row.points != old)
    return replace(dataset, routes=rows("routes"), connections=rows("connections"), points=listed)


@pytest.mark.parametrize("listed", [True, False])
def test_points_of_one_name_at_two_stations_are_refused(typed, listed):
    for dataset in (typed, station()):
        dataset = renamed_points(dataset, "M", "X")
        error = only_error(dataset if listed else replace(dataset, points=()))
        assert (error.code, error.value) == ("points_twice_placed", "X")


def test_listed_points_of_one_name_get_a_way_to_tell_them_apart(typed):
    twice = replace(
        typed,
        stations=(*typed.stations, replace(typed.stations[0], station="T", m=3000)),
        points=(*typed.points, replace(typed.points[0], station="T", m=3000)),
    )
    assert "T-X" in only_error(twice).mend


def warned(dataset):
    reading = reading_of(dataset)
    assert reading.errors == ()
    return {each.code for each in reading.warnings}


def test_forgotten_routes_and_points_are_named(typed):
    assert warned(typed) == set()
    assert warned(without(typed, "A1-E2")) == {"no_way_back"}
    assert warned(without(typed, "A1-E2", "B2-W1")) == {"points_one_way"}
    assert {"no_points", "points_not_named"} <= warned(
        changed(typed, "routes", {"route": "A1-E2"}, points=())
    )
    assert "no_points" in warned(changed(typed, "routes", {"route": "A1-E2"}, points=(("X", "left"),)))
    assert "no_points" in warned(changed(typed, "intervals", {"interval": "i1.2100"}, track="2"))
    assert warned(replace(station(), connections=station().connections[1:])) == {"points_unconnected"}


@pytest.mark.parametrize("mark", ['"', "''", '-"-', "〃", "”", "do.", "do", "Ditto", "-//-"])
def test_a_ditto_mark_is_no_name(typed, mark):
    for table, where, column in [
        ("intervals", {"interval": "i1.2100"}, "track"),
        ("relay_groups", {"relay_group": "i1.2100"}, "field"),
    ]:
        error = only_error(changed(typed, table, where, **{column: mark}))
        assert (error.code, error.table, error.column) == ("ditto", table, column)


def test_a_stored_network_shows_its_faults_in_the_readers_language(typed):
    with translation.override("da"):
        first, *_ = faults(changed(typed, "routes", {"route": "N3-B1"}, to_signal="B11"))
    assert first.is_error
    assert "hænger derfor ikke sammen" in first.problem.message
    assert (first.problem.table, first.problem.value) == ("routes", "B11")
    assert "i1.1400" in first.intervals


def test_calculate_warns_of_a_missing_way(both, tmp_path):
    (tmp_path / "network.zip").write_bytes(export.csv_zip(without(both, "A1-E2")))
    condition = {"type": "A", "line": "1", "track": "2", "from_km": "1.5", "to_km": "1.6", "speed": 30}
    (tmp_path / "requests.json").write_text(json.dumps([{"conditions": [condition]}]))
    call_command(
        "calculate", tmp_path / "network.zip", tmp_path / "requests.json", stdout=(out := StringIO())
    )
    [answer] = json.loads(out.getvalue())
    assert [each["code"] for each in answer["warnings"]] == ["way_without_route"]
