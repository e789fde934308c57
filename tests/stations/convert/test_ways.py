"""No way is lost and none is invented: the routes are held against a walk over the RailJSON itself."""

import json
import random
from collections import Counter

import pytest

from stations.editing import apply_edits
from tests.stations.convert.support import OUTSIDE, converted, lengths, needs_outside, noted, ways

JOINS = {
    "link": "A-B",
    "point_switch": "A-B1 A-B2",
    "crossing": "A1-B1 A2-B2",
    "single_slip_switch": "A1-B1 A2-B2 A1-B2",
    "double_slip_switch": "A1-B1 A2-B2 A1-B2 A2-B1",
    "three_way": "A-B1 A-B2 A-B3",
}


def walk(data, signals):
    """(from, to, metres, each switch and pair of ports) for each way between `signals` and buffer stops."""
    length = {each["id"]: each["length"] for each in data["track_sections"]}
    onward = {}
    for switch in data["switches"]:
        for pair in JOINS[switch["switch_type"]].split():
            a, b = (
                (switch["ports"][name]["track"], switch["ports"][name]["endpoint"])
                for name in pair.split("-")
            )
            onward.setdefault(a, []).append((b, (switch["id"], pair)))
            onward.setdefault(b, []).append((a, (switch["id"], pair)))
    starts = [(each, each["direction"] == "START_TO_STOP") for each in signals]
    stops = starts + [(each, each["position"] > 0) for each in data["buffer_stops"]]
    starts = starts + [(each, each["position"] == 0) for each in data["buffer_stops"]]

    def run(start, track, place, forwards, metres, passed):
        ahead = [
            (abs(each["position"] - place), each["id"])
            for each, faces in stops
            if (each["track"], faces) == (track, forwards)
            and (each["position"] - place) * (1 if forwards else -1) > 0
        ]
        if ahead:
            yield start, min(ahead)[1], round(metres + min(ahead)[0]), passed
            return
        metres += length[track] - place if forwards else place
        for (other, tip), switch in onward[track, "END" if forwards else "BEGIN"]:
            yield from run(
                start,
                other,
                0 if tip == "BEGIN" else length[other],
                tip == "BEGIN",
                metres,
                (*passed, switch),
            )

    return [
        way
        for each, forwards in starts
        for way in run(each["id"], each["track"], each["position"], forwards, 0, ())
    ]


def random_railway(seed):
    """Switches of every type, each joined to tracks west of it. Tracks run either way, on two lines."""
    chance = random.Random(seed)
    data = {name: [] for name in ("track_sections", "switches", "signals", "buffer_stops", "detectors")}
    groups = {
        pair: [dict(zip(("src", "dst"), pair.split("-"), strict=True))] for pair in JOINS["three_way"].split()
    }
    data["extended_switch_types"] = [{"id": "three_way", "groups": groups}]
    loose = []

    def stop(tip):
        data["buffer_stops"].append({"id": f"end{len(data['buffer_stops'])}", **tip})

    def new_track():
        name, length = f"t{len(data['track_sections'])}", chance.randint(3, 400)
        sncf = {"line_code": chance.choice([1, 1, 2]), "line_name": "Line", "track_name": chance.choice("12")}
        data["track_sections"].append({"id": name, "length": length, "extensions": {"sncf": sncf}})
        for direction in ("START_TO_STOP", "STOP_TO_START"):
            if chance.random() < 0.3:
                place = {"track": name, "position": chance.randint(1, length - 1)}
                data["signals"].append({"id": f"{name}{direction[:3]}", "direction": direction, **place})
        tips = [
            {"track": name, "endpoint": tip, "position": at} for tip, at in (("BEGIN", 0), ("END", length))
        ]
        return chance.sample(tips, 2)

    for number in range(chance.randint(1, 7)):
        kind, west, ports = chance.choice(list(JOINS)), chance.choice("AB"), {}
        for name in sorted(
            set(JOINS[kind].replace("-", " ").split()), key=lambda name: (name[0] != west, name)
        ):
            if name[0] == west and loose and chance.random() < 0.8:
                ports[name] = loose.pop(chance.randrange(len(loose)))
            else:
                ports[name], far = new_track()
                (stop if name[0] == west else loose.append)(far)
        data["switches"].append({"id": f"sw{number}", "switch_type": kind, "ports": ports})
    for tip in loose:
        stop(tip)
    return data


@pytest.mark.parametrize("seed", range(40))
def test_the_routes_are_the_ways_and_their_points_tell_them_apart(seed):
    data = random_railway(seed)
    dataset = converted(json.dumps(data)).dataset
    assert [way[:3] for way in ways(dataset)] == sorted(way[:3] for way in walk(data, data["signals"]))
    for one in dataset.routes:
        for other in dataset.routes:
            if one.from_signal == other.from_signal and one is not other:
                assert any(dict(other.points).get(name, side) != side for name, side in one.points)


@pytest.fixture(scope="module")
def osrd():
    return json.loads((OUTSIDE / "small_infra.json").read_bytes())


def stated(data):
    """OSRD's routes by their signals, length and switches. Signal SA2 stands 20 m before detector DA2."""
    bounding = [each for each in data["signals"] if each["logical_signals"][0]["settings"]["Nf"] == "true"]
    walked = walk(data, bounding)
    found = {}
    for route in data["routes"]:
        tips = [
            each["id"] if each["type"] == "BufferStop" else f"S{each['id'][1:]}"
            for each in (route["entry_point"], route["exit_point"])
        ]
        (way,) = [way for way in walked if list(way[:2]) == tips]
        lie = {switch: pair.replace("-", "_") for switch, pair in way[3] if not switch.startswith("PD")}
        assert lie == {
            switch: group for switch, group in route["switches_directions"].items() if group != "STATIC"
        }
        found[route["id"]] = (*way[:3], lie)
    return bounding, found


@needs_outside
def test_derived_from_the_signals_that_bound_them_osrds_70_routes_come_out(osrd):
    bounding, routes = stated(osrd)
    dataset = converted(json.dumps(osrd | {"routes": [], "signals": bounding})).dataset
    assert len(routes) == 70
    assert [way[:3] for way in ways(dataset)] == sorted(route[:3] for route in routes.values())
    points = {(row.from_signal, row.to_signal): dict(row.points) for row in dataset.routes}
    sides = {}
    for start, stop, _metres, lie in routes.values():
        ours = points[start, stop]
        assert Counter(name[:3] for name in ours) == {switch: 2 if switch == "PH0" else 1 for switch in lie}
        for switch, group in lie.items():
            own = tuple(sorted(item for item in ours.items() if item[0].startswith(switch)))
            assert sides.setdefault((switch, group), own) == own
    assert len(set(sides.values())) == len(sides)


@needs_outside
def test_with_its_block_signals_the_same_ways_come_in_more_pieces(osrd):
    dataset = converted(json.dumps(osrd | {"routes": []})).dataset
    expected = sorted(way[:3] for way in walk(osrd, osrd["signals"]))
    assert [way[:2] for way in ways(dataset)] == [way[:2] for way in expected]
    assert all(abs(ours[2] - theirs[2]) <= 1 for ours, theirs in zip(ways(dataset), expected, strict=True))
    whole = {route[:2] for route in stated(osrd)[1].values()}
    assert (len(expected), len(whole - {way[:2] for way in expected})) == (132, 23)


@needs_outside
def test_as_it_is_the_file_keeps_its_routes(osrd):
    conversion = converted(json.dumps(osrd))
    dataset, metres = conversion.dataset, lengths(conversion.dataset)
    assert {row.route: (row.from_signal, row.to_signal, metres[row.route]) for row in dataset.routes} == {
        name: route[:3] for name, route in stated(osrd)[1].items()
    }
    assert len(noted(conversion)["signals_passed"]) == 62
    assert {warning.code for warning in apply_edits(dataset, {}).warnings} <= {"short_section"}
