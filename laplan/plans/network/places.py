"""A place on a line in words, so that a mistyped km shows."""

from laplan.hkt.model import Message, Metres, gettext_noop
from laplan.plans.network.railway import Railway
from stations.dataset import StationRow

STATION_REACH: Metres = 300
"""How far from its middle a station is taken to reach, on a side where the register gives no limit."""


def station_limits(station: StationRow) -> tuple[Metres, Metres]:
    return (
        station.m - STATION_REACH if station.from_m is None else station.from_m,
        station.m + STATION_REACH if station.to_m is None else station.to_m,
    )


def stations_around(railway: Railway, line: str, low: Metres, high: Metres) -> list[StationRow]:
    """The one station that the range lies at, or else those on either side of it, by rising km.

    A range that begins or ends within a station counts that station as its side.
    Outside the line's first or last station, there is only that one.
    """
    low, high = sorted((low, high))
    stations = railway.stations_on_line.get(line, [])
    if holding := [station for station in stations if _holds(station, low, high)]:
        return [min(holding, key=lambda station: abs(2 * station.m - low - high))]
    if not stations:
        return []
    before = [station for station in stations if station_limits(station)[0] <= low]
    after = [station for station in stations if station_limits(station)[1] >= high]
    first = before[-1] if before else stations[0]
    last = after[0] if after else stations[-1]
    return sorted({first, last}, key=lambda station: (station.m, station.station))


def describe_place(railway: Railway, line: str, low: Metres, high: Metres) -> Message:
    """Such as "between Ishøj and Hundige". Before and beyond are seen towards higher km."""
    low, high = sorted((low, high))
    around = stations_around(railway, line, low, high)
    if not around:
        return Message(gettext_noop("on %(line)s"), {"line": railway.line_names.get(line, line)})
    first, last = around[0], around[-1]
    start, end = station_limits(first)[0], station_limits(last)[1]
    if first is not last:
        names = {"first": first.name, "last": last.name}
        if low < start or high > end:
            return Message(gettext_noop("from %(first)s to %(last)s and further"), names)
        return Message(gettext_noop("between %(first)s and %(last)s"), names)
    if low < start and high <= end:
        return Message(gettext_noop("before %(station)s"), {"station": first.name})
    if high > end and low >= start:
        return Message(gettext_noop("beyond %(station)s"), {"station": first.name})
    return Message(gettext_noop("at %(station)s"), {"station": first.name})


def _holds(station: StationRow, low: Metres, high: Metres) -> bool:
    start, end = station_limits(station)
    return start <= low and high <= end
