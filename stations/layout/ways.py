"""Every way from a signal or an end to the next signal that faces the train, or to an end."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from stations import limits
from stations.dataset import ConnectionRow, SignalRow
from stations.findings import Finding
from stations.layout.track import DIRECTION, SIGN, Layout, Leg, Lie, Place, joined, place_of


@dataclass(frozen=True)
class Way:
    start: SignalRow
    stop: SignalRow
    legs: tuple[Leg, ...]
    points: tuple[Lie, ...]
    """In running order."""
    connections: tuple[ConnectionRow, ...]


class Endless(Exception):
    """The ways cannot all be listed."""

    def __init__(self, finding: Finding) -> None:
        self.finding = finding


@dataclass
class Train:
    """A way so far. `here` holds the places that it has been at since it last moved along a track."""

    place: Place
    sign: int
    arrived: bool = False
    """It came to this place by a connection, so it has passed the signals and points there."""
    legs: list[Leg] = field(default_factory=list)
    points: dict[str, str] = field(default_factory=dict)
    connections: list[ConnectionRow] = field(default_factory=list)
    left: set[tuple[Place, int]] = field(default_factory=set)
    here: frozenset[Place] = frozenset()

    def copy(self) -> "Train":
        return replace(
            self,
            legs=[*self.legs],
            points={**self.points},
            connections=[*self.connections],
            left={*self.left},
        )


class Search:
    """Follows each start's ways in turn. A way that is no route is kept in `lost`, with the reason."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.ways: list[Way] = []
        self.lost: list[Finding] = []
        self._work = 0
        for row in layout.dataset.signals:
            for sign in [SIGN[row.direction]] if row.direction else DIRECTION:
                if self._starts(row, sign):
                    self._follow(row, sign)

    def _starts(self, row: SignalRow, sign: int) -> bool:
        """No train can come to a signal with the track's end just behind it, so the end starts its routes."""
        place = place_of(row)
        spot = self.layout.spot(place)
        if not row.direction:
            return self.layout.has_track(place, sign)
        return not (spot.end and not self.layout.has_track(place, -sign))

    def _follow(self, start: SignalRow, sign: int) -> None:
        trains, count = [Train(place_of(start), sign)], 1
        while trains:
            onward = list(self._onward(start, trains.pop()))
            count += max(len(onward) - 1, 0)
            trains += reversed(onward)
            if count > limits.WAYS_FROM_A_SIGNAL:
                details = {"limit": limits.WAYS_FROM_A_SIGNAL}
                raise Endless(Finding("too_many_ways", "signals", start, "signal", start.signal, details))
            if self._work > limits.ROWS:
                details = {"limit": limits.ROWS}
                raise Endless(Finding("too_many_steps", "signals", start, "signal", start.signal, details))

    def _onward(self, start: SignalRow, train: Train) -> Iterator[Train]:
        """The train at the next place on each way on from here. A way that ends here is noted."""
        place, sign = train.place, train.sign
        spot, has_track = self.layout.spot(place), self.layout.has_track(place, sign)
        # Two connections of a slip lead straight back to where the train was, which is no way.
        exits = [
            each for each in spot.exits if each.sign == sign and (each.legs or each.to not in train.here)
        ]
        at_end = None if has_track else spot.end or self.layout.boundary(spot, sign)
        stop = spot.facing.get(sign) if train.legs and not train.arrived else None
        if stop and (exits or not at_end):
            self._note(start, stop, train)
            return
        if (place, sign) in train.left:
            raise Endless(
                Finding("loop_without_signal", "signals", start, "signal", start.signal, place.details)
            )
        train.left.add((place, sign))
        if at_end and train.legs:
            self._note(start, at_end, train)
        if has_track:
            ahead = self.layout.next_place(place, sign)
            other = train.copy() if exits else train
            if self._move(start, other, [Leg(*place, ahead.m)], () if train.arrived else spot.passing):
                other.place, other.arrived = ahead, False
                yield other
        elif not at_end and not exits and train.connections:
            self._lose("way_stops", start, place)
        for each in exits:
            other = train if each is exits[-1] else train.copy()
            other.here |= {place}
            if self._move(start, other, each.legs, each.row.points):
                other.place, other.sign, other.arrived = each.to, each.to_sign, True
                other.connections.append(each.row)
                yield other

    def _move(self, start: SignalRow, train: Train, legs: Iterable[Leg], points: Iterable[Lie]) -> bool:
        self._work += 1
        for leg in legs:
            if closed := self.layout.closed_from(leg):
                self._lose("way_against_direction", start, closed)
                return False
            joined(train.legs, leg)
            train.here = frozenset()
        for name, side in points:
            if train.points.setdefault(name, side) != side:
                self._lose("way_needs_both_sides", start, train.place, points=name)
                return False
        return True

    def _note(self, start: SignalRow, stop: SignalRow, train: Train) -> None:
        self._work += sum(1 for leg in train.legs for _ in self.layout.passages(leg))
        self.ways.append(
            Way(start, stop, tuple(train.legs), tuple(train.points.items()), tuple(train.connections))
        )

    def _lose(self, code: str, start: SignalRow, place: Place, **more: object) -> None:
        details = {**place.details, **more}
        self.lost.append(Finding(code, "signals", start, "signal", start.signal, details, is_error=False))
