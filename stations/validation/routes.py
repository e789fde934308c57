"""Routes: each step fits its interval, and starts where the one before it ended."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass
from itertools import pairwise

from stations.dataset import IntervalRow, RelayGroupRow, RouteIntervalRow
from stations.problems import Report
from stations.records import Records
from stations.validation.rows import whole
from stations.values import km_text

STEPS = "route_intervals"


@dataclass(frozen=True, slots=True)
class Step:
    number: int
    row: RouteIntervalRow
    line: str

    @property
    def rises(self) -> bool:
        return self.row.to_m > self.row.from_m


def check_routes(records: Records, report: Report) -> None:
    """Within each route. `check_joins` goes from route to route."""
    ordered = _ordered(records, report)
    if STEPS in report.unreadable:
        return
    for steps in ordered.values():
        _check_order(steps, report, may_turn=bool(records["connections"]))
    named = {record.values.get("route") for record in records[STEPS]}
    for number, row in whole(records["routes"]):
        if row.route not in named:
            report.error("route_without_steps", "routes", number, "route", row.route)


def _ordered(records: Records, report: Report) -> dict[str, list[Step | None]]:
    intervals = {row.interval: row for _number, row in whole(records["intervals"])}
    groups = {row.relay_group: row for _number, row in whole(records["relay_groups"])}
    # None stands for a step that is already refused: nothing is said about its neighbours.
    routes: dict[str, dict[int | None, Step | None]] = defaultdict(dict)
    for record in records[STEPS]:
        step, interval = None, intervals.get(record.values.get("interval"))
        if record.row and interval:
            group = groups.get(interval.relay_group)
            check_speed(STEPS, record.number, record.row.speed, interval, group, report)
            if _is_within(record.number, record.row, interval, report):
                step = Step(record.number, record.row, interval.line)
        routes[record.values.get("route", "")][record.values.get("seq")] = step
    return {
        route: [steps[seq] for seq in sorted(steps, key=lambda seq: seq or 0)]
        for route, steps in routes.items()
        if None not in steps
    }


def _is_within(number: int, step: RouteIntervalRow, interval: IntervalRow, report: Report) -> bool:
    ends = {"from_km": step.from_m, "to_km": step.to_m}
    outside = [column for column, place in ends.items() if not interval.from_m <= place <= interval.to_m]
    for column in outside:
        details = {"interval": step.interval, "low": km_text(interval.from_m), "high": km_text(interval.to_m)}
        report.error("outside_interval", STEPS, number, column, km_text(ends[column]), **details)
    return not outside


def check_speed(
    table: str,
    number: int,
    speed: int | None,
    interval: IntervalRow,
    group: RelayGroupRow | None,
    report: Report,
) -> None:
    where = (table, number, "speed")
    if interval.system != "HKT":
        if speed is not None:
            report.error("speed_without_hkt", *where, speed, interval=interval.interval)
    elif speed is None:
        report.error("hkt_without_speed", *where, interval=interval.interval)
    elif group and group.code_30 is not None:
        codings = (group.code_30, group.code_50, group.code_70, group.code_90)
        if speed not in codings:
            shown = ", ".join(map(str, codings))
            report.error("speed_not_coded", *where, speed, group=group.relay_group, codings=shown)


def _check_order(steps: list[Step | None], report: Report, *, may_turn: bool) -> None:
    pairs = [(before, step) for before, step in pairwise(steps) if before and step]
    counts_by_one = any(step.row.seq - before.row.seq == 1 for before, step in pairs)
    for before, step in pairs:
        if before.line == step.line and not step.row.km_jump:
            if before.row.to_m != step.row.from_m:
                _gap(before, step, report)
                continue
            if before.rises != step.rises and not may_turn:
                report.warn("route_turns", STEPS, step.number, "to_km", km_text(step.row.to_m))
        if counts_by_one and step.row.seq - before.row.seq > 1:
            report.warn("step_skipped", STEPS, step.number, "seq", step.row.seq, other=before.row.seq)


def check_joins(records: Records, report: Report, but_at: Container[str] = ()) -> None:
    """Two different arrivals on a line are enough to fault any start, so no more are kept."""
    ordered = {} if STEPS in report.unreadable else _ordered(records, Report())
    routes = [(row, ordered[row.route]) for _number, row in whole(records["routes"]) if row.route in ordered]
    arrivals: dict[tuple[str, str], dict[int, Step]] = defaultdict(dict)
    for route, steps in routes:
        if (last := steps[-1]) and len(arrivals[route.to_signal, last.line]) < 2:
            arrivals[route.to_signal, last.line].setdefault(last.row.to_m, last)
    for route, steps in routes:
        if (first := steps[0]) and not first.row.km_jump and route.from_signal not in but_at:
            for place, before in arrivals[route.from_signal, first.line].items():
                if place != first.row.from_m:
                    _gap(before, first, report)
                    break


def _gap(before: Step, step: Step, report: Report) -> None:
    details = {
        "route": step.row.route,
        "before": before.row.route,
        "other": before.number,
        "km": km_text(before.row.to_m),
    }
    report.error("gap", STEPS, step.number, "from_km", km_text(step.row.from_m), **details)
