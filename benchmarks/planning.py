"""Calculating and storing a plan: as usual, on ten times the network, and through thirty crossovers."""

from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from itertools import islice
from unittest.mock import patch

from benchmarks import usual
from benchmarks.installations import Installations
from benchmarks.timing import medians, print_table, timed, verdict
from laplan.accounts.models import User
from laplan.demo.synthetic import LADDER
from laplan.plans.calculation.new_conditions import NewCondition
from laplan.plans.services import planning
from laplan.plans.signals import recorded

ROUNDS = 40
BEHIND_CROSSOVERS = {"line": LADDER, "track": "1", "from_m": 3_210, "to_m": 3_300, "speed": 30}


def create(la: NewCondition, watched: bool = False) -> float:
    """A draft reserves nothing, so each round meets the railway as the first did.

    The assessment of every La that ends a write costs the same on both sides, and would flatter the ratios.
    """
    planner = User.objects.get(username="planner")
    with nullcontext() if watched else patch.object(recorded, "send"):
        milliseconds, plan = timed(lambda: planning.create_plan(actor=planner, conditions=[la]))
    assert plan.groups.exists() and not plan.content["findings"]
    return milliseconds


def run(installations: Installations) -> None:
    with (
        installations.sqlite(usual.USUAL) as ordinary,
        installations.sqlite(usual.TEN_TIMES) as large,
        installations.sqlite(usual.CROSSOVERS) as ladder,
    ):
        places = list(islice(usual.seeded_la(3, ordinary.call(usual.main_lines)), ROUNDS + 1))

        def trial(installation, changes, watched, number):
            return installation.call(create, replace(places[number], **changes), watched)

        cases = {"usual": (ordinary, {}), "large": (large, {}), "ladder": (ladder, BEHIND_CROSSOVERS)}
        cases["whole"] = cases["usual"]
        times = medians(
            {
                (case, kind): partial(trial, installation, {"type": kind, **changes}, case == "whole")
                for kind in "ABC"
                for case, (installation, changes) in cases.items()
            },
            ROUNDS,
        )
    rows = []
    for kind in "ABC":
        base = times["usual", kind]
        large_ratio, ladder_ratio = times["large", kind] / base, times["ladder", kind] / base
        ratios = (f"{large_ratio:.2f}", verdict(large_ratio, 1.2), f"{ladder_ratio:.1f}")
        rows.append([kind, f"{times['whole', kind]:.1f}", f"{base:.1f}", *ratios, verdict(ladder_ratio, 4)])
    compared = ["Ten times the network", "Target", "Thirty crossovers", "Target"]
    print_table(["Type", "Whole write, ms", "The plan alone, ms", *compared], rows)
