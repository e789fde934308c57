"""Where a route runs among the stations, and the plainest words for that."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.utils.translation import gettext_noop

from laplan.hkt.model import Metres, Route, Step
from laplan.plans.network.places import station_limits
from laplan.plans.network.railway import Railway
from laplan.plans.texts import Text, text

POINTS_APART: Metres = 1500
"""Points further than this from the rest of their station lie on the open line, as at a junction."""

# Each has one wording for a route that keeps to its track, and one for a route that changes track.
INTO = (
    gettext_noop("%(place)s: from %(behind)s into track %(last)s"),
    gettext_noop("%(place)s: from %(behind)s on track %(first)s into track %(last)s"),
)
OUT_OF = (
    gettext_noop("%(place)s: out of track %(first)s towards %(ahead)s"),
    gettext_noop("%(place)s: out of track %(first)s towards %(ahead)s on track %(last)s"),
)
TOWARDS = (
    gettext_noop("%(place)s: along track %(first)s towards %(ahead)s"),
    gettext_noop("%(place)s: from track %(first)s to track %(last)s towards %(ahead)s"),
)
AWAY_FROM = (
    gettext_noop("%(place)s: along track %(first)s away from %(behind)s"),
    gettext_noop("%(place)s: from track %(first)s to track %(last)s away from %(behind)s"),
)


class Stop(NamedTuple):
    """A station on one line. Where the register gives it no limit, it reaches as far as its points."""

    station: str
    name: str
    m: Metres
    low: Metres
    high: Metres


class Stations:
    """The stations of each line, by rising km."""

    def __init__(self, railway: Railway) -> None:
        points = defaultdict(list)
        for each in railway.dataset.points:
            points[each.station, each.line].append(each.m)
        self.on_line: dict[str, list[Stop]] = defaultdict(list)
        self.middles: dict[str, list[tuple[str, Metres]]] = defaultdict(list)
        for line, rows in railway.stations_on_line.items():
            for row in rows:
                low, high = station_limits(row)
                own = list(_close_together(row.m, points[row.station, line]))
                low = min([low, *own]) if row.from_m is None else low
                high = max([high, *own]) if row.to_m is None else high
                self.on_line[line].append(Stop(row.station, row.name, row.m, low, high))
                self.middles[row.station].append((line, row.m))

    def near(self, line: str, low: Metres, high: Metres, extra: int = 2) -> list[Stop]:
        """Those whose middle is in the range, and `extra` on either side."""
        stops = self.on_line[line]
        first = bisect_left(stops, low, key=lambda stop: stop.m)
        return stops[max(0, first - extra) : bisect_right(stops, high, key=lambda stop: stop.m) + extra]

    def passed(self, steps: Sequence[Step]) -> Iterator[Stop]:
        for step in steps:
            low, high = sorted((step.start, step.end))
            near = self.near(step.interval.line, low, high)
            stops = [stop for stop in near if stop.low < high and low < stop.high]
            yield from stops if step.ascending else reversed(stops)

    def next(self, line: str, m: Metres, ascending: bool, passed: Sequence[Stop]) -> Stop | None:
        """The first from `m` in that direction, other than those passed."""
        left_out = {stop.station for stop in passed}
        near = [stop for stop in self.near(line, m, m, len(passed) + 1) if stop.station not in left_out]
        if ascending:
            return next((stop for stop in near if stop.m > m), None)
        return next((stop for stop in reversed(near) if stop.m < m), None)


def _close_together(middle: Metres, places: Sequence[Metres]) -> Iterator[Metres]:
    for side in (
        sorted(m for m in places if m > middle),
        sorted((m for m in places if m < middle), reverse=True),
    ):
        last = middle
        for m in side:
            if abs(m - last) > POINTS_APART:
                break
            yield (last := m)


class Course(NamedTuple):
    words: Text
    stations: tuple[str, ...]
    """Those that it passes."""
    open_line: bool


def course(route: Route, stations: Stations, line_name: str, ends: tuple[bool, bool]) -> Course:
    """`ends` says whether the route begins, and whether it finishes, at one of the network's ends."""
    first, last = route.steps[0], route.steps[-1]
    passed = list(stations.passed(route.steps))
    passed = list({stop.station: stop for stop in passed}.values())
    behind = stations.next(first.interval.line, first.start, not first.ascending, passed)
    ahead = stations.next(last.interval.line, last.end, last.ascending, passed)
    if len(passed) > 1:
        ahead = passed[-1]

    bounds = passed or ([behind, ahead] if behind and ahead else [])
    place = "–".join(dict.fromkeys(stop.name for stop in bounds[:1] + bounds[-1:])) or line_name
    wordings = AWAY_FROM if behind and not ahead else TOWARDS
    if len(passed) == 1:
        begins_inside = _inside(stations, passed[0], first.interval.line, first.start, ends[0])
        ends_inside = _inside(stations, passed[0], last.interval.line, last.end, ends[1])
        if behind and ends_inside and not begins_inside:
            wordings = INTO
        elif ahead and begins_inside and not ends_inside:
            wordings = OUT_OF

    way = gettext_noop("higher km") if last.ascending else gettext_noop("lower km")
    values: dict[str, str | Text] = {
        "place": place,
        "first": first.interval.track,
        "last": last.interval.track,
        "behind": behind.name if behind else "",
        "ahead": ahead.name if ahead else text(way),
    }
    wording = wordings[first.interval.track != last.interval.track]
    used = {name: value for name, value in values.items() if f"%({name})s" in wording}
    return Course(text(wording, **used), tuple(stop.station for stop in passed), not passed)


def _inside(stations: Stations, stop: Stop, line: str, m: Metres, at_end: bool) -> bool:
    """A signal on the limit is an entry or exit signal, but a track that ends there ends in the station."""
    return any(
        each.low < m < each.high or (at_end and m in (each.low, each.high))
        for each in stations.near(line, m, m)
        if each.station == stop.station
    )
