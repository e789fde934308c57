"""What a track diagram takes in: stretches of track, gathered into panels with those that they join."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from laplan.documents.diagrams.chainage import Chainage
from laplan.documents.diagrams.index import index_of
from laplan.documents.diagrams.joins import End, Link, every_route
from laplan.documents.diagrams.strips import Panel, Strip, Window, bent_to_meet
from laplan.hkt.area import passage, span
from laplan.hkt.lookup import intervals_between
from laplan.hkt.model import Condition, Interval, Metres, Network
from laplan.hkt.routes import walk
from laplan.plans.network.railway import Railway

BEFORE_AREA, AFTER_AREA = 1250, 300
"""How far along the routes a diagram reaches: past the longest approach, and past the 170 m."""

OTHER_LINE = 300
"""How much of a line that branches off is drawn in."""

SAME_PANEL = 1500
"""Stretches of a line that lie further apart are drawn apart."""

MOST_LINES = 40
"""In one panel."""


class Stretch(NamedTuple):
    track: str
    window: Window


def window_around(railway: Railway, line: str, m: Metres, reach: Metres = 1500) -> Window:
    """As much as there is of the line within `reach` of the place, or of the line's nearest end."""
    low, high = index_of(railway).extents.get(line, (m, m))
    m = max(low, min(m, high))
    return Window(line, max(low, m - reach), min(high, m + reach))


def intervals_in(railway: Railway, window: Window) -> Iterator[Interval]:
    for track in index_of(railway).tracks.get(window.line, ()):
        yield from intervals_between(railway.network, window.line, track, window.low, window.high)


def stretches_for(network: Network, conditions: Sequence[Condition], groups: Iterable[str]) -> list[Stretch]:
    """Around each area as far as routes lead to and from it, and the groups' intervals. Areas come first."""
    areas, near, paths = [], [], every_route(network)
    for condition in conditions:
        low, high = span(condition)
        inside = intervals_between(network, condition.line, condition.track, low, high)
        areas.append(Stretch(condition.track, Window(condition.line, low - AFTER_AREA, high + AFTER_AREA)))
        steps = (step for interval in inside for step in network.steps_in_interval.get(interval.id, ()))
        passages = [(step, found) for step in steps if (found := passage(step, low, high))]
        approach = walk([(step, found.before) for step, found in passages], paths.before, BEFORE_AREA)
        tail = walk([(step, found.after) for step, found in passages], paths.after, AFTER_AREA)
        near += [*inside, *(step.interval for step in (*approach, *tail))]
    near += [each for group in groups for each in network.intervals_of_group.get(group, ())]
    rest = {Stretch(each.track, Window(each.line, each.low, each.high)) for each in near}
    return [*areas, *sorted(rest, key=lambda each: (each.window, each.track))]


def windows_for(network: Network, conditions: Sequence[Condition], groups: Iterable[str]) -> list[Window]:
    """The same by line and km."""
    return merged_windows([stretch.window for stretch in stretches_for(network, conditions, groups)])


def stretches_in(railway: Railway, window: Window, tracks: Collection[str] = ()) -> list[Stretch]:
    """Every track with these km. Where tracks have km of their own, `tracks` tells whose are meant."""
    index = index_of(railway)
    chainages = index.plan(window.line).chainages
    laid = [
        Stretch(each.track, Window(window.line, max(window.low, each.low), min(window.high, each.high)))
        for each in intervals_in(railway, window)
    ]
    meant = {chainages.get(track) for track in tracks}
    return [each for each in laid if chainages[each.track] in meant] or laid


def panels_around(railway: Railway, stretches: Iterable[Stretch]) -> list[Panel]:
    """A panel for each part of a line. One that branches off an earlier one is drawn in with it."""
    index, on_axis = index_of(railway), []
    for track, window in stretches:
        if chainage := index.plan(window.line).chainages.get(track):
            on_axis.append(Window(window.line, *sorted(map(chainage.along, window[1:]))))
    waiting, panels = merged_windows(on_axis), []
    while waiting:
        parts = [_Part(railway, waiting.pop(0), Chainage()).with_whole_links()]
        for part in parts:
            for near, link in part.ends():
                line = link.far(near).line
                if len(parts) < MOST_LINES and all(each.window.line != line for each in parts):
                    parts += _branch(parts, part, near, link, waiting)
        panels.append(_panel(railway, parts))
    return panels


@dataclass(frozen=True)
class _Part:
    """A `window` of one line's own axis, which `axis` lays along the panel's."""

    railway: Railway
    window: Window
    axis: Chainage

    def chainage(self, track: str) -> Chainage:
        return index_of(self.railway).plan(self.window.line).chainages[track].on(self.axis)

    def ends(self) -> Iterator[tuple[End, Link]]:
        line, low, high = self.window
        plan = index_of(self.railway).plan(line)
        for link in plan.joins:
            for end in link:
                chainage = plan.chainages.get(end.track) if end.line == line else None
                if chainage and low <= chainage.along(end.m) <= high:
                    yield end, link

    def with_whole_links(self) -> "_Part":
        """Drawn out a little where it would end between the two ends of a crossover."""
        line, low, high = self.window
        chainages = index_of(self.railway).plan(line).chainages
        for near, link in self.ends():
            if (far := link.far(near)).line == line and far.track in chainages:
                m = chainages[far.track].along(far.m)
                if not low <= m <= high and abs(m - chainages[near.track].along(near.m)) <= OTHER_LINE:
                    low, high = min(low, m - 1), max(high, m + 1)
        return replace(self, window=Window(line, low, high))

    def strips(self) -> Iterator[Strip]:
        index, line = index_of(self.railway), self.window.line
        for track in index.tracks[line]:
            low, high = sorted(map(index.plan(line).chainages[track].km, self.window[1:]))
            laid = intervals_between(self.railway.network, line, track, low, high)
            runs = merged_windows(
                [Window(line, max(low, each.low), min(high, each.high)) for each in laid], gap=0
            )
            yield from (Strip(run, *self.chainage(track), track) for run in runs)


def _branch(parts: Sequence[_Part], part: _Part, near: End, link: Link, waiting: list[Window]) -> list[_Part]:
    """The other line, around the places where it meets the panel. What is wanted of it stops `waiting`."""
    far = link.far(near)
    plan = index_of(part.railway).plan(far.line)
    if far.track not in plan.chainages:
        return []
    own = plan.chainages[far.track]
    on_line = far._replace(m=own.along(far.m), above=far.above == (own.sign > 0))
    axis = part.chainage(near.track).across(near, on_line, plan.joins[link].metres)
    left, right = sorted(map(parts[0].axis.along, parts[0].window[1:]))
    places = [
        plan.chainages[end.track].along(end.m)
        for each in plan.joins
        for end in each
        if end.line == far.line != each.far(end).line and end.track in plan.chainages
    ]
    meetings = [on_line.m, *(m for m in places if left <= axis.along(m) <= right)]
    window = Window(far.line, min(meetings) - OTHER_LINE, max(meetings) + OTHER_LINE)
    if wanted := next((each for each in waiting if Strip(each).holds(far.line, on_line.m)), None):
        waiting.remove(wanted)
        [window] = merged_windows([window, wanted])
    return [_Part(part.railway, window, axis)]


def _panel(railway: Railway, parts: Sequence[_Part]) -> Panel:
    strips = [strip for part in parts for strip in part.strips()]
    joins = {
        link: index_of(railway).plan(end.line).joins[link] for part in parts for end, link in part.ends()
    }
    names = {
        link: ", ".join(sorted({lie.points for lie in join.lies.values()})) for link, join in joins.items()
    }
    return bent_to_meet(Panel(strips, names, joins))


def merged_windows(windows: Sequence[Window], gap: Metres = SAME_PANEL) -> list[Window]:
    """Those near each other as one, in the order in which they are first met."""
    merged: list[tuple[int, Window]] = []
    for number, window in sorted(enumerate(windows), key=lambda each: each[1]):
        if merged and (last := merged[-1][1]).line == window.line and window.low - last.high <= gap:
            merged[-1] = min(number, merged[-1][0]), last._replace(high=max(last.high, window.high))
        else:
            merged.append((number, window))
    return [window for _, window in sorted(merged)]
