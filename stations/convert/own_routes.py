"""A file's own routes, held against those that follow from its track."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from stations.convert.graph import End, OwnRoute, Points, Signal
from stations.dataset import RouteRow

MOST_TRIED = 500


class Match(NamedTuple):
    """`parts` are the derived routes that the file's route runs over. It has none if it fits no one way."""

    own: OwnRoute
    parts: tuple[RouteRow, ...]


def match_routes(
    own: Sequence[OwnRoute], derived: Sequence[RouteRow], ids: Mapping[Signal | End | Points, str]
) -> list[Match]:
    leaving = defaultdict(list)
    for route in derived:
        leaving[route.from_signal].append(route)
    ends = {name for thing, name in ids.items() if isinstance(thing, End)}

    def way_of(route: OwnRoute) -> tuple[RouteRow, ...]:
        if route.entry not in ids or route.entry is None:
            return ()
        exits = {ids.get(each) for each in route.exits}
        sides = {ids.get(points): side for points, side in route.sides.items()}
        ways: list[tuple[RouteRow, ...]] = [()]
        tried = 0
        while ways and tried < MOST_TRIED:
            ways = [
                (*way, part)
                for way in ways
                for part in leaving[way[-1].to_signal if way else ids[route.entry]]
                if all(sides.get(points, side) == side for points, side in part.points)
            ]
            if arrived := [way for way in ways if way[-1].to_signal in exits]:
                return arrived[0] if len(arrived) == 1 else ()
            ways = [way for way in ways if way[-1].to_signal not in ends]
            tried += len(ways)
        return ()

    return [Match(route, way_of(route)) for route in own]


def only_passed(matches: Sequence[Match]) -> set[str]:
    """Signals that the file's routes run past, and that none of them begins or ends at: block signals."""
    ways = [match.parts for match in matches if match.parts]
    passed = {part.to_signal for way in ways for part in way[:-1]}
    return passed - {way[0].from_signal for way in ways} - {way[-1].to_signal for way in ways}
