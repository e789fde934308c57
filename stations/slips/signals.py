"""Routes join by the names of their signals, so each name must be one place, and each place one name."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from stations.dataset import Dataset
from stations.findings import Finding
from stations.layout.track import Place
from stations.runs import Run
from stations.slips.stretches import Stretches

OTHER_END = {"from_signal": "to_signal", "to_signal": "from_signal"}

Facing = tuple[Place, int]
"""A place, and the sign of the trains' direction there."""


@dataclass(frozen=True)
class Mention:
    """A route's naming of a signal, at its start or its end."""

    run: Run
    column: str
    signal: str
    at: Facing

    @property
    def interval(self) -> str:
        return self.run.steps[0 if self.column == "from_signal" else -1].interval


def _mentions(runs: Sequence[Run]) -> list[Mention]:
    return [
        *(Mention(run, "from_signal", run.row.from_signal, (run.start, run.legs[0].sign)) for run in runs),
        *(Mention(run, "to_signal", run.row.to_signal, (run.end, run.legs[-1].sign)) for run in runs),
    ]


def open_ends(dataset: Dataset, runs: Sequence[Run], stretches: Stretches) -> Iterator[Finding]:
    """A route may be missing on the track beyond, or the end may belong to routes on a track beside it."""
    mentions, listed = _mentions(runs), {row.signal for row in dataset.ends}
    first = {(each.signal, each.column): each for each in reversed(mentions)}
    beside = defaultdict(set)
    for each in mentions:
        if each.signal not in listed:
            beside[each.at[0].line, each.at[0].m, each.at[1], each.column].add(each.interval)
    for each in mentions:
        other_end = OTHER_END[each.column]
        is_open = (each.signal, other_end) not in first and each.signal not in listed
        if is_open and first[each.signal, each.column] is each:
            near = frozenset(beside[each.at[0].line, each.at[0].m, each.at[1], other_end])
            near |= stretches.without_routes(*each.at, onwards=each.column == "to_signal")
            yield Finding("open_end", "routes", each.run.row, each.column, each.signal, {}, near, False)
    named = {signal for signal, _column in first} | {row.signal for row in dataset.signals}
    for row in dataset.ends:
        if row.signal not in named:
            yield Finding("unused_end", "ends", row, "signal", row.signal, is_error=False)


def misplaced(dataset: Dataset, runs: Sequence[Run]) -> Iterator[Finding]:
    mentions = _mentions(runs)
    by_signal: dict[str, list[Mention]] = defaultdict(list)
    for each in mentions:
        by_signal[each.signal].append(each)
    strays = list(_two_names(mentions, {row.signal for row in dataset.ends}))
    yield from strays
    blamed = {(id(each.row), each.column) for each in strays if each.is_error}
    for found in by_signal.values():
        if twice := _two_places([each for each in found if (id(each.run.row), each.column) not in blamed]):
            yield twice


def _two_names(mentions: list[Mention], listed: set[str]) -> Iterator[Finding]:
    """A route that cannot go on by its signal's name, where others go on by another."""
    names: dict[tuple[Facing, str], dict[str, Mention]] = defaultdict(dict)
    for each in mentions:
        names[each.at, each.column].setdefault(each.signal, each)
    anywhere = {(each.signal, each.column) for each in mentions}
    kms = defaultdict(set)
    for each in mentions:
        kms[each.signal].add((each.at[0].line, each.at[0].m))
    told: set[tuple[Facing, frozenset[str]]] = set()
    for each in sorted(mentions, key=lambda each: each.column, reverse=True):
        others = names[each.at, OTHER_END[each.column]]
        if not others or each.signal in others:
            continue
        joins_elsewhere = (each.signal, OTHER_END[each.column]) in anywhere
        other = max(others.values(), key=lambda other: other.signal in names[each.at, each.column])
        other_joins = other.signal in names[each.at, each.column]
        # A standing train's route starts where others pass, and a network may stop where one starts.
        is_meant = each.column == "from_signal" or (other.signal in listed and not other_joins)
        if each.signal in listed and not joins_elsewhere and is_meant and len(kms[each.signal]) == 1:
            continue
        pair = (each.at, frozenset([each.signal, other.signal]))
        if pair in told and not other_joins:
            continue
        told.add(pair)
        # Where points lie at the very signal, a route begins or ends on another track than its signal's.
        at_points = bool(each.run.row.points) and joins_elsewhere and other_joins
        details = {"route": each.run.row.route, "signal": each.signal, **each.at[0].details}
        details |= {"other": other.signal, "other_route": other.run.row.route}
        where = ("routes", each.run.row, each.column, each.signal)
        intervals = frozenset([each.interval, *(mention.interval for mention in others.values())])
        yield Finding(
            "signal_beside" if at_points else "two_signals", *where, details, intervals, not at_points
        )


def _two_places(mentions: list[Mention]) -> Finding | None:
    """km may jump at a signal, but only between the routes that end there and those that start there."""
    columns = {each.column for each in mentions}
    if "to_signal" not in columns:
        return None
    places = {(each.at[0], each.column): each for each in mentions}
    joins = [
        each
        for (place, column), each in places.items()
        if (place, "to_signal") in places and column == "from_signal"
    ]
    on_track = defaultdict(list)
    for (place, column), each in places.items():
        on_track[place.line, place.track, column].append(each)
    for found in (joins, *on_track.values()):
        for first, second in combinations(found[:2], 2):
            details = {"signal": first.signal, "route": first.run.row.route, **first.at[0].details}
            details |= {f"other_{name}": value for name, value in second.at[0].details.items()}
            where = ("routes", second.run.row, second.column, second.signal)
            intervals = frozenset(each.interval for each in mentions)
            # A name that only ends routes joins none wrongly, but one of them may be cut short.
            return Finding("signal_twice", *where, details, intervals, is_error="from_signal" in columns)
    return None
