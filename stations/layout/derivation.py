"""From the layout's tables to its ways, with all that is wrong with them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from stations.dataset import Dataset, RouteIntervalRow, RouteRow
from stations.findings import Finding, numbers_of, tell
from stations.layout.checks import check_layout, span
from stations.layout.routes import NonRoutes, route_ids, route_row, step_rows
from stations.layout.track import DIRECTION, Layout, Leg
from stations.layout.ways import Endless, Search, Way
from stations.problems import Problem, Report
from stations.values import km_text


@dataclass(frozen=True)
class Derivation:
    """With any error there are no ways. `lost` lists the ways that can be no route."""

    layout: Layout
    errors: tuple[Finding, ...]
    ways: tuple[Way, ...] = ()
    lost: tuple[Finding, ...] = ()

    @cached_property
    def non_routes(self) -> NonRoutes:
        return NonRoutes(self.layout.dataset.non_routes)

    @cached_property
    def named(self) -> dict[str, Way]:
        """By route id, without those that the register says are no routes."""
        pairs = zip(route_ids(self.ways), self.ways, strict=True)
        return {name: way for name, way in pairs if not self.non_routes.of(way)}

    @property
    def routes(self) -> tuple[RouteRow, ...]:
        return tuple(route_row(name, way) for name, way in self.named.items())

    @property
    def steps(self) -> tuple[RouteIntervalRow, ...]:
        return tuple(step for name, way in self.named.items() for step in step_rows(self.layout, name, way))

    @property
    def problems(self) -> tuple[Problem, ...]:
        """The errors, or else the lost ways."""
        report = Report()
        tell(report, [*self.errors, *self.lost], numbers_of(self.layout.dataset))
        return report.errors or report.warnings


def derive(dataset: Dataset) -> Derivation:
    """Reads only the intervals, signals, connections, ends and non_routes."""
    layout = Layout(dataset)
    if errors := check_layout(layout):
        return Derivation(layout, tuple(errors))
    try:
        search = Search(layout)
    except Endless as error:
        return Derivation(layout, (error.finding,))
    lost = tuple({(id(each.row), each.code, *each.details.values()): each for each in search.lost}.values())
    if unused := [*_unused_connections(dataset, search.ways), *_unused_track(dataset, search.ways)]:
        return Derivation(layout, tuple(unused), lost=lost)
    return Derivation(layout, (), tuple(search.ways), lost)


def _unused_connections(dataset: Dataset, ways: list[Way]) -> Iterator[Finding]:
    used = {row for way in ways for row in way.connections}
    for row in dataset.connections:
        if row not in used:
            yield Finding("unused_connection", "connections", row, "km", km_text(row.m))


def _unused_track(dataset: Dataset, ways: list[Way]) -> Iterator[Finding]:
    runs = defaultdict(set)
    for way in ways:
        for leg in way.legs:
            for direction in ("", DIRECTION[leg.sign]):
                runs[leg.line, leg.track, direction].add((min(leg.start, leg.end), max(leg.start, leg.end)))
    waiting = {key: sorted(found, reverse=True) for key, found in runs.items()}
    reached: dict[tuple[str, str, str], int] = {}
    for row in sorted(dataset.intervals, key=lambda row: row.from_m):
        key = row.line, row.track, row.direction
        ahead, m = waiting.get(key, []), max(reached.get(key, row.from_m), row.from_m)
        while ahead and ahead[-1][0] <= m:
            m = max(m, ahead.pop()[1])
        reached[key] = m
        if m < row.to_m:
            unused = Leg(row.line, row.track, m, min(row.to_m, ahead[-1][0]) if ahead else row.to_m)
            yield Finding("unused_track", "intervals", row, "interval", row.interval, span(unused))
