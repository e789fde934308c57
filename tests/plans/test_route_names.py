import json
from dataclasses import replace

import pytest
from django.utils import translation

from laplan.demo.network import training_network
from laplan.demo.synthetic import crossovers_in_a_row, network_of
from laplan.plans.network import route_names
from laplan.plans.network.railway import Railway
from laplan.plans.network.route_names import route_label, route_name, route_text
from laplan.plans.texts import say
from stations import dataset as rows
from tests.database import case_dataset

DEMO = Railway(training_network())


@pytest.fixture(autouse=True)
def _english():
    with translation.override("en"):
        yield


def names(dataset):
    railway = Railway(dataset)
    return {row.route: route_name(railway, row.route) for row in dataset.routes}


def station_with(routes, lines=("L",)):
    """Each route is (id, from signal, to signal, points, line) over the one interval of its line."""
    return rows.Dataset(
        lines=tuple(rows.LineRow(line, f"Line {line}") for line in lines),
        stations=tuple(rows.StationRow("S", "Sted", line, 100) for line in lines),
        relay_houses=(),
        relay_groups=(),
        intervals=tuple(rows.IntervalRow(line, "", line, "1", 0, 200, "CBTC") for line in lines),
        routes=tuple(rows.RouteRow(*route[:4]) for route in routes),
        route_intervals=tuple(rows.RouteIntervalRow(route[0], 1, route[4], 0, 200) for route in routes),
    )


@pytest.mark.parametrize(
    ("route", "english", "danish"),
    [
        ("85.2.18400u-2.18600u", "Hundige: from Ishøj into track 2", "Hundige: fra Ishøj ind i spor 2"),
        (
            "85.1.18400u-2.18600u",
            "Hundige: from Ishøj on track 1 into track 2",
            "Hundige: fra Ishøj ad spor 1 ind i spor 2",
        ),
        ("85.2.18600u-2.18800u", "Hundige: along track 2 towards Greve", "Hundige: ad spor 2 mod Greve"),
        ("85.1.18600n-1.18400n", "Hundige: out of track 1 towards Ishøj", "Hundige: ud fra spor 1 mod Ishøj"),
        (
            "85.2.18800u-89.1.160u",
            "Hundige: out of track 2 towards Prøvested on track 1, onto Skolebanen (øvelse)",
            "Hundige: ud fra spor 2 mod Prøvested ad spor 1, over på Skolebanen (øvelse)",
        ),
        (
            "85.1.18400n-1.17550n",
            "Hundige–Ishøj: along track 1 towards Ishøj, km 18.400–17.550",
            "Hundige–Ishøj: ad spor 1 mod Ishøj, km 18,400–17,550",
        ),
        (
            "85.1.39100n-1.38900n",
            "Køge: along track 1 towards Ølby, starting from rest",
            "Køge: ad spor 1 mod Ølby, start fra stilstand",
        ),
        ("85.2.38900u-2.39100u", "Køge: along track 2 away from Ølby", "Køge: ad spor 2 i retning fra Ølby"),
    ],
)
def test_the_kinds_of_route(route, english, danish):
    stored = json.loads(json.dumps(route_text(DEMO, route)))
    assert route_label(DEMO, route) == f"{english} ({route})"
    with translation.override("da"):
        assert route_name(DEMO, route) == say(stored) == danish


@pytest.mark.parametrize("case", ["bilag1", "corners", "junction", "straight", "demo", "ladder"])
def test_no_two_routes_share_a_name_in_whatever_order_they_are_asked_for(case):
    made = {"demo": training_network, "ladder": lambda: crossovers_in_a_row(5)}
    dataset = made[case]() if case in made else case_dataset(case)
    found = names(dataset)
    assert len(set(found.values())) == len(dataset.routes)
    assert names(replace(dataset, routes=dataset.routes[::-1])) == found


def test_routes_between_the_same_signals_are_told_apart_by_the_track_between():
    found = names(case_dataset("bilag1"))
    assert found["N-G via D"] == found["N-G via K"] + ", via track 1"


@pytest.mark.parametrize(
    ("other", "detail"),
    [
        (("b", "A", "B", (("01", "right"), ("02", "left")), "L"), "points 01 right"),
        (("b", "A", "B", (), "M"), "on Line M"),
        (("b", "A", "C", (), "L"), "from signal A to C"),
        (("b", "A", "B", (), "L"), "variant 2"),
    ],
)
def test_only_what_tells_two_routes_apart_is_added(other, detail):
    one = ("a", "A", "B", (("01", "left"), ("02", "left")), "L")
    assert names(station_with([one, other], "LM"))["b"] == f"Sted: along track 1 towards higher km, {detail}"
    assert names(station_with([other], "LM"))["b"] == "Sted: along track 1 towards higher km"


@pytest.mark.parametrize(
    ("points", "name"),
    [
        ((), "Line L: along track 1 away from Sted, km 2.000–2.200"),
        ((1200, 2300), "Sted: along track 1 towards higher km"),
        ((2300,), "Line L: along track 1 away from Sted, km 2.000–2.200"),
    ],
)
def test_a_station_without_limits_reaches_its_points_but_not_a_junction_far_out(points, name):
    dataset = replace(
        station_with([("a", "A", "B", (), "L")]),
        route_intervals=(rows.RouteIntervalRow("a", 1, "L", 2000, 2200),),
        points=tuple(rows.PointsRow(str(m), "S", "L", "1", m) for m in points),
    )
    assert names(dataset) == {"a": name}


def test_an_unknown_route_goes_by_its_id():
    assert route_text(DEMO, "gone") is None
    assert route_name(DEMO, "gone") == route_label(DEMO, "gone") == "gone"


def test_a_name_is_made_from_the_routes_near_it(monkeypatch):
    seen, course = [], route_names.course
    monkeypatch.setattr(
        route_names, "course", lambda route, *rest: seen.append(route) or course(route, *rest)
    )
    railway = Railway(network_of(1000))
    route_name(railway, "85.2.3500u-2.3700u")
    assert 1 < len(seen) < 50 < len(railway.dataset.routes) / 10
