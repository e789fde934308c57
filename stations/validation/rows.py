"""What must hold within and between the rows of stations, groups, intervals, gradients and transitions."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from stations.names import without_zeros
from stations.problems import Report
from stations.records import Record, Records
from stations.values import km_text

CODINGS = ("code_30", "code_50", "code_70", "code_90")


def whole(records: list[Record]) -> Iterator[tuple[int, Any]]:
    """The number and row of each record that has no refused cell."""
    return ((record.number, record.row) for record in records if record.row)


def check_stations(records: Records, report: Report) -> None:
    names: dict[str, str] = {}
    for number, row in whole(records["stations"]):
        name = names.setdefault(row.station, row.name)
        if name != row.name:
            report.error("two_names", "stations", number, "name", row.name, other=name)
        if (row.from_m is None) != (row.to_m is None):
            report.error("one_limit", "stations", number, "from_km" if row.from_m is None else "to_km")
        elif row.from_m is not None and not row.from_m <= row.m <= row.to_m:
            report.error("outside_range", "stations", number, "km", km_text(row.m))


def check_relay_groups(records: Records, report: Report) -> None:
    places: dict[tuple[str, str, str], Record] = {}
    for record in records["relay_groups"]:
        values, where = record.values, ("relay_groups", record.number)
        if {"relay_group", "relay_house", "field", "shelf"} <= values.keys():
            place = (values["relay_house"], without_zeros(values["field"]), without_zeros(values["shelf"]))
            first = places.setdefault(place, record)
            if first is not record:
                other = first.values["relay_group"]
                shown = f"{values['field']}.{values['shelf']}"
                report.error("same_place", *where, "field + shelf", shown, group=other, other=first.number)
        if not set(CODINGS) <= values.keys():
            continue
        empty = [name for name in CODINGS if values[name] is None]
        if empty and len(empty) < len(CODINGS):
            report.error("some_codings", *where, empty[0])
            record.row = None
        elif not empty:
            for lower, higher in pairwise(CODINGS):
                if values[higher] < values[lower]:
                    report.error("falling_codings", *where, higher, values[higher], other=lower)
                    record.row = None


def check_intervals(records: Records, report: Report) -> None:
    for record in records["intervals"]:
        system, group = record.values.get("system"), record.values.get("relay_group")
        if system == "HKT" and group == "":
            report.error("hkt_without_group", "intervals", record.number, "relay_group")
        elif system not in ("HKT", None) and group:
            report.error("group_without_hkt", "intervals", record.number, "relay_group", group)


def check_gradients(records: Records, report: Report) -> None:
    """One sweep a track. The two furthest-reaching rows that differ stand for all that came before."""
    tracks = defaultdict(list)
    for number, row in whole(records["gradients"]):
        tracks[row.line, row.track].append((number, row))
    for rows in tracks.values():
        furthest: list[tuple[int, Any]] = []
        for number, row in sorted(rows, key=lambda pair: pair[1].from_m):
            for other_number, other in furthest:
                if other.to_m > row.from_m and other.permille != row.permille:
                    place = km_text(row.from_m)
                    report.error(
                        "gradients_disagree",
                        "gradients",
                        number,
                        "permille",
                        row.permille,
                        other=other_number,
                        km=place,
                    )
                    break
            first, *rest = sorted([*furthest, (number, row)], key=lambda pair: -pair[1].to_m)
            furthest = [first, *[pair for pair in rest if pair[1].permille != first[1].permille][:1]]


def check_transitions(records: Records, report: Report) -> None:
    for number, row in whole(records["transitions"]):
        if not row.from_m <= row.boundary_m <= row.to_m:
            report.error("outside_range", "transitions", number, "boundary_km", km_text(row.boundary_m))
