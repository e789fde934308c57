"""Signals, locks, omitted routes, colours and rows."""

import re
from dataclasses import replace
from itertools import pairwise

import pytest
from django.conf import settings

from laplan.documents.diagrams import Exceptions, Window, paths_through, speed_chart, track_diagram
from laplan.hkt.model import Position
from laplan.plans.network.railway import Railway
from laplan.plans.network.route_names import route_name
from tests.diagrams.railways import condition, intervals, of_class, parse, planned, railway, texts, yard
from tests.diagrams.reading import numbers, rails, rows, track_at

BOTH = pytest.mark.parametrize("name", ["layout", "with a layout"])


def near(on, low, high, **exceptions):
    [row] = rows(track_diagram(on, window=Window("40", low, high), exceptions=Exceptions(**exceptions)))
    return row


@BOTH
def test_each_signal_stands_on_its_track_on_the_right_of_its_trains_and_faces_them(name):
    found = {}
    for row in rows(track_diagram(railway(name), window=Window("40", 4000, 9600))):
        for signal in of_class(row, "signal"):
            (x, foot, *_), lamp = numbers(signal.find("path")), signal.find("circle")
            way = 1 if float(lamp.get("cx")) > x else -1
            assert (float(lamp.get("cy")) - foot) * way > 0
            track = track_at(row, x, round(foot - way, 1))
            found[texts(signal)[0]] = track, "up" if way > 0 else "down"
    signals = railway("with a layout").dataset.signals
    assert found == {
        row.signal: (row.track, row.direction) for row in signals if row.line == "40" and row.direction
    }


def test_a_signal_at_the_place_of_a_branch_stands_before_it():
    [row] = rows(track_diagram(railway("junction"), window=Window("20", 900000, 900300)))
    lamps = {
        (each.get("data-signal"), float(each.find("circle").get("cx"))) for each in of_class(row, "signal")
    }
    branches = [x for each in of_class(row, "link") if not each.get("data-name") for x in numbers(each)[::2]]
    assert all(x + 4 < min(branches) for name, x in lamps if name.endswith(".5f"))
    assert all(x - 4 > max(branches) for name, x in lamps if name.endswith(".5b"))
    assert {"10.1.5f", "10.1.5b"} <= dict(lamps).keys()


def lies(row):
    """For each end of locked points: whether they are set for the branch."""
    found = []
    for points in (each for each in of_class(row, "points") if each.get("data-locked")):
        _, toe, _, _, _, leg = numbers(of_class(points, "set")[0])
        shut = float(of_class(points, "shut")[0].get("cy"))
        assert (leg != toe) is (shut == toe)
        found.append((points.get("data-points"), leg != toe))
    return found


@BOTH
@pytest.mark.parametrize("side", ["left", "right"])
def test_locked_points_lie_the_way_that_their_routes_take(name, side):
    """The crossover X2 is taken with its points to the left, and X0 with them to the right."""
    row = near(railway(name), 5500, 6500, locked={"X2": side, "X0": side})
    assert lies(row) == [("X2", side == "left")] * 2 + [("X0", side == "right")] * 2
    shut = [each.get("data-name") for each in of_class(row, "link") if each.get("stroke-dasharray")]
    assert shut == ["X0" if side == "left" else "X2"]


def test_points_are_found_from_the_routes_without_a_table_of_points():
    on = Railway(yard({"1": (0, 900), "2": (0, 900)}, [("1", "2", 300), ("2", "1", 600)], points=False))
    [row] = rows(track_diagram(on, window=Window("L", 0, 900), exceptions=Exceptions({"S02": "right"})))
    assert [each.get("data-points") for each in of_class(row, "points")] == ["S01", "S01", "S02", "S02"]
    assert lies(row) == [("S02", True)] * 2


@BOTH
def test_an_omitted_route_is_drawn_over_its_crossover_and_named(name):
    on = railway(name)
    [route] = [each for each in on.network.routes_from["U1.2"] if each.points.get("X0") == "right"]
    la = condition("A", "40", "2", 6500, 6600, omitted_routes=frozenset({route.id}))
    picture = track_diagram(on, window=Window("40", 5350, 6850), conditions=[la])
    [row] = rows(picture)
    [way] = of_class(row, "way omitted")
    line = numbers(of_class(way, "line")[0])
    corners = list(dict.fromkeys(zip(line[::2], line[1::2], strict=True)))
    assert [track_at(row, x, round(y - 6, 1)) for x, y in corners] == ["1", "1", "2", "2"]
    [link] = [each for each in of_class(row, "link") if each.get("data-name") == "X0"]
    assert [x for x, _ in corners[1:3]] == pytest.approx(numbers(link)[::2], abs=6)
    assert f"Omitted: {route_name(on, route.id)} ({route.id})" in texts(parse(picture))


def test_an_exception_of_one_la_among_several_says_so_also_from_outside_the_picture():
    las = [
        condition("A", "40", "1", 4100, 4200, locked_points={"J": "left"}),
        condition("A", "40", "2", 4100, 4200),
    ]
    picture = parse(track_diagram(railway("layout"), conditions=las))
    assert texts(picture)[-1] == "Points J locked left · only for the La on track 1, km 4.100–4.200"


def test_only_a_form_has_buttons_and_a_first_click_locks_for_the_straight_way():
    on = railway("layout")
    assert not near(on, 5300, 6500).findall(".//*[@role]")
    row = near(on, 5300, 6500, offered=["D2.3-D1.2.1", "gone"], omitted=["D2.3-D2.2.2", "gone too"])
    buttons = {
        each.get("data-points") or each.get("data-route"): each.get("data-sides") or each.get("aria-pressed")
        for each in row.findall(".//*[@role='button'][@tabindex='0']")
    }
    assert buttons.items() >= {"X0": "left right", "X2": "right left"}.items()
    assert buttons.keys() - on.points.keys() == {"D2.3-D1.2.1", "D2.3-D2.2.2"}
    assert (buttons["D2.3-D1.2.1"], buttons["D2.3-D2.2.2"]) == ("false", "true")


def table_colour(position):
    css = (settings.ASSET_DIR / "static/css/laplan.css").read_text()
    return re.search(rf"\.position-{position.lower()} [^}}]*ground: (#\w+)", css)[1]


def test_la30_la50_and_la70_have_the_tables_colours_and_their_names():
    on, la = railway("training"), condition("C", "85", "2", 17300, 17450)
    positions = planned(on, la).settings
    sent = {Position.LA_L: "La30", Position.LA_M: "La50", Position.LA_H: "La70"}
    assert len({table_colour(each) for each in sent}) == 3 and sent.keys() <= set(positions.values())
    for name, node in intervals(track_diagram(on, conditions=[la], positions=positions)).items():
        if position := positions.get(on.network.intervals[name].group):
            assert table_colour(position) == node.findall("path")[1].get("stroke")
            assert table_colour(position) == node.findall("rect")[1].get("fill")
    chart = list(
        parse(speed_chart(on, condition=la, positions=positions, path=paths_through(on, la)[0])).iter()
    )
    grounds = {after.text: each.get("fill") for each, after in pairwise(chart)}
    assert [grounds[label] for label in sent.values()] == [table_colour(each) for each in sent]


@pytest.mark.parametrize("length", [150, 1100, 3000, 9000])
def test_no_row_ends_inside_a_la(length):
    on = railway("training")
    for start in range(16000, 19000, 700):
        la = condition("A", "85", "2", start, start + length)
        picture = track_diagram(on, conditions=[la], positions=planned(on, la).settings, width=600)
        [row] = [each for each in rows(picture) if of_class(each, "area")]
        on_track = [
            node for node, *_ in rails(row) if (node.get("data-line"), node.get("data-track")) == ("85", "2")
        ]
        assert min(int(each.get("data-from")) for each in on_track) <= la.from_m
        assert max(int(each.get("data-to")) for each in on_track) >= la.to_m


def test_switched_groups_stay_in_one_row_where_a_little_more_width_allows_it():
    on, la = railway("training"), condition("B", "85", "2", 19000, 19300)
    positions, widths = planned(on, la).settings, {}
    for width in range(400, 1000, 50):
        picture = track_diagram(on, conditions=[la], positions=positions, width=width)
        if sum(bool(set(texts(row)) & set(Position)) for row in rows(picture)) == 1:
            widths[width] = int(parse(picture).get("viewBox").split()[2])
    assert list(widths) == list(range(min(widths), 1000, 50))
    assert 1 < widths[min(widths)] / min(widths) <= 1.2
    assert widths[950] == 950


def test_surroundings_get_no_row_of_their_own_unless_they_have_a_lock():
    on, la = railway("training"), condition("B", "85", "2", 19700, 19750, 70)
    positions = planned(on, la).settings
    narrow, wide = (
        track_diagram(on, conditions=[la], positions=positions, width=each) for each in (450, 1500)
    )
    assert len(rows(narrow)) == len(rows(wide)) == 1
    assert intervals(narrow).keys() < intervals(wide).keys()
    assert "Und01" in texts(parse(wide)) and "Und01" not in texts(parse(narrow))
    locked = replace(la, locked_points={"Und01": "left"})
    assert "Und01 locked left" in texts(
        parse(track_diagram(on, conditions=[locked], positions=positions, width=450))
    )


@pytest.mark.parametrize("ascending", [True, False])
def test_a_chart_has_the_km_of_each_place_and_names_its_route(ascending):
    on, la = railway("training"), replace(condition("A", "85", "2", 17300, 17450), id="1")
    path = next(each for each in paths_through(on, la) if each.ascending is ascending)
    picture = parse(speed_chart(on, condition=la, positions={}, path=path))
    km = {float(each.text): float(each.get("x")) for each in of_class(picture, "km")}
    per_km = (km[17.45] - km[17.3]) / 0.15
    assert per_km > 0 and len(km) > 6
    assert km == pytest.approx({each: km[17.3] + per_km * (each - 17.3) for each in km}, abs=1.5)
    edges = [float(each.get("x")) for each in picture.iter("rect")]
    assert km[17.3] in edges
    assert f"{route_name(on, path.routes[0])} ({path.routes[0]})" in of_class(picture, "routes")[0].text


def test_a_chart_follows_the_km_onto_another_line():
    on, la = railway("layout"), condition("A", "41", "1", 21700, 21800)
    picture = parse(speed_chart(on, condition=la, positions={}, path=paths_through(on, la)[0]))
    marks = sorted(of_class(picture, "km"), key=lambda each: -float(each.get("x")))
    passed = [float(each.text) for each in marks]
    assert passed == sorted(each for each in passed if each <= 7.13) + sorted(
        (each for each in passed if each > 20), reverse=True
    )
    assert passed[0] < 6.2 and passed[-1] < 21.5
