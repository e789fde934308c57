from dataclasses import replace

import pytest

from laplan.documents.diagrams import paths_through, profile, speed_chart
from laplan.hkt.model import Position
from laplan.plans.network.railway import Railway
from tests.diagrams.railways import condition, of_class, parse, plain, planned, railway, texts

BILAG = condition("B", "81", "1", 1450, 1580)


def chart(on, la, number=0, positions=None):
    result = planned(on, la) if positions is None else None
    path = paths_through(on, la)[number]
    settings = result.settings if result else positions
    return parse(speed_chart(on, condition=la, positions=settings, path=path, result=result))


def test_the_paths_of_bilag_1():
    paths = paths_through(railway("bilag1"), BILAG)
    assert [(path.key, path.main, "".join(step.interval.id for step in path.steps)) for path in paths] == [
        ("up-0", True, "ABCDEF"),
        ("up-1", False, "ABCDELN"),
        ("down-0", True, "NLEDCJH"),
    ]
    assert paths[1].label == "Towards higher km, track 1 to track 2 at km 1.700"
    assert paths[0].journey.starts == (-1050, -550, -150, -50, 150, 250)
    assert paths[0].journey.leaves == 130


def test_locked_points_take_their_paths_away():
    locked = replace(BILAG, locked_points={"01": "left", "02": "right"})
    assert [path.key for path in paths_through(railway("bilag1"), locked)] == ["up-0"]


def test_thirty_crossovers_give_a_short_list_with_the_straight_path_first():
    paths = paths_through(railway("ladder"), condition("A", "X", "1", 3210, 3300))
    assert len(paths) == len({path.label for path in paths}) == 12
    assert [{step.interval.track for step in path.steps} for path in paths if path.main] == [{"1"}, {"1"}]


def test_a_ring_ends():
    line = plain([0, 300, 600])
    ring = replace(line, routes=(replace(line.routes[0], to_signal=line.routes[0].from_signal),))
    [path] = paths_through(Railway(ring), condition("A", "L", "1", 100, 200))
    assert len(path.steps) == 2


def test_there_is_no_path_outside_the_network():
    assert paths_through(railway("bilag1"), condition("A", "81", "1", 9000, 9100)) == []


def test_the_chart_tells_what_the_train_is_told_in_order():
    picture = chart(railway("training"), condition("C", "85", "2", 17300, 17450))
    assert picture.findtext("desc") == "Planned information: 120, 80, La70, La50, La30, La70"
    assert {"Towards Køge, track 2 →", "170 m", "30 km/h", "La50", "1473"} <= set(texts(picture))
    assert len(of_class(picture, "ceiling")) == 4 + 1  # One is in the key.


@pytest.mark.parametrize(("number", "tail_is_right"), [(0, True), (2, False)])
def test_km_rise_to_the_right_in_both_directions(number, tail_is_right):
    picture = chart(railway("bilag1"), BILAG, number)
    places = {text.text: float(text.get("x")) for text in picture.iter("text")}
    assert places["1002"] < places["1003"] < places["1004"]
    assert (places["170 m"] > places["30 km/h"]) is tail_is_right


def curve(on, la):
    journey = paths_through(on, la)[0].journey
    return profile.braking_curve(on.network, la, profile.falls(on.network, journey))


def test_the_braking_curve_is_the_table_read_at_the_fall_on_the_way():
    level = railway("bilag1")
    falling = tuple(replace(row, permille=row.permille - 26) for row in level.dataset.gradients)
    assert curve(level, BILAG)[0] == (0, 30)
    assert curve(level, BILAG)[-1] == (-830, 120)
    assert curve(Railway(replace(level.dataset, gradients=falling)), BILAG)[-1] == (-1123, 120)


def test_no_ceiling_lies_beyond_the_curve():
    on = railway("training")
    for low in range(1500, 38000, 1300):
        la = condition("B", "85", "2", low, low + 50)
        journey, last_place = paths_through(on, la)[0].journey, {speed: m for m, speed in curve(on, la)}
        workings = {(each.route, each.index): each for each in planned(on, la).workings if each.braking}
        ends = [
            (start + step.length, last_place[workings[step.route, step.index].ceiling])
            for step, start in zip(journey.steps, journey.starts, strict=True)
            if (step.route, step.index) in workings
        ]
        assert ends and all(end <= last for end, last in ends)


def test_without_a_braking_table_there_is_no_curve():
    assert of_class(chart(railway("bilag1"), BILAG), "braking")
    picture = chart(
        Railway(replace(railway("bilag1").dataset, braking=())), condition("A", "81", "1", 1450, 1580)
    )
    assert not of_class(picture, "braking")
    assert "Emergency braking curve" not in texts(picture)


def test_what_the_register_lacks_is_shown_as_unknown():
    dataset = railway("bilag1").dataset
    uncoded = tuple(replace(row, code_30=None) for row in dataset.relay_groups)
    on = Railway(replace(dataset, gradients=(), relay_groups=uncoded))
    assert texts(chart(on, BILAG, positions={"A": Position.N_M})).count("Unknown") == 2
    assert curve(on, BILAG)[-1] == (-1123, 120)
