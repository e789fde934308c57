"""How a line's tracks join, and where its signals stand: from the layout, or else as the routes show it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from laplan.hkt.lookup import intervals_between
from laplan.hkt.model import Condition, LaType, Metres, Network, Step
from laplan.hkt.routes import Paths
from stations.dataset import ConnectionRow, PointsRow, SignalRow

POINTS_NEAR = 60

Sides = Mapping[str, str]
"""Points → `left` or `right`."""


class End(NamedTuple):
    """One end of a link. `above` tells whether the train's track lies on its higher-km side."""

    line: str
    track: str
    m: Metres
    above: bool


class Link(NamedTuple):
    """Where a train changes track or line, or its km jump."""

    one: End
    other: End

    def far(self, end: End) -> End:
        return self.other if end == self.one else self.one


class Lie(NamedTuple):
    points: str
    side: str


@dataclass(frozen=True)
class Join:
    metres: Metres
    """The length of the connecting track, where the layout gives one."""
    lies: Mapping[End, Lie]
    """How the points at each end lie for a train that takes the link."""


def every_route(network: Network) -> Paths:
    """Track is drawn whether or not its routes are omitted or locked out."""
    return Paths(network, Condition("", LaType.A, "", "", 0, 0, 0))


def runs_on(network: Network, end: End) -> bool:
    """Whether the track goes on past the end of a link, and does not stop there."""
    beyond = (end.m - 1, end.m) if end.above else (end.m, end.m + 1)
    return bool(intervals_between(network, end.line, end.track, *beyond))


def joins_from_layout(network: Network, rows: Iterable[ConnectionRow]) -> dict[Link, Join]:
    ends = {
        row: (
            End(row.line, row.track, row.m, row.direction == "down"),
            End(row.to_line, row.to_track, row.to_m, row.to_direction == "up"),
        )
        for row in rows
    }
    ways = Counter(end for pair in ends.values() for end in pair)
    joins = {}
    for row, pair in ends.items():
        if len(row.points) == 1:
            forks = [end for end in pair if ways[end] > 1 or runs_on(network, end)]
            lies = dict.fromkeys(forks or pair[:1], Lie(*row.points[0]))
        else:
            lies = {end: Lie(*lie) for end, lie in zip(pair, row.points, strict=False)}
        joins[Link(*sorted(pair))] = Join(row.metres or 0, lies)
    return joins


def joins_from_routes(
    network: Network, steps: Iterable[Step], places: Mapping[str, PointsRow]
) -> dict[Link, Join]:
    """The links that trains take into or out of these steps."""
    paths, takers = every_route(network), defaultdict(list)
    for step in steps:
        pairs = [(step, after) for after in paths.after(step)]
        pairs += [(before, step) for before in paths.before(step)]
        for first, second in pairs:
            if link := _link_between(first, second):
                takers[link].append(_sides(network, first, second))
    joins = {}
    for link, needs in takers.items():
        needed = set.intersection(*(set(sides.items()) for sides in needs))
        lies = {end: _lie_at(end, needed, list(_rivals(paths, link, end)), places) for end in link}
        joins[link] = Join(0, {end: lie for end, lie in lies.items() if lie})
    return joins


def signals_from_routes(network: Network, steps: Iterable[Step]) -> list[SignalRow]:
    """A signal stands where the routes to it end, or else where those from it begin."""
    found = {}
    for step in steps:
        route = network.routes[step.route]
        if step.index == len(route.steps) - 1:
            found[route.to_signal] = _signal(network, route.to_signal, step, step.end)
        if step.index == 0 and route.from_signal not in network.routes_to:
            found[route.from_signal] = _signal(network, route.from_signal, step, step.start)
    return list(found.values())


def _signal(network: Network, name: str, step: Step, m: Metres) -> SignalRow:
    line, track = step.interval.line, step.interval.track
    in_mid_track = all(runs_on(network, End(line, track, m, above)) for above in (True, False))
    faces = name not in network.ends or in_mid_track
    return SignalRow(name, line, track, m, ("up" if step.ascending else "down") if faces else "")


def _link_between(first: Step, second: Step) -> Link | None:
    one, other = first.interval, second.interval
    if (one.line, one.track, first.end) == (other.line, other.track, second.start):
        return None
    leaves = End(one.line, one.track, first.end, not first.ascending)
    return Link(*sorted((leaves, End(other.line, other.track, second.start, second.ascending))))


def _sides(network: Network, first: Step, second: Step) -> Sides:
    return {**network.routes[first.route].points, **network.routes[second.route].points}


def _rivals(paths: Paths, link: Link, end: End) -> Iterator[Sides]:
    """What the routes need that run over the same place without taking the link."""
    network = paths.network
    toe = (end.m, end.m + 1) if end.above else (end.m - 1, end.m)
    for interval in intervals_between(network, end.line, end.track, *toe):
        for step in network.steps_in_interval.get(interval.id, ()):
            pairs = [(step, after) for after in paths.after(step) if step.end == end.m]
            pairs += [(before, step) for before in paths.before(step) if step.start == end.m]
            if min(step.start, step.end) < end.m < max(step.start, step.end):
                yield network.routes[step.route].points
            elif (step.start + step.end > 2 * end.m) == end.above:
                yield from (_sides(network, *pair) for pair in pairs if _link_between(*pair) != link)


def _lie_at(
    end: End, needed: Iterable[tuple[str, str]], rivals: Sequence[Sides], places: Mapping[str, PointsRow]
) -> Lie | None:
    """Of the points that every route over the link needs, the nearest that its rivals need otherwise."""
    found = []
    for name, side in needed:
        row = places.get(name)
        here = row is not None and (row.line, row.track) == end[:2]
        away = abs(row.m - end.m) if row and here else float("inf")
        others = [sides[name] for sides in rivals if name in sides]
        parts_them = bool(others) and side not in others
        if parts_them or away <= POINTS_NEAR:
            found.append((not parts_them, away, -len(others), Lie(name, side)))
    return min(found)[-1] if found else None
