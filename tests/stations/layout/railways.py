"""Small railways, drawn in a few words. Places are metres, and every track is on line 1."""

from dataclasses import replace
from itertools import pairwise

from stations import dataset as rows
from stations.editing import apply_edits


def drawn(tracks, signals, connections="", points=False):
    """`tracks`: name → its cuts, or (cuts, direction). `signals`: "A 1 500 up; W 1 0", where one without a
    direction is a buffer. `connections`: "1 500 up 2 570 up 70 X=right", where metres may be "-"."""
    intervals = []
    for track, cuts in tracks.items():
        cuts, direction = cuts if isinstance(cuts, tuple) else (cuts, "")
        for low, high in pairwise(cuts):
            name = f"i{track}.{low}"
            row = rows.IntervalRow(name, "", "1", track.rstrip("'"), low, high, "HKT", name)
            intervals.append(replace(row, speed=120, direction=direction))
    posts = [rows.SignalRow(name, "1", track, int(m), *rest) for name, track, m, *rest in _entries(signals)]
    links = [
        rows.ConnectionRow(
            *("1", track, int(m), direction, "1", to_track, int(to_m), to_direction),
            None if metres == "-" else int(metres),
            tuple(tuple(lie.split("=")) for lie in lies),
        )
        for track, m, direction, to_track, to_m, to_direction, metres, *lies in _entries(connections)
    ]
    return rows.Dataset(
        lines=(rows.LineRow("1", "Banen"),),
        stations=(rows.StationRow("S", "Sted", "1", 0),),
        relay_houses=(rows.RelayHouseRow("H", "Hus", "S"),),
        relay_groups=tuple(
            rows.RelayGroupRow(row.interval, "H", str(index), "1", "HBL")
            for index, row in enumerate(intervals)
        ),
        intervals=tuple(intervals),
        routes=(),
        route_intervals=(),
        ends=tuple(rows.EndRow(row.signal, "buffer") for row in posts if not row.direction),
        points=tuple(
            rows.PointsRow(row.points[0][0], "S", "1", row.track, row.m)
            for row in links
            if points and row.points
        ),
        signals=tuple(posts),
        connections=tuple(links),
    )


def _entries(text):
    return [entry.split() for entry in text.split(";") if entry.strip()]


def reading_of(dataset):
    return apply_edits(dataset, {})


def imported(dataset):
    reading = reading_of(dataset)
    assert reading.errors == ()
    return reading.dataset


def without_layout(dataset):
    """As it would be typed with routes alone, each end with a second name."""
    ends = {row.signal: f"{row.signal}.out" for row in dataset.signals if not row.direction}
    starting = {row.from_signal for row in dataset.routes}
    return replace(
        dataset,
        signals=(),
        connections=(),
        intervals=tuple(replace(row, speed=None, direction="") for row in dataset.intervals),
        routes=tuple(replace(r, from_signal=ends.get(r.from_signal, r.from_signal)) for r in dataset.routes),
        ends=(*dataset.ends, *(rows.EndRow(ends[name], "buffer") for name in ends if name in starting)),
    )


def station():
    """Double track with a crossover and, two kilometres on, a longer loop beside track 1."""
    return drawn(
        {
            "1": [0, 700, 1400, 2100, 2800, 3500, 4200],
            "2": [0, 700, 1400, 2800, 4200],
            "3": [2900, 3200, 3440],
        },
        "W1 1 0; W2 2 0; E1 1 4200; E2 2 4200; A1 1 700 up; A2 2 700 up; B1 1 1400 down; B2 2 1400 down;"
        "C1 1 2100 up; D1 1 3500 down; U1 1 3300 up; U3 3 3300 up; N1 1 3000 down; N3 3 3000 down",
        "1 1000 up 2 1070 up 70 X=right; 1 2900 up 3 2900 up - L=left; 3 3440 up 1 3400 up - M=right",
        points=True,
    )


def changed(dataset, table, where, **cells):
    rows = getattr(dataset, table)
    matches = [all(getattr(row, name) == value for name, value in where.items()) for row in rows]
    assert any(matches)
    pairs = zip(rows, matches, strict=True)
    return replace(dataset, **{table: tuple(replace(row, **cells) if hit else row for row, hit in pairs)})


def without(dataset, *routes):
    return replace(
        dataset,
        routes=tuple(row for row in dataset.routes if row.route not in routes),
        route_intervals=tuple(row for row in dataset.route_intervals if row.route not in routes),
    )
