"""Single trains' ways through an area, and the time that they lose."""

import pytest

from laplan.hkt.journeys import Journeys
from laplan.hkt.model import Position
from laplan.hkt.results import Refusal
from laplan.hkt.running_time import time_lost
from tests.hkt.sketch import Sketch, la, straight

AREA = la("A", 2300, 2400)


def station():
    """Main routes 1 to 5, of 1000 m each. Slower routes on track 2 join and leave at each signal."""
    sketch = Sketch()
    sketch.row("a b c d e f g h i", [0, 1000, 1500, 2000, 2100, 2800, 3000, 3500, 4000, 5000])
    for number, steps in enumerate(["a", "b c", "d e f", "g h", "i"], start=1):
        sketch.route(f"main{number}", f"S{number}", f"S{number + 1}", steps)
    for name, signals, low in [
        ("far-in", ("X", "S2"), 0),
        ("in", ("Y", "S3"), 1000),
        ("out", ("S4", "Z"), 3000),
        ("far-out", ("S5", "W"), 4000),
    ]:
        sketch.route(name, *signals, sketch.interval(name, low, low + 1000, track="2"), speed=90)
    return sketch


def ways(sketch, condition=AREA, before=3000, after=3000):
    return [
        " ".join(dict.fromkeys(step.route for step in journey.steps)).replace("main", "")
        for journey in Journeys(sketch.network(), condition, True, before, after)
    ]


def test_the_straightest_comes_first_then_each_route_that_joins_or_leaves_the_nearest_first():
    sketch = station()
    sketch.route("bent", "S3", "V", ["d", "e", sketch.interval("side", 2800, 3000, track="2")])
    assert ways(sketch) == [
        "1 2 3 4 5",
        "1 2 bent",
        "in 3 4 5",
        "far-in 2 3 4 5",
        "1 2 3 out",
        "1 2 3 4 far-out",
    ]


def test_track_that_no_train_takes_through_the_area_gives_no_journey():
    sketch = station()
    sketch.route("away", "S2", "V", sketch.interval("away", 1000, 2000, track="3"))
    sketch.interval("unused", 2300, 2400, rise=None)
    assert ways(sketch) == ways(station())


@pytest.mark.parametrize(("after", "found"), [(100, ["3 4"]), (101, ["3 4 5", "3 4 far-out"])])
def test_the_reach_is_counted_from_the_last_route_in_the_area(after, found):
    assert ways(station(), la("A", 2300, 3900), before=0, after=after) == found


def test_an_omitted_route_is_not_taken():
    assert ways(station(), la("A", 2300, 2400, omit=["main2", "out", "far-out"])) == ["in 3 4 5"]


@pytest.mark.parametrize(
    ("before", "after", "others"),
    [(300, 600, 0), (301, 600, 1), (1300, 600, 1), (1301, 600, 2), (300, 601, 1), (300, 1600, 1),
     (300, 1601, 2)],
)  # fmt: skip
def test_only_routes_within_reach_give_a_journey(before, after, others):
    assert len(ways(station(), before=before, after=after)) == 1 + others


@pytest.mark.parametrize(
    ("reach", "starts"),
    [((200, 400), {"e": -200}), ((201, 401), {"d": -300, "e": -200, "f": 500})],
)
def test_a_journey_is_measured_from_where_the_front_enters_the_area(reach, starts):
    [journey] = Journeys(station().network(), AREA, True, *reach)
    assert dict(zip((step.interval.id for step in journey.steps), journey.starts, strict=True)) == starts
    assert (journey.leaves, journey.ascending) == (100, True)


def test_a_ring_is_run_once():
    sketch = Sketch()
    for name, signals in zip(
        sketch.row("a b c", [0, 100, 200, 300]).split(), ("ST", "TU", "US"), strict=True
    ):
        sketch.route(name, *signals, name)
    [journey] = Journeys(sketch.network(), la("A", 120, 150), True, 3000, 3000)
    assert sorted(step.route for step in journey.steps) == ["a", "b", "c"]


def loss(speed, length=100, top=120):
    """Seconds lost over the area and a train's length, in braking at 0.7 m/s² and speeding up at 0.8."""
    slow, fast = speed / 3.6, top / 3.6
    changing = (fast - slow) ** 2 / (2 * fast) * (1 / 0.7 + 1 / 0.8)
    return pytest.approx((length + 170) * (1 / slow - 1 / fast) + changing)


def lost(sketch, *conditions, after=None):
    return time_lost(sketch.network(), conditions, {}, after or {})


def test_a_track_that_is_run_only_towards_lower_km():
    sketch = Sketch()
    sketch.route("R", "S", "E", sketch.interval("a", 0, 9000), down=True)
    assert lost(sketch, la("A", 4000, 4100)) == {False: loss(30)}


@pytest.mark.parametrize("speeds", [(30, 70), (70, 30)])
def test_of_two_tracks_the_worst_counts(speeds):
    sketch = straight("a", [0, 9000])
    sketch.route("other", "T", "F", sketch.interval("b", 0, 9000, track="2"))
    one, two = la("A", 4000, 4100, speeds[0]), la("A", 4000, 4100, speeds[1], id="d", track="2")
    assert lost(sketch, one, two) == {True: loss(30)}


@pytest.mark.parametrize("ids", ["cd", "dc"])
def test_conditions_far_apart_on_one_track_add_up(ids):
    sketch = straight("a b c d", [0, 3000, 8000, 13_000, 16_000])
    both = lost(sketch, la("A", 1500, 1600, id=ids[0]), la("A", 14_000, 14_100, id=ids[1]))
    assert both[True] / 2 == loss(30)


@pytest.mark.parametrize("shut", [{"omit": ["fast"]}, {"P": "right"}])
def test_a_route_that_any_condition_shuts_is_not_timed(shut):
    sketch = Sketch()
    sketch.route("fast", "S", "E", sketch.interval("a", 0, 9000), P="left")
    sketch.route("slow", "S", "E", "a", speed=90, P="right")
    assert lost(sketch, la("A", 4000, 4100), la("A", 4000, 4100, id="d", **shut)) == {True: loss(30, top=90)}


def test_without_hkt_the_highest_speed_of_the_run_is_assumed():
    sketch = Sketch()
    sketch.route("HKT", "S", "J", sketch.row("a b", [0, 2000, 3000]), speed=90)
    sketch.route("beyond", "J", "E", sketch.interval("x", 3000, 9000, hkt=False))
    assert lost(sketch, la("A", 4000, 4100)) == {True: loss(30, top=90)}
    assert lost(sketch, la("A", 8000, 8100)) == {}


def test_a_speed_that_the_codings_do_not_give_is_refused():
    with pytest.raises(Refusal) as caught:
        lost(straight("a", [0, 9000], codings=None), AREA, after={"a": Position.N_M})
    assert caught.value.code == "missing_codings"
