"""Given routes held against the layout: each must be one of its ways, and each way should be a route."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from stations.dataset import SignalRow
from stations.findings import Finding
from stations.layout.derivation import Derivation
from stations.layout.track import Leg, Lie, Place, place_of
from stations.layout.ways import Way
from stations.runs import Run


class Holding:
    def __init__(self, derivation: Derivation, runs: Sequence[Run]) -> None:
        self.derivation, self.layout = derivation, derivation.layout
        self._by_legs: dict[tuple[Leg, ...], list[Way]] = defaultdict(list)
        self._by_start: dict[Place, list[Way]] = defaultdict(list)
        for way in derivation.ways:
            self._by_legs[way.legs].append(way)
            self._by_start[place_of(way.start)].append(way)
        self._taken: set[int] = set()
        self.findings = [finding for run in runs for finding in self._hold(run)]
        # No id has a tab in it, so these differ from those of the given routes.
        self.missing = {
            f"\t{name}": way for name, way in derivation.named.items() if id(way) not in self._taken
        }
        """The ways that no route takes, and that the register does not say are no routes."""
        self.findings += [*self._missing(), *self._idle_non_routes()]

    def _hold(self, run: Run) -> Iterator[Finding]:
        row, layout = run.row, self.layout
        for column, name in (("from_signal", row.from_signal), ("to_signal", row.to_signal)):
            if name not in layout.signals and name not in layout.kinds:
                yield Finding("unknown_id", "routes", row, column, name, {"target": "signals"}, run.intervals)
                return
        same_legs = self._by_legs.get(run.legs, [])
        ways = [
            w for w in same_legs if self._is(row.from_signal, w.start) and self._is(row.to_signal, w.stop)
        ]
        if not ways:
            yield self._other_signals(run, same_legs[0]) if same_legs else self._no_way(run)
            self._taken.update(map(id, same_legs))
            return
        way = next((way for way in ways if set(way.points) == set(row.points)), ways[0])
        self._taken.add(id(way))
        if set(way.points) != set(row.points):
            details = {"route": row.route, "points": lies_text(way.points) or "–"}
            yield Finding(
                "wrong_points", "routes", row, "points", lies_text(row.points), details, run.intervals
            )
        for denial in self.derivation.non_routes.of(way):
            details = {"route": row.route}
            yield Finding("non_route_is_route", "non_routes", denial, "from_signal", row.from_signal, details)
        passages = [each for leg in way.legs for each, _enters, _leaves in layout.passages(leg)]
        own = {each.interval: each for each in passages}
        for step in run.steps:
            if step.interval not in own:
                yield Finding("step_against_direction", "route_intervals", step, "interval", step.interval)
            elif (highest := own[step.interval].speed) and step.speed and step.speed > highest:
                where = ("route_intervals", step, "speed", str(step.speed))
                yield Finding("step_above_interval", *where, {"speed": highest}, is_error=False)

    def _is(self, name: str, signal: SignalRow) -> bool:
        """A track's end may also go by a second name from `ends`, as it must where there is no layout."""
        named = self.layout.signals.get(name)
        is_there = named is None or place_of(named) == place_of(signal)
        return name == signal.signal or (not signal.direction and is_there)

    def _other_signals(self, run: Run, way: Way) -> Finding:
        starts_well = self._is(run.row.from_signal, way.start)
        column, signal = ("to_signal", way.stop) if starts_well else ("from_signal", way.start)
        details = {"route": run.row.route, "other": signal.signal, **place_of(signal).details}
        return Finding(
            "other_signal", "routes", run.row, column, getattr(run.row, column), details, run.intervals
        )

    def _no_way(self, run: Run) -> Finding:
        """Names the place where the route parts from the way that it follows longest."""
        signal = self.layout.signals.get(run.row.from_signal)
        ways = self._by_start.get(place_of(signal) if signal else run.start, [])
        _, place = max((_together(run.legs, way.legs) for way in ways), default=((0, 0), run.start))
        details = {"route": run.row.route, **place.details}
        return Finding(
            "route_not_in_layout", "routes", run.row, "route", run.row.route, details, run.intervals
        )

    def _missing(self) -> Iterator[Finding]:
        for name, way in self.missing.items():
            start, stop = way.start.signal, way.stop.signal
            details = {"from_signal": start, "to_signal": stop, "points": lies_text(way.points)}
            intervals = frozenset(row.interval for leg in way.legs for row, *_ in self.layout.passages(leg))
            where = ("signals", way.start, "signal", start)
            yield Finding("way_without_route", *where, details, intervals, is_error=False, way=name)

    def _idle_non_routes(self) -> Iterator[Finding]:
        used = {row for way in self.derivation.ways for row in self.derivation.non_routes.of(way)}
        for row in self.layout.dataset.non_routes:
            if row not in used:
                yield Finding(
                    "non_route_unused", "non_routes", row, "from_signal", row.from_signal, is_error=False
                )


def lies_text(points: Sequence[Lie]) -> str:
    return " ".join(f"{name}={side}" for name, side in points)


def _together(legs: Sequence[Leg], others: Sequence[Leg]) -> tuple[tuple[int, int], Place]:
    """How far the two run alike, in whole legs and metres, and where the first then is."""
    for index, (leg, other) in enumerate(zip(legs, others, strict=False)):
        if leg != other:
            alike = leg[:3] == other[:3] and leg.sign == other.sign
            metres = min(abs(each.end - each.start) for each in (leg, other)) if alike else 0
            return (index, metres), Place(leg.line, leg.track, leg.start + leg.sign * metres)
    count = min(len(legs), len(others))
    return (count, 0), Place(legs[count - 1].line, legs[count - 1].track, legs[count - 1].end)
