"""A route in words, such as "Hundige: from Ishøj into track 2", from the network alone.

Routes that would get the same words are told apart by the least that does it: the tracks between, km, points,
line or signals. A name is worked out when first asked for, from the routes that begin near it.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import groupby
from weakref import WeakKeyDictionary

from django.utils.translation import gettext, gettext_noop

from laplan.hkt.km import format_km
from laplan.hkt.model import Metres, Route
from laplan.plans.network.railway import Railway
from laplan.plans.network.route_course import Course, Stations, course
from laplan.plans.texts import Text, say, text

SIDES = {"left": gettext_noop("left"), "right": gettext_noop("right")}

Detail = Callable[[Route, Sequence[Route]], Text | None]
"""What may tell a route from others that so far have its name."""


def route_text(railway: Railway, route_id: str) -> Text | None:
    """The name in a form that can be stored. None for a route that the railway does not have."""
    if railway not in _NAMES:
        _NAMES[railway] = _Names(railway)
    return _NAMES[railway].of(route_id)


def route_name(railway: Railway, route_id: str) -> str:
    """In the reader's language. A route that the railway does not have goes by its id."""
    name = route_text(railway, route_id)
    return say(name) if name else route_id


def route_label(railway: Railway, route_id: str) -> str:
    """The name with the id beside it, for plain text."""
    name = route_text(railway, route_id)
    return gettext("%(name)s (%(id)s)") % {"name": say(name), "id": route_id} if name else route_id


class _Names:
    """Holds no reference to the railway, so that it is dropped with it."""

    def __init__(self, railway: Railway) -> None:
        self.network, self.lines, self.stations = railway.network, railway.line_names, Stations(railway)
        self.starting: dict[str, list[Route]] = defaultdict(list)
        for route in sorted((each for each in self.network.routes.values() if each.steps), key=_start):
            self.starting[route.steps[0].interval.line].append(route)
        self.courses: dict[str, Course] = {}
        self.names: dict[str, Text] = {}

    def of(self, route_id: str) -> Text | None:
        route = self.network.routes.get(route_id)
        if route is None or not route.steps:
            return None
        if route_id not in self.names:
            words = self._course(route).words
            alike = [each for each in self._near(route) if self._course(each).words == words]
            self.names[route_id] = self._told_apart(route, words, alike)
        return self.names[route_id]

    def _course(self, route: Route) -> Course:
        if route.id not in self.courses:
            ends = self.network.ends
            first, last = route.steps[0].interval, route.steps[-1].interval
            at_ends = (route.from_signal in ends, route.to_signal in ends)
            found = course(route, self.stations, self.lines[first.line], at_ends)
            words = found.words
            if found.open_line:
                words = _with(words, _km(route, ()))
            if first.line != last.line and last.track not in (last.line, self.lines[last.line]):
                words = _with(words, text(gettext_noop("onto %(line)s"), line=self.lines[last.line]))
            if ends.get(route.from_signal) == "buffer":
                words = _with(words, text(gettext_noop("starting from rest")))
            self.courses[route.id] = found._replace(words=words)
        return self.courses[route.id]

    def _near(self, route: Route) -> list[Route]:
        """All that could have its words: they begin within two stations of it, or of a station on its way."""
        places = {(route.steps[0].interval.line, _start(route))}
        for station in self._course(route).stations[:1]:
            places.update(self.stations.middles[station])
        found = {}
        for line, m in sorted(places):
            routes, stops = self.starting[line], self.stations.near(line, m, m)
            below, above = [each for each in stops if each.m < m], [each for each in stops if each.m > m]
            first = bisect_left(routes, below[0].low, key=_start) if len(below) > 1 else 0
            last = bisect_right(routes, above[-1].high, key=_start) if len(above) > 1 else len(routes)
            found.update({each.id: each for each in routes[first:last]})
        return list(found.values())

    def _told_apart(self, route: Route, words: Text, alike: list[Route]) -> Text:
        details: tuple[Detail, ...] = (_via, _km, _points, self._line, _signals, _number)
        for detail in details:
            if len(alike) < 2:
                break
            own = detail(route, alike)
            same = [each for each in alike if detail(each, alike) == own]
            if own and len(same) < len(alike):
                words = _with(words, own)
            alike = same
        return words

    def _line(self, route: Route, alike: Sequence[Route]) -> Text:
        return text(gettext_noop("on %(line)s"), line=self.lines[route.steps[0].interval.line])


_NAMES: WeakKeyDictionary[Railway, _Names] = WeakKeyDictionary()


def _start(route: Route) -> Metres:
    return route.steps[0].start


def _with(words: Text, detail: Text) -> Text:
    return text(gettext_noop("%(words)s, %(detail)s"), words=words, detail=detail)


def _via(route: Route, alike: Sequence[Route]) -> Text | None:
    tracks = [track for track, _ in groupby(step.interval.track for step in route.steps)][1:-1]
    return text(gettext_noop("via track %(tracks)s"), tracks="–".join(tracks)) if tracks else None


def _km(route: Route, alike: Sequence[Route]) -> Text:
    return text(
        gettext_noop("km %(from_km)s–%(to_km)s"),
        from_km=format_km(_start(route)),
        to_km=format_km(route.steps[-1].end),
    )


def _points(route: Route, alike: Sequence[Route]) -> Text | None:
    """Those that another of them needs the other way."""
    words = None
    for name, side in route.points.items():
        if any(each.points.get(name, side) != side for each in alike):
            one = text(gettext_noop("points %(points)s %(side)s"), points=name, side=text(SIDES[side]))
            words = _with(words, one) if words else one
    return words


def _signals(route: Route, alike: Sequence[Route]) -> Text:
    return text(
        gettext_noop("from signal %(first)s to %(last)s"), first=route.from_signal, last=route.to_signal
    )


def _number(route: Route, alike: Sequence[Route]) -> Text:
    return text(
        gettext_noop("variant %(number)s"), number=1 + sorted(each.id for each in alike).index(route.id)
    )
