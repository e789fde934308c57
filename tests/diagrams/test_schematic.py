"""Where tracks and links are drawn, as read back from the picture."""

from dataclasses import replace
from itertools import permutations
from random import Random

import pytest

from laplan.documents.diagrams import Window, track_diagram
from laplan.documents.diagrams.order import best_order
from laplan.plans.network.railway import Railway
from stations.reading import read_network
from tests.diagrams.railways import (
    OUTSIDE,
    condition,
    intervals,
    of_class,
    parse,
    railway,
    texts,
    with_own_km,
    yard,
)
from tests.diagrams.reading import crossings, joined, links, rails, rows


def whole(on, line="L", **more):
    return track_diagram(on, window=Window(line, 0, 100_000), **more)


def random_yard(random, count, crossovers):
    tracks = {
        str(n): (random.randrange(0, 900, 100), random.randrange(1100, 2000, 100)) for n in range(count)
    }
    found = {}
    for m in random.sample(range(10, 1900, 20), crossovers):
        there = [name for name, (low, high) in tracks.items() if low < m < high]
        if len(there) > 1:
            found[tuple(random.sample(there, 2))] = m
    return tracks, [(*pair, m) for pair, m in found.items()]


def crossed(order, tracks, crossovers):
    between = ((order[slice(*sorted((order.index(a), order.index(b))))][1:], m) for a, b, m in crossovers)
    return sum(tracks[each][0] < m < tracks[each][1] for passed, m in between for each in passed)


def test_no_order_of_the_tracks_has_fewer_crossings():
    random, unavoidable, avoided = Random(1), 0, 0
    for _ in range(25):
        tracks, crossovers = random_yard(random, random.randint(3, 6), random.randint(5, 14))
        least = min(crossed(order, tracks, crossovers) for order in permutations(tracks))
        picture = whole(Railway(yard(tracks, crossovers)))
        assert crossings(picture) == least
        assert sorted(joined(picture)) == sorted(each[:2] for each in crossovers)
        unavoidable += least
        avoided += crossed(sorted(tracks), tracks, crossovers) - least
    assert unavoidable > 5 and avoided > 25


def flat_yard(random, count):
    """Its links join only tracks that are neighbours in an order which the numbers do not give away."""
    order = random.sample(range(count), count)
    laid = {track: sorted(random.sample(range(100), 2)) for track in order}
    found = []
    for m in random.sample(range(100), 2 * count):
        there = [track for track in order if laid[track][0] <= m <= laid[track][1]]
        if len(there) > 1:
            at = random.randrange(len(there) - 1)
            found += [(*there[at : at + 2], third) for third in there[:at] + there[at + 2 :]]
    return tuple(found)


def test_a_large_station_that_can_be_drawn_without_crossings_is():
    random = Random(2)
    for count in (12, 16, 20):
        risks = flat_yard(random, count)
        place = best_order(count, risks, tuple((n, n + 1, 1) for n in range(count - 1))).index
        assert len(risks) > count
        assert not [each for each in risks if sorted(each, key=place)[1] == each[2]]


@pytest.mark.parametrize("name", ["layout", "with a layout"])
def test_a_loop_of_unequal_length_meets_its_points_and_says_its_km(name):
    picture = whole(railway(name), "40")
    assert sorted(joined(picture)) == [("1", "2"), ("1", "2"), ("1", "3"), ("2", "1"), ("2", "1"), ("3", "1")]
    assert crossings(picture) == 0
    assert "5.340" in [each.text for each in of_class(parse(picture), "km")]


def test_with_a_layout_a_crossover_is_drawn_at_its_true_places():
    """Its steps change track at km 6.345. The La's ends show where 6.310 and 6.380 are."""
    las = [condition("A", "40", track, 6310, 6380) for track in "12"]
    [row] = rows(track_diagram(railway("with a layout"), window=Window("40", 6200, 6500), conditions=las))
    box = of_class(row, "area")[0].find("rect")
    [((left, _), (right, _))] = links(row)
    assert (left, right - left) == pytest.approx((float(box.get("x")), float(box.get("width"))), abs=0.2)


STATION = (
    {"1": (5000, 8000), "2": (5400, 7700), "3": (5900, 7100), "4": (6200, 9000)},
    [("1", "2", 5600), ("2", "4", 6400), ("3", "1", 6900), ("4", "2", 7500)],
)


@pytest.mark.parametrize("backwards", ["", "2", "34"])
def test_tracks_with_their_own_km_make_the_same_picture_with_true_km(backwards):
    common = yard(*STATION)
    own = whole(Railway(with_own_km(common, backwards)))
    assert sorted(joined(own)) == sorted(joined(whole(Railway(common))))
    assert crossings(own) == 0
    [row] = rows(own)
    labels = of_class(row, "km")
    for node, left, right, y in rails(row):
        beside = [each for each in labels if abs(float(each.get("y")) - 3 - y) < 19]
        ends = sorted(
            (float(each.get("x")), each.text) for each in beside if left < float(each.get("x")) < right
        )
        true = ["0.000", f"{int(node.get('data-to')) / 1000:.3f}"]
        assert [text for _, text in ends] == true[:: -1 if node.get("data-track") in backwards else 1]
    assert not {"0.5", "1.0", "6.0"} & set(texts(row)), "no ruler holds for them"


def test_a_window_is_read_in_the_km_of_the_track_that_is_named():
    on = Railway(with_own_km(yard(*STATION)))
    shown = intervals(track_diagram(on, window=Window("L", 2200, 2700), tracks=["4"]))
    assert {node.get("data-track") for node in shown.values()} == {"4"}


def test_a_branch_lies_on_the_side_that_its_points_say():
    tracks = {"1": (0, 900), "2": (0, 900), "3": (0, 900)}
    right = yard(tracks, [("1", "2", 300), ("2", "3", 600)])
    other = {"left": "right", "right": "left"}
    mirrored = [
        replace(row, points=tuple((name, other[side]) for name, side in row.points)) for row in right.routes
    ]
    for dataset, order in ((right, "123"), (replace(right, routes=tuple(mirrored)), "321")):
        [row] = rows(whole(Railway(dataset)))
        assert "".join(node.get("data-track") for node, *_ in sorted(rails(row), key=lambda r: r[3])) == order


@pytest.mark.skipif(not OUTSIDE.exists(), reason="The public track data is not here.")
def test_eidsvoll_has_no_crossing_and_no_spur():
    on = Railway(read_network(OUTSIDE / "eidsvoll-tables"))
    picture = whole(on, "1")
    assert (crossings(picture), len(joined(picture))) == (0, 11)
    assert all(all(ends) for ends in joined(picture))
    assert {each.get("data-points") for each in of_class(parse(picture), "points")} == set(on.points)
    assert len(of_class(parse(picture), "signal")) == 14
