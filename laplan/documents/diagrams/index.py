"""Look-ups by line, built once for a railway, and for each line only when it is first drawn."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from laplan.documents.diagrams.chainage import Chainage, chainages
from laplan.documents.diagrams.joins import (
    Join,
    Link,
    joins_from_layout,
    joins_from_routes,
    signals_from_routes,
)
from laplan.hkt.model import Metres, Step
from laplan.plans.network.railway import Railway
from laplan.plans.sorting import natural
from stations.dataset import ConnectionRow, PointsRow, SignalRow

TrackName = tuple[str, str]
"""A line and a track on it."""


@dataclass(frozen=True)
class TrackPlan:
    """What there is on one line besides its intervals."""

    joins: Mapping[Link, Join]
    signals: list[SignalRow]
    chainages: Mapping[str, Chainage]
    on_the_right: Mapping[tuple[TrackName, TrackName], bool]
    """Whether the second track lies to the right of the first, seen towards the first one's higher km."""


class LineIndex:
    """Holds no reference to the railway, so that it is dropped with it."""

    def __init__(self, railway: Railway) -> None:
        self._network, self._places, dataset = railway.network, railway.points, railway.dataset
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
        for row in sorted(dataset.points, key=lambda row: row.m):
            self.points[row.line].append(row)

        self._signals: dict[str, list[SignalRow]] = {}
        self._connections: dict[str, list[ConnectionRow]] = {}
        for signal in dataset.signals:
            self._signals.setdefault(signal.line, []).append(signal)
        for connection in dataset.connections:
            for line in {connection.line, connection.to_line}:
                self._connections.setdefault(line, []).append(connection)
        self._plans: dict[str, TrackPlan] = {}

    def plan(self, line: str) -> TrackPlan:
        if line not in self._plans:
            self._plans[line] = self._plan(line)
        return self._plans[line]

    def _plan(self, line: str) -> TrackPlan:
        network = self._network
        if self._connections:
            joins = joins_from_layout(network, self._connections.get(line, ()))
        else:
            joins = joins_from_routes(network, self._steps(line), self._places)
        if self._signals:
            signals = self._signals.get(line, [])
        else:
            signals = signals_from_routes(network, self._steps(line))
        lengths = {
            track: sum(each.high - each.low for each in network.intervals_on_track[line, track])
            for track in self.tracks.get(line, ())
        }
        joins = dict(sorted(joins.items()))
        # Plain double track is always drawn in the order of its names.
        sides = _on_the_right(joins) if len(lengths) > 2 else {}
        return TrackPlan(joins, signals, chainages(lengths, joins), sides)

    def _steps(self, line: str) -> Iterator[Step]:
        for track in self.tracks.get(line, ()):
            for interval in self._network.intervals_on_track[line, track]:
                yield from self._network.steps_in_interval.get(interval.id, ())


def _on_the_right(joins: Mapping[Link, Join]) -> dict[tuple[TrackName, TrackName], bool]:
    """As the points tell it, unless they disagree: some registers write `right` for every branch."""
    found: dict[tuple[TrackName, TrackName], bool] = {}
    for link, join in joins.items():
        for end, lie in join.lies.items():
            right = (lie.side == "right") != end.above
            if found.setdefault((end[:2], link.far(end)[:2]), right) != right:
                return {}
    return found


_indexes: WeakKeyDictionary[Railway, LineIndex] = WeakKeyDictionary()


def index_of(railway: Railway) -> LineIndex:
    if railway not in _indexes:
        _indexes[railway] = LineIndex(railway)
    return _indexes[railway]
