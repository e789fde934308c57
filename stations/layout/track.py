"""The track as a train meets it: intervals in running order, and what stands at each place."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from stations.dataset import ConnectionRow, Dataset, IntervalRow, SignalRow
from stations.values import km_text

SIGN = {"up": 1, "down": -1}
DIRECTION = {1: "up", -1: "down"}
OTHER_SIDE = {"left": "right", "right": "left"}

Track = tuple[str, str]
"""A line and a track on it."""

Lie = tuple[str, str]
"""Points, and `left` or `right`."""


class Place(NamedTuple):
    line: str
    track: str
    m: int

    @property
    def details(self) -> dict[str, object]:
        return {"line": self.line, "track": self.track, "km": km_text(self.m)}


class Leg(NamedTuple):
    """A run along one track."""

    line: str
    track: str
    start: int
    end: int

    @property
    def sign(self) -> int:
        return 1 if self.end > self.start else -1


@dataclass(frozen=True, eq=False)
class Exit:
    """A connection in one of its two directions. `legs` are the halves of its `metres`."""

    row: ConnectionRow
    sign: int
    to: Place
    to_sign: int
    legs: tuple[Leg, ...]


@dataclass
class Spot:
    """What stands at one place."""

    exits: list[Exit] = field(default_factory=list)
    passing: list[Lie] = field(default_factory=list)
    """How the points must lie for a train that runs past on its own track."""
    facing: dict[int, SignalRow] = field(default_factory=dict)
    """The signal that stops trains, by the sign of their direction."""
    end: SignalRow | None = None


def places_of(row: ConnectionRow) -> tuple[Place, Place]:
    return Place(row.line, row.track, row.m), Place(row.to_line, row.to_track, row.to_m)


def place_of(row: SignalRow) -> Place:
    return Place(row.line, row.track, row.m)


def joined(legs: list[Leg], leg: Leg) -> None:
    """Add the leg, as part of the last one if it runs straight on from it."""
    last = legs[-1] if legs else None
    if last and (last.line, last.track, last.end, last.sign) == (leg.line, leg.track, leg.start, leg.sign):
        legs[-1] = last._replace(end=leg.end)
    else:
        legs.append(leg)


class Layout:
    """Look-ups by place. They hold only once `checks` has found the tables sound."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset
        self.kinds = {row.signal: row.kind for row in dataset.ends}
        self.signals = {row.signal: row for row in dataset.signals}
        self.intervals: dict[tuple[str, str, int], list[IntervalRow]] = defaultdict(list)
        """Line, track and sign → the intervals that those trains use, by rising km."""
        self.pieces: dict[Track, list[tuple[IntervalRow, IntervalRow]]] = defaultdict(list)
        """The first and the last interval of each unbroken piece of a track, by rising km."""
        for interval in sorted(dataset.intervals, key=lambda row: (row.from_m, row.to_m)):
            self._lay(interval)
        self.spots: dict[Place, Spot] = defaultdict(Spot)
        for connection in dataset.connections:
            self._connect(connection)
        for signal in dataset.signals:
            if not signal.direction:
                self.spots[place_of(signal)].end = signal
            elif not self.is_rear(signal):
                self.spots[place_of(signal)].facing.setdefault(SIGN[signal.direction], signal)
        self._stops: dict[Track, list[int]] = defaultdict(list)
        for place in sorted(self.spots):
            self._stops[place.line, place.track].append(place.m)

    def is_rear(self, signal: SignalRow) -> bool:
        """It marks a standing train's rear, so it starts routes and stops none."""
        return bool(signal.direction) and self.kinds.get(signal.signal) == "buffer"

    def boundary(self, spot: Spot, sign: int) -> SignalRow | None:
        signal = spot.facing.get(sign)
        return signal if signal and signal.signal in self.kinds else None

    def spot(self, place: Place) -> Spot:
        return self.spots.get(place) or Spot()

    def piece(self, place: Place) -> tuple[int, int] | None:
        """The lower and higher end of the unbroken track that the place lies on."""
        pieces = self.pieces.get((place.line, place.track), [])
        index = bisect_right(pieces, place.m, key=lambda piece: piece[0].from_m) - 1
        if index < 0 or pieces[index][1].to_m < place.m:
            return None
        return pieces[index][0].from_m, pieces[index][1].to_m

    def has_track(self, place: Place, sign: int) -> bool:
        piece = self.piece(place)
        return piece is not None and place.m != piece[sign > 0]

    def next_place(self, place: Place, sign: int) -> Place:
        """The nearest place ahead where something stands, or else where the track stops."""
        stops, piece = self._stops.get((place.line, place.track), []), self.piece(place)
        assert piece is not None
        if sign > 0:
            index = bisect_right(stops, place.m)
            return place._replace(m=min([piece[1], *stops[index : index + 1]]))
        index = bisect_left(stops, place.m)
        return place._replace(m=max([piece[0], *stops[max(index - 1, 0) : index]]))

    def passages(self, leg: Leg) -> Iterator[tuple[IntervalRow, int, int]]:
        """Each interval that the leg's trains use, with the km at which they enter and leave it."""
        intervals = self.intervals.get((leg.line, leg.track, leg.sign), [])
        low, high = sorted((leg.start, leg.end))
        first = bisect_right(intervals, low, key=lambda row: row.to_m)
        last = bisect_left(intervals, high, key=lambda row: row.from_m)
        for row in intervals[first:last][:: leg.sign]:
            enters, leaves = (max(row.from_m, low), min(row.to_m, high))[:: leg.sign]
            yield row, enters, leaves

    def closed_from(self, leg: Leg) -> Place | None:
        """Where the leg first finds no interval for its direction."""
        reached = leg.start
        for _row, enters, leaves in self.passages(leg):
            if enters != reached:
                break
            reached = leaves
        return None if reached == leg.end else Place(leg.line, leg.track, reached)

    def intervals_at(self, place: Place) -> frozenset[str]:
        legs = (Leg(place.line, place.track, place.m - sign, place.m + sign) for sign in DIRECTION)
        return frozenset(row.interval for leg in legs for row, _enters, _leaves in self.passages(leg))

    def _lay(self, row: IntervalRow) -> None:
        for sign in [SIGN[row.direction]] if row.direction else DIRECTION:
            self.intervals[row.line, row.track, sign].append(row)
        pieces = self.pieces[row.line, row.track]
        if not pieces or pieces[-1][1].to_m < row.from_m:
            pieces.append((row, row))
        elif pieces[-1][1].to_m < row.to_m:
            pieces[-1] = (pieces[-1][0], row)

    def _connect(self, row: ConnectionRow) -> None:
        first, second = places_of(row)
        sign, to_sign, metres = SIGN[row.direction], SIGN[row.to_direction], row.metres or 0
        halves = (
            Leg(*first, first.m + sign * (metres // 2)),
            Leg(second.line, second.track, second.m - to_sign * (metres - metres // 2), second.m),
        )
        legs = tuple(leg for leg in halves if leg.start != leg.end)
        back = tuple(leg._replace(start=leg.end, end=leg.start) for leg in reversed(legs))
        self.spots[first].exits.append(Exit(row, sign, second, to_sign, legs))
        self.spots[second].exits.append(Exit(row, -to_sign, first, -sign, back))
        if row.points:
            for place, (name, side) in ((first, row.points[0]), (second, row.points[-1])):
                self.spots[place].passing.append((name, OTHER_SIDE[side]))
