"""Columns 2 and 3: station and place (SIN-G instruks 16, points 4.2 and 4.3)."""

from laplan.hkt.area import Area
from laplan.hkt.lookup import intervals_between
from laplan.hkt.model import Condition, Metres, Route
from laplan.hkt.remarks import km_twice
from laplan.hkt.routes import Paths
from laplan.hkt.zones import Zones
from laplan.plans.network.places import stations_around
from laplan.plans.network.railway import Railway
from stations.dataset import StationRow


def km_range(low: Metres, high: Metres, ascending: bool) -> str:
    """One decimal, rounded outwards, in the order of travel."""
    ends = [_decimal(low // 100), _decimal(-(-high // 100))]
    return " - ".join(ends if ascending else reversed(ends))


def station_names(
    railway: Railway, line: str, low: Metres, high: Metres, ascending: bool, *, with_km: bool = True
) -> list[str]:
    """The station with the km of its middle, or the two on either side, in the order of travel."""
    stations = _stations(railway, line, low, high)
    return [
        f"{each.name} {_decimal((each.m + 50) // 100)}" if with_km else each.name
        for each in (stations if ascending else reversed(stations))
    ]


def place(railway: Railway, area: Area, km: str, ascending: bool) -> str:
    """The km, followed by the track wherever the direction alone does not tell it. A loop has no km."""
    track = area.intervals[0].track
    uses = {railway.intervals[interval.id].track_use for interval in area.intervals}
    both_ways = len({step.ascending for step in area.passages}) > 1
    if uses == {"loop"}:
        return f"{_part_of_loop(railway, area, ascending)} {track}"
    if "two_way" in uses and "loop" not in uses:
        return f"{km} {track}. hsp." if track.isdecimal() else f"{km} hsp. {track}"
    if uses == {"single"} or (uses <= {"single", "double"} and not both_ways):
        return km
    beside = _directions_beside(railway, area)
    if "loop" in uses or ascending in beside or (both_ways and beside):
        return f"{km} spor {track}"
    return km


def km_occur_twice(railway: Railway, condition: Condition, area: Area) -> bool:
    """As the planner is warned. The area alone decides it, so no approach or tail is walked."""
    zones = Zones(condition, Paths(railway.network, condition), area, horizon=0, approach={}, tail={})
    return any(km_twice(zones))


def _decimal(tenths: int) -> str:
    return f"{'-' if tenths < 0 else ''}{abs(tenths) // 10},{abs(tenths) % 10}"


def _stations(railway: Railway, line: str, low: Metres, high: Metres) -> list[StationRow]:
    """Where the register gives a station no limit, only its middle is known to be on it."""
    around = stations_around(railway, line, low, high)
    if not around:
        return []
    on_line = railway.stations_on_line[line]
    first, last = on_line.index(around[0]), on_line.index(around[-1])
    if first == last:
        first -= around[0].from_m is None and high < around[0].m
        last += around[0].to_m is None and low > around[0].m
    return [on_line[index] for index in sorted({first, last}) if 0 <= index < len(on_line)]


def _directions_beside(railway: Railway, area: Area) -> set[bool]:
    """The directions in which routes pass the area on the line's other tracks, loops aside."""
    network, own = railway.network, area.intervals[0]
    return {
        step.ascending
        for line, track in network.intervals_on_track
        if line == own.line and track != own.track
        for interval in intervals_between(network, line, track, area.low, area.high)
        if railway.intervals[interval.id].track_use != "loop"
        for step in network.steps_in_interval.get(interval.id, ())
    }


def _part_of_loop(railway: Railway, area: Area, ascending: bool) -> str:
    """Entry or exit alone is named only if all routes through the area are of that kind, on that side."""
    own = area.intervals[0]

    def ends_on_loop(route: Route) -> tuple[bool, ...]:
        ends = (route.steps[0].interval, route.steps[-1].interval)
        return tuple((each.line, each.track) == (own.line, own.track) for each in ends)

    routes = railway.network.routes
    kinds = {ends_on_loop(routes[step.route]) for step in area.passages if step.ascending == ascending}
    middles = [each.m for each in railway.stations_on_line[own.line]]
    middle = min(middles, key=lambda m: abs(m - area.low), default=area.low + 1)
    below, above = area.high <= middle, area.low >= middle
    if kinds == {(False, True)} and (below if ascending else above):
        return "Indkørsel spor"
    if kinds == {(True, False)} and (above if ascending else below):
        return "Udkørsel spor"
    return "Spor"
