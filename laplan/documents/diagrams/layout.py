"""What a track diagram takes in: stretches of line, and the places where routes change track."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

from laplan.hkt.area import passage, span
from laplan.hkt.lookup import intervals_between
from laplan.hkt.model import Condition, Interval, LaType, Metres, Network, Step
from laplan.hkt.routes import Paths, walk
from laplan.plans.network.railway import Railway
from laplan.plans.sorting import natural
from stations.dataset import PointsRow

BEFORE_AREA, AFTER_AREA = 1250, 300
"""How far along the routes a diagram reaches: past the longest approach, and past the 170 m."""

OTHER_LINE = 300
"""How much of a line that branches off is drawn in."""

MEETS = 80
"""A link is drawn whole if its ends lie this near each other on the axis."""

SAME_PANEL = 1500
"""Stretches of a line that lie further apart are drawn apart."""

POINTS_NEAR = 60


class Window(NamedTuple):
    line: str
    low: Metres
    high: Metres


class End(NamedTuple):
    """One end of a link. `above` tells whether the train's track lies on its higher-km side."""

    line: str
    track: str
    m: Metres
    above: bool


class Link(NamedTuple):
    """Where a route changes track or line, or its km jump."""

    one: End
    other: End


@dataclass(frozen=True)
class Strip:
    """A stretch of one line. Its km are laid along the panel's axis so that they meet the other strips'."""

    window: Window
    sign: int = 1
    offset: Metres = 0

    def along(self, m: Metres) -> Metres:
        return self.sign * m + self.offset

    def span(self, low: Metres, high: Metres) -> tuple[Metres, Metres]:
        """The part of a km range that is in the window, on the axis. Empty or reversed if there is none."""
        start, end = self.along(max(low, self.window.low)), self.along(min(high, self.window.high))
        return (start, end) if self.sign > 0 else (end, start)

    def holds(self, line: str, m: Metres) -> bool:
        return line == self.window.line and self.window.low <= m <= self.window.high


@dataclass(frozen=True)
class Panel:
    """A stretch of line and those that branch off it, from the top down."""

    strips: list[Strip]
    links: dict[Link, str]
    """With the name of the points, or an empty text."""


class LineIndex:
    """Look-ups by line, built once for a railway."""

    def __init__(self, railway: Railway) -> None:
        self.tracks: dict[str, list[str]] = defaultdict(list)
        self.extents: dict[str, tuple[Metres, Metres]] = {}
        self.points: dict[str, list[PointsRow]] = defaultdict(list)
        for (line, track), intervals in railway.network.intervals_on_track.items():
            self.tracks[line].append(track)
            low, high = intervals[0].low, max(interval.high for interval in intervals)
            known = self.extents.get(line, (low, high))
            self.extents[line] = (min(low, known[0]), max(high, known[1]))
        for tracks in self.tracks.values():
            tracks.sort(key=natural)
        for row in sorted(railway.dataset.points, key=lambda row: row.m):
            self.points[row.line].append(row)


_indexes: WeakKeyDictionary[Railway, LineIndex] = WeakKeyDictionary()


def index_of(railway: Railway) -> LineIndex:
    if railway not in _indexes:
        _indexes[railway] = LineIndex(railway)
    return _indexes[railway]


def window_around(railway: Railway, line: str, m: Metres, reach: Metres = 1500) -> Window:
    """As much as there is of the line within `reach` of the place, or of the line's nearest end."""
    low, high = index_of(railway).extents.get(line, (m, m))
    m = max(low, min(m, high))
    return Window(line, max(low, m - reach), min(high, m + reach))


def intervals_in(railway: Railway, window: Window) -> Iterator[Interval]:
    for track in index_of(railway).tracks.get(window.line, ()):
        yield from intervals_between(railway.network, window.line, track, window.low, window.high)


def windows_for(network: Network, conditions: Sequence[Condition], groups: Iterable[str]) -> list[Window]:
    """Around each area as far as routes lead to and from it, and around the groups' intervals."""
    ranges, paths = [], _every_route(network)
    for condition in conditions:
        low, high = span(condition)
        inside = intervals_between(network, condition.line, condition.track, low, high)
        ranges.append(Window(condition.line, low - AFTER_AREA, high + AFTER_AREA))
        steps = (step for interval in inside for step in network.steps_in_interval.get(interval.id, ()))
        passages = [(step, found) for step in steps if (found := passage(step, low, high))]
        approach = walk([(step, found.before) for step, found in passages], paths.before, BEFORE_AREA)
        tail = walk([(step, found.after) for step, found in passages], paths.after, AFTER_AREA)
        near = [*inside, *(step.interval for step in (*approach, *tail))]
        ranges += [Window(interval.line, interval.low, interval.high) for interval in near]
    for group in groups:
        ranges += [
            Window(each.line, each.low, each.high) for each in network.intervals_of_group.get(group, ())
        ]
    return sorted(_merged(ranges), key=lambda window: not any(_has_area(window, each) for each in conditions))


def laid_parts(railway: Railway, window: Window) -> list[Window]:
    """The parts of a window that have track, so that a jump in the km takes no room."""
    return _merged(
        Window(window.line, max(window.low, each.low), min(window.high, each.high))
        for each in intervals_in(railway, window)
    )


def panels_for(railway: Railway, windows: Sequence[Window]) -> list[Panel]:
    """A panel for each window, except that one which branches off an earlier one is drawn in with it."""
    waiting = [part for window in windows for part in laid_parts(railway, window)]
    panels = []
    while waiting:
        host = Strip(waiting.pop(0))
        strips, links = [host], _links_in(railway, host.window)
        for link in list(links):
            near, far = link if host.holds(link.one.line, link.one.m) else link[::-1]
            if far.line == near.line or any(strip.window.line == far.line for strip in strips):
                continue
            sign = 1 if far.above != near.above else -1
            meetings = [
                end.m
                for each in links
                for end, on_host in (each, each[::-1])
                if end.line == far.line and abs(sign * (end.m - far.m) - (on_host.m - near.m)) <= MEETS
            ]
            window = Window(far.line, min(meetings) - OTHER_LINE, max(meetings) + OTHER_LINE)
            if wanted := next((each for each in waiting if Strip(each).holds(far.line, far.m)), None):
                waiting.remove(wanted)
                [window] = _merged([window, wanted])
            above = _depth(railway, far) > _depth(railway, near)
            strips.insert(0 if above else len(strips), Strip(window, sign, near.m - sign * far.m))
            links |= _links_in(railway, window)
        panels.append(Panel(strips, links))
    return panels


def _merged(windows: Iterable[Window]) -> list[Window]:
    merged: list[Window] = []
    for window in sorted(windows):
        if merged and merged[-1].line == window.line and window.low - merged[-1].high <= SAME_PANEL:
            merged[-1] = merged[-1]._replace(high=max(merged[-1].high, window.high))
        else:
            merged.append(window)
    return merged


def _depth(railway: Railway, end: End) -> float:
    """How far down its line's tracks an end is drawn. A link crosses fewest if the deeper end is above."""
    near = intervals_in(railway, Window(end.line, end.m - 1, end.m + 1))
    tracks = sorted({end.track, *(interval.track for interval in near)}, key=natural)
    return (tracks.index(end.track) + 0.5) / len(tracks)


def _has_area(window: Window, condition: Condition) -> bool:
    return Strip(window).holds(condition.line, condition.from_m)


def _every_route(network: Network) -> Paths:
    """Track is drawn whether or not its routes are omitted or locked out."""
    return Paths(network, Condition("", LaType.A, "", "", 0, 0, 0))


def _links_in(railway: Railway, window: Window) -> dict[Link, str]:
    network, strip, paths = railway.network, Strip(window), _every_route(railway.network)
    links: dict[Link, str] = {}
    for interval in intervals_in(railway, window):
        for step in network.steps_in_interval.get(interval.id, ()):
            pairs = [(step, after) for after in paths.after(step)]
            pairs += [(before, step) for before in paths.before(step)]
            for first, second in pairs:
                one, other = first.interval, second.interval
                if first.end == second.start and one.track == other.track and one.line == other.line:
                    continue
                leaves = End(one.line, one.track, first.end, not first.ascending)
                joins = End(other.line, other.track, second.start, second.ascending)
                link = Link(*sorted((leaves, joins)))
                if not links.get(link) and any(strip.holds(end.line, end.m) for end in link):
                    links[link] = _points_at(railway, link, first, second)
    return dict(sorted(links.items()))


def _points_at(railway: Railway, link: Link, *steps: Step) -> str:
    """The nearest points that the routes name. Of two as near, those that face towards higher km."""
    named = {name for step in steps for name in railway.network.routes[step.route].points}
    found = []
    for end in link:
        on_line = index_of(railway).points.get(end.line, [])
        first = bisect_left(on_line, end.m - POINTS_NEAR, key=lambda row: row.m)
        last = bisect_left(on_line, end.m + POINTS_NEAR + 1, key=lambda row: row.m)
        found += [
            (abs(row.m - end.m), end.above, row.points)
            for row in on_line[first:last]
            if row.points in named and row.track == end.track
        ]
    return min(found)[-1] if found else ""
