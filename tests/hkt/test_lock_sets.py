"""Which points are offered together, when some of them spare nothing or strand a route."""

import pytest

from tests.hkt.sketch import Sketch, la, straight
from tests.hkt.test_locks import offered, two_ways_over

AREA = la("A", 2000, 2100)
BOTH = ({"P": "left", "Q": "left"}, "other")


@pytest.mark.parametrize(("more", "fewer"), [("left", "right"), ("right", "left")])
def test_of_points_that_could_lie_either_way_the_set_takes_the_way_that_spares_most(more, fewer):
    sketch = Sketch()
    sketch.route("main", "S", "E", sketch.row("a area b", [0, 2000, 2400, 4000]), Q="left")
    sketch.route("by Q", "T", "E", f"{sketch.interval('q', 0, 2000, track='2')} area b", Q="right")
    sketch.route("two", "U", "E", f"{sketch.row('x y', [0, 1500, 2000], track='3')} area b", P=fewer)
    sketch.route("one", "V", "E", f"{sketch.interval('z', 0, 2000, track='4')} area b", P=more)
    assert offered(sketch.network(), AREA)[0] == ({"P": more, "Q": "left"}, "q x y")


@pytest.mark.parametrize(("shuts", "strands"), [("left", "right"), ("right", "left")])
def test_the_set_takes_the_way_that_strands_no_route(shuts, strands):
    sketch = two_ways_over()
    sketch.route("by R", "T", "E", "other area b", R=strands)
    sketch.route("feeder", "U", "V", sketch.interval("feeder", -1000, 0, track="3"))
    sketch.route("fed", "V", "E", [sketch.interval("fed", 0, 2000, track="3"), "area", "b"], R=shuts)
    assert offered(sketch.network(), AREA) == [({**BOTH[0], "R": shuts}, "other")]


def test_a_lock_that_strands_a_route_is_left_out_of_the_set():
    sketch = two_ways_over()
    sketch.route("feeder", "U", "V", sketch.interval("feeder", -1000, 0, track="3"))
    sketch.route("fed", "V", "E", [sketch.interval("fed", 0, 2000, track="3"), "area", "b"], R="right")
    assert offered(sketch.network(), AREA) == [BOTH]


def test_a_lock_that_adds_nothing_is_left_out_of_the_set():
    sketch = two_ways_over()
    sketch.route("away", "S", "F", ["a", sketch.interval("near", 2000, 2050, track="3"), "area"], R="right")
    sketch.route("back", "S", "E", "a near area b")
    assert offered(sketch.network(), AREA) == [BOTH]


def test_a_route_that_is_stranded_already_stops_no_offer():
    sketch = two_ways_over()
    sketch.route("on", "X", "Y", sketch.interval("on", 0, 100, track="3"))
    sketch.route("omitted", "Y", "Z", sketch.interval("omitted", 100, 200, track="3"))
    assert offered(sketch.network(), la("A", 2000, 2100, omit=["omitted"])) == [BOTH]


def test_locks_that_each_strand_a_route_are_offered_together_if_they_shut_both():
    sketch = straight("a area b", [0, 2000, 2400, 4000])
    sketch.row("feeder fed", [0, 1500, 2000], track="2")
    sketch.route("feeder", "U", "V", "feeder", P="right")
    sketch.route("fed", "V", "E", "fed area b", Q="right")
    assert offered(sketch.network(), AREA) == [({"P": "left", "Q": "left"}, "fed feeder")]


def test_the_points_of_a_route_that_begins_in_the_area_are_among_the_six_nearest():
    sketch = straight("a area b", [0, 2000, 2400, 4000])
    sketch.row("feeder stay far", [0, 2000, 2400, 4000], track="2")
    sketch.route("feeder", "U", "V", "feeder")
    sketch.route("stay", "V", "F", "stay far", P="left")
    sketch.route("across", "V", "F", "area far", P="right")
    for track in "345678":
        side = sketch.interval(track, 0, 2000, track=track)
        sketch.route(f"from {track}", track, "E", [side, "area", "b"], **{f"P{track}": "right"})
    offers = offered(sketch.network(), AREA)
    assert ({"P": "left"}, "feeder") in offers
    assert len(offers[0][0]) == 6
