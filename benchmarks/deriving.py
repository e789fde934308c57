"""Deriving the routes of made-up networks of two sizes from their layout."""

from collections.abc import Callable
from dataclasses import replace

from benchmarks.importing import SIZES
from benchmarks.installations import Installations, opened, sqlite_in
from benchmarks.timing import medians, print_table, timed, verdict
from laplan.demo.synthetic import network_of
from stations.layout import derive

MOST_TIMES = 15


def measure() -> dict[int, float]:
    def trial(intervals: int) -> Callable[[int], float]:
        dataset = replace(network_of(intervals), routes=(), route_intervals=())
        return lambda _round: timed(lambda: derive(dataset).steps)[0] / 1000

    return medians({intervals: trial(intervals) for intervals in SIZES}, rounds=3)


def run(installations: Installations) -> None:
    folder = installations.scratch / "deriving"
    folder.mkdir()
    with opened(sqlite_in(folder)) as installation:
        small, large = installation.call(measure).values()
    print_table(
        [*(f"{intervals:,}: s" for intervals in SIZES), "Ratio", "Target"],
        [[f"{small:.2f}", f"{large:.2f}", f"{large / small:.1f}", verdict(large / small, MOST_TIMES)]],
    )
