"""Calculating and storing a plan: as usual, on ten times the network, and through thirty crossovers."""

from dataclasses import replace
from functools import partial
from itertools import islice

from benchmarks import usual
from benchmarks.installations import Installations
from benchmarks.timing import medians, print_table, timed, verdict
from laplan.accounts.models import User
from laplan.demo.synthetic import LADDER
from laplan.plans.calculation.new_conditions import NewCondition
from laplan.plans.services import planning

ROUNDS = 40
BEHIND_CROSSOVERS = {"line": LADDER, "track": "1", "from_m": 3_210, "to_m": 3_300, "speed": 30}


def create(la: NewCondition) -> float:
    """A draft reserves nothing, so each round meets the railway as the first did."""
    planner = User.objects.get(username="planner")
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

        def trial(installation, changes, number):
            return installation.call(create, replace(places[number], **changes))

        cases = {"usual": (ordinary, {}), "large": (large, {}), "ladder": (ladder, BEHIND_CROSSOVERS)}
        times = medians(
            {
                (case, kind): partial(trial, installation, {"type": kind, **changes})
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
        rows.append([kind, f"{base:.1f}", *ratios, verdict(ladder_ratio, 5)])
    print_table(["Type", "Usual, ms", "Ten times the network", "Target", "Thirty crossovers", "Target"], rows)
