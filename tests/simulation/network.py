"""The small railway, the places where a La may go, and the revisions that may be published.

km       0       1       2       3       4
track 1  |---A---|---B---|-+-C---|---D---|   west, then straight: towards higher km
                            \\ points 01      cross: from C into E
track 2  |--------F--------+------E------|   back: towards lower km
"""

from dataclasses import replace
from decimal import Decimal

from laplan.plans.network.railway import build_network
from stations import dataset as rows

LINE = "1"
POINTS = "01"
GROUPS = "ABCDEF"
TOP_SPEED = 120
CODINGS = (30, 60, 90, TOP_SPEED)

SPOTS = {
    # Type A needs B, C and D. Type B needs C and D on the level, and B too on a steep fall.
    "main": ("1", 2900, 2950),
    # Type A needs A and B, so it meets a La at `main` in B.
    "west": ("1", 1500, 1600),
    # Trains come from both sides. With `cross` omitted or the points locked, E is enough.
    "side": ("2", 3000, 3100),
}

_INTERVALS = {
    "a": ("1", 0, 1000),
    "b": ("1", 1000, 2000),
    "c": ("1", 2000, 3000),
    "d": ("1", 3000, 4000),
    "e": ("2", 2200, 4000),
    "f": ("2", 0, 2200),
}
_ROUTES = {
    "west": ("W1", "S", None, [("a", 0, 1000), ("b", 1000, 2000)]),
    "straight": ("S", "E1", "left", [("c", 2000, 3000), ("d", 3000, 4000)]),
    "cross": ("S", "E2", "right", [("c", 2000, 2200), ("e", 2200, 4000)]),
    "back": ("E2b", "W2", "left", [("e", 4000, 2200), ("f", 2200, 0)]),
}
_NEW_ROUTE = {"return": ("E1b", "Sb", "left", [("d", 4000, 3000), ("c", 3000, 2000)])}


def _braking():
    """Made up: seven seconds' delay, then even braking. From 120 to 30 it is 830 m on the level."""
    return tuple(
        rows.BrakingRow(
            speed,
            target,
            Decimal(fall),
            round(7 * speed / 3.6 + (speed**2 - target**2) / 3.6**2 / (2 * (0.873 - 0.00981 * fall))),
        )
        for speed in (30, 60, 90, TOP_SPEED)
        for target in (0, 30, 50, 70)
        if target < speed
        for fall in (0, 25, 35)
    )


def _dataset(routes=_ROUTES, fed_from=None, fall=0):
    fed_from = fed_from or {}
    signals = {signal for start, end, _, _ in routes.values() for signal in (start, end)}
    return rows.Dataset(
        lines=(rows.LineRow(LINE, "Prøvebanen"),),
        stations=(rows.StationRow("PR", "Prøveby", LINE, 2000),),
        relay_houses=(rows.RelayHouseRow("PR-R", "Relæhus Prøveby", "PR"),),
        relay_groups=tuple(
            rows.RelayGroupRow(group, "PR-R", "1", str(shelf), "HSS", *CODINGS)
            for shelf, group in enumerate(GROUPS, start=1)
        ),
        intervals=tuple(
            rows.IntervalRow(name, str(number), LINE, *place, "HKT", fed_from.get(name, name.upper()))
            for number, (name, place) in enumerate(_INTERVALS.items(), start=101)
        ),
        routes=tuple(
            rows.RouteRow(name, start, end, ((POINTS, lie),) if lie else ())
            for name, (start, end, lie, _) in routes.items()
        ),
        route_intervals=tuple(
            rows.RouteIntervalRow(name, seq, *step, TOP_SPEED)
            for name, (*_, steps) in routes.items()
            for seq, step in enumerate(steps, start=1)
        ),
        ends=tuple(rows.EndRow(signal, "buffer") for signal in sorted(signals - {"S"})),
        points=(rows.PointsRow(POINTS, "PR", LINE, "1", 2200, "1:9"),),
        gradients=(
            rows.GradientRow(LINE, "1", 0, 2300, Decimal(0)),
            rows.GradientRow(LINE, "1", 2300, 2900, Decimal(-fall)),
            rows.GradientRow(LINE, "1", 2900, 4000, Decimal(0)),
            rows.GradientRow(LINE, "2", 0, 4000, Decimal(0)),
        ),
        braking=_braking(),
    )


DATASETS = {
    "first": _dataset(),
    "new_route": _dataset(routes=_ROUTES | _NEW_ROUTE),
    "d_from_c": _dataset(fed_from={"d": "C"}),
    "d_from_f": _dataset(fed_from={"d": "F"}),
    "steeper": _dataset(fall=25),
    "fall_28": _dataset(fall=28),
    "no_gradients": replace(_dataset(), gradients=()),
}
NETWORKS = {name: build_network(dataset) for name, dataset in DATASETS.items()}
