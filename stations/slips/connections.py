"""Connections that the layout allows, but that are unlike the rest of their line."""

from collections import defaultdict
from collections.abc import Iterator

from stations.dataset import ConnectionRow
from stations.findings import Finding
from stations.layout.track import Layout, places_of
from stations.values import km_text

MOST_KM_APART = 300
"""Metres between a connection's two places, where the tracks of a line share their km."""

SLACK = 50
"""Metres. A drawing may give the points' toe, middle or heel."""


def odd_ones(layout: Layout) -> Iterator[Finding]:
    """Only where nearly all of a line's turnouts keep direction and km: tracks may have km of their own."""
    lines = defaultdict(list)
    for row in layout.dataset.connections:
        if row.line == row.to_line and row.points:
            lines[row.line].append(row)
    for rows in lines.values():
        odd = [row for row in rows if not _is_usual(row)]
        if len(rows) >= 3 and len(odd) <= max(1, len(rows) // 10):
            for row in odd:
                intervals = frozenset().union(*map(layout.intervals_at, places_of(row)))
                yield Finding(
                    "connection_odd", "connections", row, "km", km_text(row.m), {}, intervals, False
                )


def _is_usual(row: ConnectionRow) -> bool:
    apart = abs(row.to_m - row.m)
    is_beside = row.track != row.to_track and row.direction == row.to_direction
    return (
        is_beside
        and apart <= max(MOST_KM_APART, row.metres or 0)
        and (row.metres or 0) <= 2 * apart + 2 * SLACK
    )
