"""The braking table: a full grid that reaches the highest speed and never shrinks."""

from collections import defaultdict
from decimal import Decimal
from itertools import islice, pairwise

from stations import limits
from stations.fall_sign import as_read
from stations.problems import Report
from stations.records import Records

# BN1-172 table 11.2-1: the emergency braking distance to each target, from 120 km/h on a fall of 27.5 ‰.
TABLE_11_2_1 = {0: 1207, 30: 1123, 50: 1005, 70: 834}

Key = tuple[int, int, Decimal]


def check_braking(records: Records, report: Report) -> None:
    grid: dict[Key, tuple[int, int | None]] = {}
    is_whole = "braking" not in report.unreadable
    for record in records["braking"]:
        values = record.values
        if not {"from_speed", "to_speed", "fall"} <= values.keys():
            is_whole = False
        elif values["to_speed"] >= values["from_speed"]:
            report.error("does_not_slow", "braking", record.number, "to_speed", values["to_speed"])
        else:
            grid[values["from_speed"], values["to_speed"], values["fall"]] = (
                record.number,
                values.get("metres"),
            )
    if grid and is_whole:
        _check_full(grid, report)
        reach = max(key[0] for key in grid)
        highest = max((record.values.get("speed") or 0 for record in records["route_intervals"]), default=0)
        if reach < highest:
            report.error("braking_too_slow", "braking", None, "from_speed", reach, speed=highest)
    distances = {key: (number, metres) for key, (number, metres) in grid.items() if metres is not None}
    _check_growth(distances, report)
    for target, expected in TABLE_11_2_1.items():
        number, metres = distances.get((120, target, Decimal("27.5")), (0, expected))
        if metres != expected:
            report.warn("braking_disagrees", "braking", number, "metres", metres, expected=expected)


def _check_full(grid: dict[Key, tuple[int, int | None]], report: Report) -> None:
    speeds, targets, falls = ({key[axis] for key in grid} for axis in range(3))
    in_order = sorted(falls)
    missing = (
        {"speed": speed, "target": target, "fall": fall, "read": as_read(Decimal(fall))}
        for speed in sorted(speeds)
        for target in sorted(targets | TABLE_11_2_1.keys())
        if target < speed
        for fall in in_order
        if (speed, target, fall) not in grid
    )
    for details in islice(missing, limits.PROBLEMS_OF_A_KIND):
        report.error("braking_incomplete", "braking", None, "metres", **details)


def _check_growth(distances: dict[Key, tuple[int, int]], report: Report) -> None:
    """A higher speed, a lower target or a steeper fall never needs less room."""
    shrinking: dict[int, tuple[int, int, int]] = {}
    for axis in range(3):
        series = defaultdict(list)
        for key in distances:
            series[key[:axis] + key[axis + 1 :]].append(key)
        for keys in series.values():
            for easier, harder in pairwise(distances[key] for key in sorted(keys, reverse=axis == 1)):
                if harder[1] < easier[1]:
                    shrinking.setdefault(harder[0], (harder[1], *easier))
    for number, (metres, other, longer) in shrinking.items():
        report.error("braking_shrinks", "braking", number, "metres", metres, other=other, metres=longer)
