"""What Laplan is for: the running time that a La costs under types A, B and C, on the training network."""

from collections import defaultdict
from itertools import islice
from statistics import mean, median, quantiles

from benchmarks.installations import Installations
from benchmarks.timing import print_table
from benchmarks.usual import seeded_la
from laplan import crosscheck
from laplan.demo.network import MAIN, training_network
from laplan.hkt.calculator import calculate
from laplan.hkt.model import Condition, LaType, Request
from laplan.hkt.running_time import time_lost
from laplan.plans.network.railway import build_network

COUNT = 1_000
NOTICEABLE = 0.5
"""Seconds."""


def run(_installations: Installations) -> None:
    """Each La is alone on the railway, and counts for a train in its track's usual direction."""
    network = build_network(training_network())
    lost, groups = defaultdict(list), defaultdict(list)
    for la in islice(seeded_la(5, [MAIN]), COUNT):
        for kind in LaType:
            area = {"line": la.line, "track": la.track, "from_m": la.from_m, "to_m": la.to_m}
            request = Request((Condition(id="1", type=kind, speed=la.speed, **area),))
            settings = calculate(network, request).settings
            assert not crosscheck.check(network, request, settings)
            lost[kind].append(time_lost(network, request.conditions, {}, settings)[la.track == "2"])
            groups[kind].append(len(settings))

    rows = []
    for before, kind in zip([None, *LaType], LaType, strict=False):
        seconds = lost[kind]
        gains = [old - new for old, new in zip(lost[before], seconds, strict=True)] if before else []
        better, worse = (sum(sign * gain > NOTICEABLE for gain in gains) for sign in (1, -1))
        figures = (mean(seconds), median(seconds), quantiles(seconds, n=20)[-1], mean(groups[kind]))
        compared = f"{better} faster, {worse} slower than {before.value}" if before else ""
        rows.append([kind.value, *(f"{figure:.1f}" for figure in figures), compared])
    print_table(["Type", "Mean, s", "Median, s", "95th percentile, s", "Groups, mean", "La"], rows)
