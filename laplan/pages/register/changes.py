"""A draft's difference from the current revision, as table rows and as pictures."""

from collections.abc import Iterable
from typing import Any

from laplan.documents.diagrams import Window, line_diagram, track_diagram, window_around
from laplan.pages.register.tables import worded
from laplan.plans.network.railway import Railway
from laplan.plans.network.route_names import route_name
from laplan.register.review import Review
from stations.columns import Table
from stations.diff import TableDifference
from stations.values import row_text

ROWS_SHOWN, PLACES_SHOWN, LINES_SHOWN = 10, 3, 3
REACH = 700


def lines_of(found: TableDifference) -> list[tuple[Any, Any]]:
    """Each row before and after. What is lost comes first."""
    return [
        *((row, None) for row in found.removed),
        *((change.before, change.after) for change in found.changed),
        *((None, row) for row in found.added),
    ]


def cells_of(table: Table, before: Any, after: Any, was: Railway | None, now: Railway) -> dict[str, Any]:
    """A route is named as in the railway that has the row."""
    old, new = (row_text(table.columns, row) for row in (before or after, after or before))
    route, railway = getattr(after or before, "route", ""), now if after else was
    return {
        "kind": "kept"
        if before is after
        else "changed"
        if before and after
        else "added"
        if after
        else "removed",
        "route": route_name(railway, route) if route and railway else "",
        "cells": [
            (column, worded(column, one), worded(column, other))
            for column, one, other in zip(table.columns, old, new, strict=True)
        ],
    }


def tables_of(
    difference: Iterable[TableDifference], was: Railway | None, now: Railway, most: int = ROWS_SHOWN
) -> list[dict[str, Any]]:
    return [
        {
            "found": found,
            "lines": [cells_of(found.table, *line, was, now) for line in lines_of(found)[:most]],
            "is_cut": found.size > most,
        }
        for found in difference
    ]


def pictures_of(review: Review) -> dict[str, Any]:
    """The track around the first changes. Where all is new, or nothing has a place, the first lines whole."""
    railway, windows = review.railway, list[Window]()
    for line, m in _places(review) if review.current else ():
        if not any(each.line == line and each.low <= m <= each.high for each in windows):
            windows.append(window_around(railway, line, m, reach=REACH))
        if len(windows) > PLACES_SHOWN:
            break
    lines = [] if windows else list(railway.line_names)[:LINES_SHOWN]
    return {
        "places": [(each, track_diagram(railway, window=each)) for each in windows[:PLACES_SHOWN]],
        "has_more": len(windows) > PLACES_SHOWN,
        "lines": [line_diagram(railway, line, ()) for line in lines],
    }


def _places(review: Review) -> list[tuple[str, int]]:
    railway, places = review.railway, set[tuple[str, int]]()
    for found in review.difference.values():
        for row in (after or before for before, after in lines_of(found)):
            if found.table.name == "relay_groups":
                fed = railway.network.intervals_of_group.get(row.relay_group, ())
                places.update((each.line, each.low) for each in fed)
            elif found.table.name == "route_intervals" and row.interval in railway.intervals:
                places.add((railway.intervals[row.interval].line, row.from_m))
            elif found.table.name in ("intervals", "gradients", "transitions"):
                places.add((row.line, row.from_m))
            elif found.table.name in ("points", "stations", "signals", "connections"):
                places.add((row.line, row.m))
    with_track = {line for line, _track in railway.network.intervals_on_track}
    return sorted(place for place in places if place[0] in with_track)
