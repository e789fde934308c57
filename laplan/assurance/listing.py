"""When drivers must see a La, when a successor takes its row, and which lower La a row points to.

Where it is not certain that a La is over, it is listed.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime

from laplan.hkt.area import span
from laplan.hkt.model import Condition


@dataclass(frozen=True)
class Period:
    begins: datetime
    ends: datetime

    def overlaps(self, other: "Period") -> bool:
        return max(self.begins, other.begins) < min(self.ends, other.ends)


@dataclass(frozen=True, kw_only=True)
class La:
    """The facts about a La that is signed, in force or lifted."""

    id: int
    restriction: Condition
    starts: datetime
    ends: datetime | None
    in_force_at: datetime | None = None
    """Its first switch."""
    lifted_at: datetime | None = None
    former_ends: tuple[datetime | None, ...] = ()
    """The other ends that it has had since its first switch. None is "until further notice"."""
    on_issued_list: bool = False
    """Drivers have been given a row for it on the day in question."""


@dataclass(frozen=True)
class Listed:
    """A La on one day's list."""

    la: La
    period: Period
    replaces: tuple[int, ...] = ()
    """The La that have no row because of this one."""
    lower: tuple[int, ...] = ()
    """The listed La that share place and time with it at a lower speed, the lowest first."""


def listed_on(day: Period, las: Iterable[La], supersedes: Mapping[int, int], now: datetime) -> list[Listed]:
    """`supersedes` leads from each successor to the La that it changes, also if neither is among `las`."""
    las = _without_former_ends_where_replaced(list(las), supersedes, now)
    due = {la.id: Listed(la, period) for la in las if (period := period_on(day, la, now))}
    successors: dict[int, list[Listed]] = defaultdict(list)
    for each in due.values():
        for old in _predecessors(each.la.id, supersedes):
            successors[old].append(each)

    tracks: dict[tuple[str, str], list[Listed]] = defaultdict(list)
    replaced: dict[int, list[int]] = defaultdict(list)
    for old, each in due.items():
        covering = _covering(each, successors[old], now if day.begins <= now < day.ends else day.begins)
        uncovered_from = max([each.period.begins, *(new.period.ends for new in covering)])
        if uncovered_from < each.period.ends:
            left = replace(each, period=Period(uncovered_from, each.period.ends))
            tracks[each.la.restriction.line, each.la.restriction.track].append(left)
        else:
            for new in covering:
                replaced[new.la.id].append(old)
    return [
        replace(each, replaces=tuple(replaced[each.la.id]), lower=_lower(each, on_track))
        for on_track in tracks.values()
        for each in on_track
    ]


def period_on(day: Period, la: La, now: datetime) -> Period | None:
    """The part of the day in which drivers must see the La, if no successor takes its row."""
    begins = max(day.begins, min(la.starts, la.in_force_at or la.starts))
    ends = min(day.ends, _end_on(day, la, now) or day.ends)
    return Period(begins, ends) if begins < ends and _reaches(ends, day) else None


def wholly_replaces(new: La, old: La, at: datetime) -> bool:
    """It covers the area and the rest of the period, at no higher speed, with no added lock or omission."""
    ours, theirs = new.restriction, old.restriction
    lasts = new.ends is None or (old.ends is not None and old.ends <= max(new.ends, at))
    return (
        (ours.line, ours.track) == (theirs.line, theirs.track)
        and ours.from_m <= theirs.from_m
        and theirs.to_m <= ours.to_m
        and new.starts <= max(old.starts, at)
        and lasts
        and ours.speed <= theirs.speed
        and ours.locked_points.items() <= theirs.locked_points.items()
        and ours.omitted_routes <= theirs.omitted_routes
    )


def _without_former_ends_where_replaced(
    las: list[La], supersedes: Mapping[int, int], now: datetime
) -> list[La]:
    """A La that is wholly replaced gets no row back from an end that it once had."""
    known = {la.id: la for la in las}
    replaced = {
        old
        for new in las
        if new.in_force_at and not new.lifted_at
        for old in _predecessors(new.id, supersedes)
        if old in known and wholly_replaces(new, known[old], now)
    }
    return [replace(la, former_ends=()) if la.id in replaced else la for la in las]


def _end_on(day: Period, la: La, now: datetime) -> datetime | None:
    """While its switches stand, neither the clock nor a new period takes a La off a day's list."""
    if la.lifted_at or not la.in_force_at:
        return la.lifted_at or la.ends
    if la.ends is None or la.ends <= now or None in la.former_ends:
        return None
    latest = max([la.ends, *filter(None, la.former_ends)])
    if not _reaches(latest, day):
        return None if la.on_issued_list else latest
    # An end that was moved back within the La's last day takes no row away.
    return la.ends if _reaches(la.ends, day) and latest <= day.ends else latest


def _reaches(ends: datetime, day: Period) -> bool:
    """The list shows whole minutes, and an end at 00.00 belongs to the day before."""
    return ends.replace(second=0, microsecond=0) > day.begins


def _predecessors(la: int, supersedes: Mapping[int, int]) -> Iterator[int]:
    while la in supersedes:
        la = supersedes[la]
        yield la


def _covering(old: Listed, successors: Iterable[Listed], since: datetime) -> list[Listed]:
    """The successors that stand in for a La from `since` on. Today's hours that are gone need no row."""
    at = min(max(since, old.period.begins), old.period.ends)
    return [
        new
        for new in successors
        if new.la.in_force_at
        and new.period.begins <= at
        and (new.la.lifted_at is None or new.la.lifted_at >= old.period.ends)
        and wholly_replaces(new.la, old.la, at)
    ]


def _lower(row: Listed, on_track: Iterable[Listed]) -> tuple[int, ...]:
    low, high = span(row.la.restriction)
    found = []
    for other in on_track:
        speed = other.la.restriction.speed
        if speed < row.la.restriction.speed and other.period.overlaps(row.period):
            other_low, other_high = span(other.la.restriction)
            if max(low, other_low) < min(high, other_high):
                found.append((speed, other.la.id))
    return tuple(la for _speed, la in sorted(found))
