import gc
import weakref
from dataclasses import replace

import pytest
from django.utils import translation

from laplan.demo.synthetic import network_of
from laplan.documents.diagrams import Window, track_diagram, track_diagram_rows, window_around
from laplan.hkt.model import Position
from laplan.plans.network.railway import Railway
from tests.diagrams.railways import condition, intervals, of_class, parse, plain, planned, railway, texts


def drawn(on, la, **more):
    return track_diagram(on, conditions=[la], positions=planned(on, la).settings, **more)


@pytest.mark.parametrize(
    ("name", "la"),
    [
        ("bilag1", condition("A", "81", "1", 1450, 1580)),
        ("junction", condition("C", "20", "1", 900100, 900200, 40)),
        ("training", condition("B", "89", "1", 300, 350, 50)),
        ("training", condition("A", "85", "2", 700, 9200, 20)),
        ("ladder", condition("B", "X", "1", 3210, 3300)),
        ("overlapping", condition("A", "L", "1", 900, 950)),
    ],
)
def test_every_switched_group_is_shown_on_its_intervals_and_no_other(name, la):
    on = railway(name)
    settings = planned(on, la).settings
    shown = {}
    for interval, node in intervals(drawn(on, la)).items():
        for label in set(texts(node)) & set(Position):
            shown[on.network.intervals[interval].group] = label
    assert shown == settings


def test_a_crossover_leans_the_way_its_routes_run():
    picture = parse(track_diagram(railway("bilag1"), window=Window("81", 0, 3000)))
    ends = [
        sorted(tuple(map(float, point.split())) for point in link.get("d")[1:].split("L"))
        for link in of_class(picture, "link")
    ]
    # Towards higher km, points 01 lead from track 2 up to track 1, and points 02 back down.
    assert [right[1] < left[1] for left, right in sorted(ends)] == [True, False]
    assert {"01", "02", "Bilagsby", "Track 1", "Track 2"} <= set(texts(picture))


def test_locked_points_say_so():
    la = condition("A", "81", "1", 1450, 1580, locked_points={"01": "left"})
    assert {"01 locked left", "02"} <= set(texts(parse(drawn(railway("bilag1"), la))))


def test_an_interval_carries_its_whole_place_even_where_the_window_cuts_it():
    found = intervals(track_diagram(railway("bilag1"), window=Window("81", 1000, 800)))
    assert set(found) == {"A", "B", "G", "H"}
    assert [found["H"].get(f"data-{key}") for key in ("line", "track", "from", "to")] == [
        "81",
        "2",
        "900",
        "1300",
    ]


def test_a_junction_has_the_other_line_drawn_in():
    on = railway("training")
    picture = track_diagram(on, window=window_around(on, "85", 18700, 500))
    assert {node.get("data-line") for node in intervals(picture).values()} == {"85", "89"}
    assert len(of_class(parse(picture), "link")) == 3


def test_a_line_that_leaves_and_joins_again_is_linked_at_both_ends():
    picture = parse(track_diagram(railway("corners"), window=Window("81", 0, 3000)))
    assert len(of_class(picture, "link")) == 2
    assert not [text for text in texts(picture) if ", track" in text]


def test_a_jump_in_the_km_takes_no_room_and_says_where_the_track_goes_on():
    line = plain([0, 500, 500_000, 500_500])
    jumping = replace(line, intervals=line.intervals[::2], route_intervals=line.route_intervals[::2])
    rows = track_diagram_rows(Railway(jumping), window=Window("L", 0, 600_000))
    assert [list(intervals(row)) for row in rows] == [["T1.0"], ["T1.500000"]]
    assert "km 500.000" in texts(parse(rows[0]))


def test_overlapping_intervals_get_a_level_for_each_direction():
    found = intervals(track_diagram(railway("overlapping"), window=Window("L", 0, 2000)))
    levels = {(name[0], node.find("rect").get("y")) for name, node in found.items()}
    assert len(levels) == len({y for _, y in levels}) == 2


def test_rows_hold_the_same_intervals_as_the_whole_and_only_the_last_has_the_key():
    on, window = railway("training"), Window("85", 0, 15000)
    rows = track_diagram_rows(on, window=window)
    assert {name for row in rows for name in intervals(row)} == set(
        intervals(track_diagram(on, window=window))
    )
    assert [len(of_class(parse(row), "key")) for row in rows] == [0] * (len(rows) - 1) + [1]
    assert len(rows) > 2


def test_groups_that_return_to_normal_are_taken_in_and_say_so():
    found = intervals(track_diagram(railway("bilag1"), groups=["D"]))
    assert texts(found["D"]) == ["1003", "N-H", "D"]


def test_track_without_hkt_is_named():
    on = railway("training")
    assert "CBTC" in texts(parse(track_diagram(on, window=Window("85", 0, 1000))))
    assert "Train stop" in texts(parse(track_diagram(on, window=Window("89", 5800, 6500))))


@pytest.mark.parametrize(
    "where",
    [{}, {"window": Window("nowhere", 0, 1000)}, {"conditions": [condition("A", "85", "2", 173000, 174000)]}],
)
def test_no_track_is_said_in_words(where):
    assert texts(parse(track_diagram(railway("training"), **where))) == ["The register has no track here."]


def test_a_window_beyond_the_line_is_brought_back_to_it():
    assert window_around(railway("training"), "85", 173000) == Window("85", 37600, 39100)


def test_in_danish():
    with translation.override("da"):
        picture = parse(drawn(railway("training"), condition("A", "85", "2", 17450, 17300)))
    assert {"30 km/t · km 17,300–17,450", "Spor 2", "17,0"} <= set(texts(picture))
    assert picture.get("role") == "img"
    assert "30 km/t: Spor 2, km 17,300–17,450" in picture.findtext("desc")


def test_a_larger_network_changes_nothing():
    la = condition("C", "85", "2", 17300, 17450)
    assert drawn(Railway(network_of(1000)), la) == drawn(railway("training"), la)


def test_drawing_does_not_keep_a_railway_alive():
    on = Railway(plain([0, 500]))
    track_diagram(on, window=Window("L", 0, 500))
    alive = weakref.ref(on)
    del on
    gc.collect()
    assert alive() is None
