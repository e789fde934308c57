"""Each limit to the metre, and in both directions."""

from decimal import Decimal
from fractions import Fraction

import pytest

from laplan.hkt.braking import format_fall
from laplan.hkt.calculator import reach
from laplan.hkt.km import parse_km
from laplan.hkt.model import Position
from laplan.hkt.positions import cost
from laplan.hkt.results import Refusal, Zone
from laplan.hkt.transitions import extend_across_boundaries
from tests.hkt import test_transitions
from tests.hkt.sketch import CODINGS, Sketch, all_in, la, straight
from tests.hkt.test_refusals import in_three_routes, refused
from tests.hkt.test_rules import working


@pytest.mark.parametrize(
    ("distance", "speed", "cells"),
    [(44, 20, (30, None, 40, 80)), (45, 20, (30, 45, 40, 80)), (675, 30, (120, 675, None, None))],
)
def test_the_cells_at_the_ends_of_the_braking_table(distance, speed, cells):
    line = working(straight("a b", [0, 1000, 3000]).calculate(la("B", 1000 + distance, 2000, speed)), "a")
    assert (line.ceiling, line.braking, line.next_speed, line.next_braking) == cells


@pytest.mark.parametrize("low", [1000, 1399, 1400, 1499])
def test_one_steep_metre_anywhere_on_the_way_counts(low):
    sketch = straight("a b area", [0, 1000, 1400, 3000], rise=None)
    for stretch in (0, low, 0), (low, low + 1, -25), (low + 1, 3000, 0):
        sketch.gradient(*stretch)
    assert working(sketch.calculate(la("B", 1500, 1600)), "a").fall == 25


@pytest.mark.parametrize(("hill_ends", "fall"), [(1070, 0), (1069, 25)])
def test_towards_lower_km_the_fall_is_sought_170_m_back_too(hill_ends, fall):
    sketch = Sketch()
    sketch.row("area last hill", [-1000, 900, 1000, 2000], rise=None)
    sketch.gradient(-1000, hill_ends, 0)
    sketch.gradient(hill_ends, 2000, 25)
    sketch.route("R", "S", "E", "hill last area", down=True)
    assert working(sketch.calculate(la("B", 0, 50)), "last").fall == fall


def test_type_a_looks_1123_m_back_within_the_areas_own_interval():
    sketch = straight("area", [0, 5000], rise=None)
    sketch.gradient(0, 878, -28)
    assert refused(sketch, la("A", 2000, 2100)).startswith("too_steep")
    assert sketch.settings(la("A", 2001, 2100)) == {"area": "La-L"}


def two_ways(length, rise):
    """From `in` to km 1.400 by 400 level metres, or by line M, which has `rise` on its last 170 m."""
    sketch = Sketch()
    sketch.route("in", "S", "J", sketch.interval("in", 0, 1000))
    sketch.route("level", "J", "K", sketch.interval("level", 1000, 1400))
    sketch.route("other", "J", "K", sketch.interval("other", 0, length, line="M", rise=None))
    sketch.gradient(length - 170, length, rise, line="M")
    sketch.route("out", "K", "E", sketch.interval("out", 1400, 2000))
    return sketch


def test_a_path_as_long_as_the_horizon_needs_no_gradients():
    assert working(two_ways(877, 0).calculate(la("B", 1400, 1500)), "in").distance == 400
    assert refused(two_ways(876, 0), la("B", 1400, 1500)).startswith("missing_gradient")


def test_of_two_paths_of_one_length_the_steeper_is_shown():
    sketch = two_ways(400, -1)
    sketch.gradient(0, 230, 0, line="M")
    assert working(sketch.calculate(la("B", 1400, 1500)), "in").fall == 1


def test_a_track_with_no_gradients_at_all_allows_only_type_a():
    sketch = straight("a area", [0, 2000, 3000], rise=None)
    assert sketch.settings(la("A", 2000, 2100)) == all_in("La-L", "a area")
    assert refused(sketch, la("B", 2000, 2100)).startswith("missing_gradient")


def test_the_walk_backwards_stops_at_a_step_in_the_area():
    result = straight("a b c", [0, 2000, 2100, 3000]).calculate(la("B", 2050, 2150))
    assert [each.interval for each in result.workings if each.zone is Zone.APPROACH] == ["a"]


def test_an_interval_that_only_meets_the_area_is_outside_it_even_beside_a_longer_one():
    sketch = straight("long", [0, 5000])
    sketch.interval("local", 1000, 2000, rise=None, la_limit=30)
    assert sketch.settings(la("A", 2000, 2100, 70)) == {"long": "La-H"}


def test_km_may_be_negative():
    sketch = straight("a b c", [-5000, -3000, -2000, -100])
    assert sketch.settings(la("A", -2500, -2400)) == all_in("La-L", "a b")


@pytest.mark.parametrize(("ends", "drawn_in"), [(1123, False), (1124, True)])
def test_la_is_remembered_across_a_step_without_hkt_only_on_the_approach(ends, drawn_in):
    sketch = Sketch()
    steps = [sketch.interval("z", 0, 1000), sketch.interval("x", 1000, ends, hkt=False)]
    sketch.route("R", "S", "E", [*steps, *sketch.row("b area", [ends, 1300, 3000]).split()])
    assert ("b" in sketch.settings(la("B", 2000, 2100), current={"z": "La-H"})) == drawn_in


def test_a_ring_without_hkt_on_the_approach_is_crossed_once():
    sketch = straight("b area", [0, 200, 3000])
    sketch.route("ring", "S", "S", sketch.interval("x", 0, 100, line="M", hkt=False))
    assert sketch.settings(la("B", 200, 300)) == all_in("La-L", "b area")


def test_la_that_is_no_faster_than_normal_is_not_taken():
    """At a ceiling of 70 km/h, both La-H and N-M send 70."""
    sketch = straight("x area", [0, 1000, 2000], codings=(30, 70, 90, 120))
    assert sketch.settings(la("C", 1200, 1300)) == {"x": "N-M", "area": "La-L"}


def test_the_cost_is_length_by_speed_and_only_where_a_route_runs():
    sketch = straight("a", [0, 1000])
    sketch.interval("unused", 1000, 2000, group="a")
    sketch.groups["spare"] = CODINGS
    assert cost(sketch.network(), "a", Position.N_M) == Fraction(1000, 60)
    assert cost(sketch.network(), "spare", Position.N_M) == 0
    assert sketch.settings(current={"spare": "N-M"}) == {"spare": "N-M"}


def test_a_refusal_names_what_is_missing():
    sketch = in_three_routes()
    assert "No remaining route runs through km 2.050 to 2.100 on line L, track 1" in refused(
        sketch, la("A", 2050, 2100, omit=["b"])
    )
    assert "Points P can be locked left or right" in refused(sketch, la("A", 2050, 2100, P="up"))
    with pytest.raises(Refusal) as caught:
        reach(sketch.network(), la("A", 2050, 2100, omit=["X"]))
    assert caught.value.message.values == {"route": "X"}
    sketch.braking = ()
    assert "distances to 50 km/h" in refused(sketch, la("B", 2050, 2100, 60))


def test_a_transition_area_is_touched_only_by_more_than_a_point():
    network = test_transitions.sketch().network()
    assert extend_across_boundaries(network, la("A", 6000, 6100))[1] == ()
    _, (note,) = extend_across_boundaries(network, la("A", 5999, 6100))
    assert note.condition == "c"
    assert "at least 50 m past the system boundary at km 5.000" in str(note.message)
    assert "from km 4.950 to 6.100" in str(note.message)


def test_a_fall_is_written_plainly():
    assert [format_fall(Decimal(each)) for each in ("-0.0", "20.0", "27.50")] == ["0", "20", "27.5"]


def test_a_km_may_be_whole_and_has_at_most_six_digits():
    assert (parse_km("12"), parse_km(999_999.999)) == (12_000, 999_999_999)
    with pytest.raises(ValueError, match="A km is a number"):
        parse_km(1_000_000)
