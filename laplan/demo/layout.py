"""The track layout of a sketched network: its signals and connections, and how each interval is used."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from laplan.demo.builder import Turnout
from stations.dataset import ConnectionRow, Dataset, IntervalRow, NonRouteRow, RouteIntervalRow, SignalRow


def with_layout(
    dataset: Dataset, turnouts: Iterable[Turnout], non_routes: Iterable[NonRouteRow] = ()
) -> Dataset:
    return replace(
        dataset,
        intervals=tuple(_intervals(dataset)),
        signals=tuple(_signals(dataset)),
        connections=tuple(
            ConnectionRow(*each.leaves, "up", *each.joins, "up", points=((each.name, "right"),))
            for each in turnouts
        ),
        non_routes=tuple(non_routes),
    )


def _direction(step: RouteIntervalRow) -> str:
    return "up" if step.to_m > step.from_m else "down"


def _intervals(dataset: Dataset) -> Iterator[IntervalRow]:
    """Each with its highest speed, and with a direction if all its routes run one way."""
    steps = defaultdict(list)
    for step in dataset.route_intervals:
        steps[step.interval].append(step)
    for row in dataset.intervals:
        directions = set(map(_direction, steps[row.interval]))
        speed = max((step.speed for step in steps[row.interval] if step.speed), default=None)
        yield replace(row, speed=speed, direction=directions.pop() if len(directions) == 1 else "")


def _signals(dataset: Dataset) -> list[SignalRow]:
    """A buffer goes by the name that arriving trains have for it. Its other name is only in `ends`."""
    intervals = {row.interval: row for row in dataset.intervals}
    buffers = {row.signal for row in dataset.ends if row.kind == "buffer"}
    steps = defaultdict(list)
    for step in dataset.route_intervals:
        steps[step.route].append(step)

    def at(name: str, step: RouteIntervalRow, m: int) -> SignalRow:
        row = intervals[step.interval]
        return SignalRow(name, row.line, row.track, m, "" if name in buffers else _direction(step))

    signals = set()
    for route in dataset.routes:
        first, last = steps[route.route][0], steps[route.route][-1]
        signals.add(at(route.to_signal, last, last.to_m))
        if route.from_signal not in buffers:
            signals.add(at(route.from_signal, first, first.from_m))
    return sorted(signals, key=lambda row: (row.line, row.track, row.m, row.direction))
