"""Railways and readers that the diagrams' tests share."""

from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

from laplan.demo.builder import Builder, Equipment, Leg, Spot
from laplan.demo.network import training_network
from laplan.demo.synthetic import crossovers_in_a_row
from laplan.hkt.calculator import calculate
from laplan.hkt.model import Condition, LaType, Request
from laplan.plans.network.railway import Railway
from stations.dataset import LineRow, StationRow
from stations.reading import read_network

CASES = Path(__file__).parent.parent / "cases"
OUTSIDE = Path(__file__).parents[3] / "shared/outside"


@cache
def railway(name):
    makers = {"training": training_network, "ladder": crossovers_in_a_row, "overlapping": overlapping}
    makers["with a layout"] = lambda: read_network(CASES / "layout" / "layout")
    return Railway(makers[name]() if name in makers else read_network(CASES / name / "network"))


def plain(cuts, codings=(30, 60, 90, 120)):
    """Line L: one track, run towards higher km. The interval from metre 500 is T1.500, fed by S-T1.500."""
    builder = Builder(seed=0)
    builder.lines.append(LineRow("L", "Line"))
    builder.stations.append(StationRow("S", "Station", "L", cuts[0]))
    builder.lay("L", "1", cuts, None, Equipment("S", codings, "HSS"))
    builder.add_route([Leg("L", "1", cuts[0], cuts[-1])])
    builder.add_ends("L", "1", cuts[0], "buffer")
    builder.add_ends("L", "1", cuts[-1], "buffer")
    builder.add_gradients("L", [(cuts[0], cuts[-1], "0")])
    return builder.dataset()


def yard(tracks, crossovers, *, points=True):
    """Line L from routes alone. `tracks` are name → (low, high), and a crossover is (from, to, metre)."""
    builder = Builder(seed=0)
    builder.lines.append(LineRow("L", "Line"))
    builder.stations.append(StationRow("S", "Station", "L", 0))
    for track, (low, high) in tracks.items():
        builder.lay("L", track, [low, high], None, Equipment("S", (30, 60, 90, 120), "HSS"))
    turnouts = [
        builder.add_turnout("S", Spot("L", one, m), Spot("L", other, m)) for one, other, m in crossovers
    ]
    for track, (low, high) in tracks.items():
        builder.add_route([Leg("L", track, low, high)])
        builder.add_ends("L", [track], low, "buffer")
        builder.add_ends("L", [track], high, "buffer")
    for each in turnouts:
        builder.add_turnout_routes(each, tracks[each.leaves.track][0], tracks[each.joins.track][1])
    return builder.dataset() if points else replace(builder.dataset(), points=())


def overlapping():
    """One track with an interval for each direction, whose joints do not coincide."""
    up = plain([0, 400, 800, 1200, 1600, 2000])
    down = [
        replace(row, interval=f"D{n}", isolation=f"D{n}", from_m=low, to_m=high)
        for n, (row, low, high) in enumerate(
            zip(up.intervals, (0, 250, 700, 1000, 1750), (250, 700, 1000, 1750, 2000), strict=True)
        )
    ]
    back = replace(up.routes[0], route="back", from_signal="east", to_signal="west")
    steps = [
        replace(
            up.route_intervals[0],
            route="back",
            seq=seq,
            interval=row.interval,
            from_m=row.to_m,
            to_m=row.from_m,
        )
        for seq, row in enumerate(reversed(down), 1)
    ]
    return replace(
        up,
        intervals=(*up.intervals, *down),
        routes=(*up.routes, back),
        route_intervals=(*up.route_intervals, *steps),
        ends=(*up.ends, *(replace(up.ends[0], signal=name) for name in ("east", "west"))),
    )


def with_own_km(dataset, backwards=()):
    """Each track counts from 0 at its own beginning, or if it is among `backwards`, from its end."""
    tracks = {row.interval: (row.line, row.track) for row in dataset.intervals}
    laid = defaultdict(list)
    for row in dataset.intervals:
        laid[row.line, row.track] += [row.from_m, row.to_m]

    def km(line, track, m):
        return max(laid[line, track]) - m if track in backwards else m - min(laid[line, track])

    def way(track, direction):
        return {"up": "down", "down": "up", "": ""}[direction] if track in backwards else direction

    def placed(row):
        turned = {"direction": way(row.track, row.direction)} if hasattr(row, "direction") else {}
        return replace(row, m=km(row.line, row.track, row.m), **turned)

    def interval(row):
        low, high = sorted(km(row.line, row.track, m) for m in (row.from_m, row.to_m))
        return replace(row, from_m=low, to_m=high, direction=way(row.track, row.direction))

    def step(row):
        on = tracks[row.interval]
        return replace(row, from_m=km(*on, row.from_m), to_m=km(*on, row.to_m))

    def connection(row):
        to_m, onwards = km(row.to_line, row.to_track, row.to_m), way(row.to_track, row.to_direction)
        return replace(placed(row), to_m=to_m, to_direction=onwards)

    return replace(
        dataset,
        intervals=tuple(map(interval, dataset.intervals)),
        route_intervals=tuple(map(step, dataset.route_intervals)),
        points=tuple(map(placed, dataset.points)),
        signals=tuple(map(placed, dataset.signals)),
        connections=tuple(map(connection, dataset.connections)),
        gradients=(),
    )


def condition(kind, line, track, low, high, speed=30, **more):
    return Condition(f"{track}-{low}", LaType(kind), line, track, low, high, speed, **more)


def planned(on, *conditions):
    return calculate(on.network, Request(conditions))


def parse(picture):
    root = ElementTree.fromstring(picture)
    for node in root.iter():
        node.tag = node.tag.partition("}")[2]
    return root


def texts(node):
    return [text.text for text in node.iter("text") if text.text]


def of_class(node, name):
    return [each for each in node.iter() if each.get("class") == name]


def intervals(picture):
    return {each.get("data-interval"): each for each in of_class(parse(picture), "interval")}
