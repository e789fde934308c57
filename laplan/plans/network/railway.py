"""One network, both as the register's rows and as the rules see it."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from laplan.hkt.model import Codings, Gradient, Interval, Network, RelayGroup, Route, Step, Transition
from stations.dataset import Dataset, IntervalRow, PointsRow, RelayGroupRow, RelayHouseRow, StationRow
from stations.slips import Survey


class Railway:
    """A dataset with look-ups by name. It needs no database."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset

    @cached_property
    def network(self) -> Network:
        return build_network(self.dataset)

    @cached_property
    def survey(self) -> Survey:
        return Survey(self.dataset)

    @cached_property
    def with_missing_ways(self) -> Network:
        """As if each way that the layout allows were a route."""
        return build_network(self.survey.completed())

    @cached_property
    def line_names(self) -> Mapping[str, str]:
        return {row.line: row.name for row in self.dataset.lines}

    @cached_property
    def station_names(self) -> Mapping[str, str]:
        return {row.station: row.name for row in self.dataset.stations}

    @cached_property
    def stations_on_line(self) -> Mapping[str, list[StationRow]]:
        """By rising km."""
        found: dict[str, list[StationRow]] = {line: [] for line in self.line_names}
        for row in sorted(self.dataset.stations, key=lambda row: (row.m, row.station)):
            found[row.line].append(row)
        return found

    @cached_property
    def relay_houses(self) -> Mapping[str, RelayHouseRow]:
        return {row.relay_house: row for row in self.dataset.relay_houses}

    @cached_property
    def relay_groups(self) -> Mapping[str, RelayGroupRow]:
        return {row.relay_group: row for row in self.dataset.relay_groups}

    @cached_property
    def intervals(self) -> Mapping[str, IntervalRow]:
        return {row.interval: row for row in self.dataset.intervals}

    @cached_property
    def points(self) -> Mapping[str, PointsRow]:
        return {row.points: row for row in self.dataset.points}


def build_network(dataset: Dataset) -> Network:
    intervals = {
        row.interval: Interval(
            row.interval,
            row.line,
            row.track,
            row.from_m,
            row.to_m,
            row.system,
            row.relay_group or None,
            row.la_limit,
        )
        for row in dataset.intervals
    }
    steps: dict[str, list[Step]] = defaultdict(list)
    for row in sorted(dataset.route_intervals, key=lambda row: row.seq):
        index = len(steps[row.route])
        steps[row.route].append(
            Step(row.route, index, intervals[row.interval], row.from_m, row.to_m, row.speed)
        )
    starts = second_names(dataset)
    routes = {
        row.route: Route(
            row.route,
            starts.get(row.from_signal, row.from_signal),
            row.to_signal,
            dict(row.points),
            tuple(steps[row.route]),
        )
        for row in dataset.routes
    }
    ends = {row.signal: row.kind for row in dataset.ends}
    named_points = {name for route in routes.values() for name in route.points}
    return Network(
        groups={row.relay_group: RelayGroup(row.relay_group, _codings(row)) for row in dataset.relay_groups},
        intervals=intervals,
        routes=routes,
        ends=ends | {second: ends[name] for name, second in starts.items()},
        points=frozenset(named_points | {row.points for row in dataset.points}),
        gradients=tuple(Gradient(r.line, r.track, r.from_m, r.to_m, r.permille) for r in dataset.gradients),
        braking={(row.from_speed, row.to_speed, row.fall): row.metres for row in dataset.braking},
        transitions=tuple(
            Transition(r.transition, r.line, r.track or None, r.boundary_m, r.from_m, r.to_m)
            for r in dataset.transitions
        ),
    )


def second_names(dataset: Dataset) -> dict[str, str]:
    """A track's end is no place to turn, so the routes that start there start from another name."""
    taken = {row.signal for row in dataset.signals} | {row.to_signal for row in dataset.routes}
    names = {}
    for row in dataset.signals:
        if not row.direction:
            names[row.signal] = f"{row.signal} out"
            while names[row.signal] in taken:
                names[row.signal] += "'"
    return names


def _codings(row: RelayGroupRow) -> Codings | None:
    if row.code_30 is None or row.code_50 is None or row.code_70 is None or row.code_90 is None:
        return None
    return (row.code_30, row.code_50, row.code_70, row.code_90)
