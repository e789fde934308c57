from dataclasses import replace

import pytest

from laplan.demo.builder import section_number
from laplan.demo.network import BRANCH, MAIN, training_network
from laplan.demo.synthetic import crossovers_in_a_row, merged, network_of
from laplan.hkt.model import Position
from laplan.plans.network.railway import build_network
from stations.checks import check
from stations.convert.braking import made_up_braking
from stations.editing import apply_edits
from tests.diagrams.railways import condition, planned, railway


@pytest.mark.parametrize("make", [training_network, lambda: merged(network_of(700), crossovers_in_a_row())])
def test_the_register_finds_nothing_wrong(make):
    reading = check(make())
    assert not reading.errors
    assert not reading.warnings


def by_way(dataset):
    """(steps, points) → the speeds."""
    return {
        (
            tuple((step.interval.id, step.start, step.end) for step in route.steps),
            frozenset(route.points.items()),
        ): [step.speed or 0 for step in route.steps]
        for route in build_network(dataset).routes.values()
    }


@pytest.mark.parametrize("make", [training_network, lambda: crossovers_in_a_row(3)])
def test_the_layout_alone_gives_the_same_routes_and_none_slower(make):
    dataset = make()
    reading = apply_edits(dataset, {"routes": [], "route_intervals": []})
    assert not reading.errors
    own, derived = by_way(dataset), by_way(reading.dataset)
    assert len(own) == len(dataset.routes) == len(reading.dataset.routes)
    assert derived.keys() == own.keys()
    assert all(given <= speed for way in own for given, speed in zip(own[way], derived[way], strict=True))


def test_without_its_non_route_the_demo_lacks_a_route():
    warnings = check(replace(training_network(), non_routes=())).warnings
    assert [each.code for each in warnings] == ["way_without_route"]


def test_each_type_can_be_planned_in_every_interval():
    on = railway("training")
    for interval in on.network.intervals.values():
        for kind in "ABC":
            la = condition(kind, interval.line, interval.track, interval.low + 10, interval.low + 20)
            settings = planned(on, la).settings
            assert interval.group is None or settings[interval.group] is Position.LA_L


def test_it_has_something_of_everything():
    dataset, network = training_network(), railway("training").network
    assert {row.system for row in dataset.intervals} == {"HKT", "TOGSTOP", "CBTC"}
    assert {row.track_use for row in dataset.intervals} == {"single", "double", "two_way", "through", "loop"}
    assert any(row.la_limit for row in dataset.intervals)
    assert any(len(fed) > 1 for group, fed in network.intervals_of_group.items() if group)
    assert max(abs(row.permille) for row in dataset.gradients) == 25
    assert [row.line for row in dataset.transitions] == [BRANCH]


def test_a_la_on_the_branch_reaches_back_onto_the_main_line():
    on = railway("training")
    settings = planned(on, condition("A", BRANCH, "1", 300, 350)).settings
    reached = {(each.line, each.track) for group in settings for each in on.network.intervals_of_group[group]}
    assert reached == {(BRANCH, "1"), (MAIN, "1"), (MAIN, "2")}


def test_the_braking_table_meets_the_four_figures_of_table_11_2_1():
    steepest = {
        row.to_speed: row.metres for row in made_up_braking() if (row.from_speed, row.fall) == (120, 27.5)
    }
    assert steepest == {0: 1207, 30: 1123, 50: 1005, 70: 834}


def test_sections_are_numbered_by_where_normal_running_leaves_them():
    assert section_number(1, "1", 16420, 16690) == "1364"
    assert section_number(1, "2", 16420, 16690) == "1466"
    assert section_number(1, "2", 41000, 41250) == "1012"


def test_a_synthetic_network_has_about_the_size_asked_for():
    assert len(network_of(2500).intervals) == pytest.approx(2500, rel=0.1)


def test_all_thirty_crossovers_lie_within_one_approach():
    on = railway("ladder")
    workings = planned(on, condition("B", "X", "1", 3201, 3300, 20)).workings
    turned = {
        name
        for each in workings
        for name, side in on.network.routes[each.route].points.items()
        if side == "right"
    }
    assert len(turned) >= 2 * 30 - 1  # The last one that leads away from the area is not on the way to it.
