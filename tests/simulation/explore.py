"""`make explore`: every order of actions for two La, then random walks. See docs/simulation.md."""

import argparse
import gc
import multiprocessing
import os
import sys
import time
from collections import Counter

SHORTENING_SECONDS = 60
WALKS_IN_A_BATCH = 20


def main():
    options = _options()
    _set_up_django()
    if options.replay:
        return _replay(options.replay)

    from tests.simulation.orders import STARTS

    outcomes, findings = Counter(), []
    with multiprocessing.get_context("fork").Pool(options.processes) as pool:
        if options.minutes:
            rounds = -(-len(STARTS) // options.processes)
            jobs = [(start, options.minutes * 60 / rounds) for start in STARTS]
            for result, counted in pool.imap(_search, jobs):
                print(
                    f"From {result.start}: every order to depth {result.depth}; {result.states} states, "
                    f"{result.steps} steps, {result.ways_forward} ways forward, "
                    f"{len(result.findings)} broken",
                    flush=True,
                )
                outcomes += counted
                findings += result.findings
        if options.steps:
            outcomes += _walk_all(pool, options, findings)
        _print_outcomes(outcomes)
        kinds = _shortest_of_each_kind(findings)
        for broken in pool.imap(_shorten, kinds):
            times = sum((each.promise, each.code) == (broken.promise, broken.code) for each in findings)
            print(f"\nPromise {broken.promise}, {broken.code} ({times} times): {broken.detail}")
            print(f"  make explore ARGS=\"--replay '{'; '.join(broken.trace)}'\"", flush=True)

    from tests.simulation.simulation import never_done

    idle = never_done(outcomes) if options.steps else []
    print(f"\n{len(kinds)} kinds of finding. Actions that never succeeded: {', '.join(idle) or 'none'}.")
    return 1 if kinds or idle else 0


def _options():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--minutes", type=float, default=10, help="for every order of actions; 0 leaves it out"
    )
    parser.add_argument("--steps", type=int, default=100_000, help="random steps, at least")
    parser.add_argument("--length", type=int, default=100, help="steps in a walk")
    parser.add_argument("--forward-every", type=int, default=500, help="steps between ways forward")
    parser.add_argument("--seed", type=int, default=0, help="of the first walk")
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    parser.add_argument("--replay", metavar="TRACE", help="take these steps, parted by semicolons, and stop")
    return parser.parse_args()


def _set_up_django():
    """With an SQLite database in memory, of which each forked process gets a copy."""
    import django
    from django.conf import settings
    from django.core.management import call_command

    os.environ |= {"DJANGO_SETTINGS_MODULE": "tests.settings", "DATABASE_URL": ""}
    settings.DATABASES["default"] |= {"NAME": ":memory:", "CONN_HEALTH_CHECKS": False}
    django.setup()
    call_command("migrate", verbosity=0)
    gc.set_threshold(50_000, 20, 100)


def _search(job):
    from tests.simulation.orders import search
    from tests.simulation.simulation import simulation

    with simulation(thorough=False) as sim:
        return search(sim, *job), sim.outcomes


def _walk_all(pool, options, findings):
    """A walk ends where a promise breaks, so more are taken until the steps are made up."""
    from tests.simulation.simulation import steps_in

    outcomes, seconds, seed = Counter(), 0, options.seed
    while (left := options.steps - steps_in(outcomes)) > 0:
        seeds = range(seed, seed - (-left // options.length))
        size = min(WALKS_IN_A_BATCH, -(-len(seeds) // options.processes))
        jobs = [(seeds[at : at + size], options) for at in range(0, len(seeds), size)]
        for counted, broken, spent in pool.imap_unordered(_walk, jobs):
            outcomes += counted
            findings += broken
            seconds += spent
            print(f"  {steps_in(outcomes)} steps, {len(findings)} broken", file=sys.stderr, flush=True)
        seed = seeds.stop
    print(
        f"{steps_in(outcomes)} random steps in the walks {options.seed} to {seed - 1}, with the way forward "
        f"tried every {options.forward_every} steps: {steps_in(outcomes) / seconds:.1f} steps a CPU-second"
    )
    return outcomes


def _walk(job):
    from tests.simulation.simulation import simulation
    from tests.simulation.walks import walk
    from tests.simulation.world import Broken

    (seeds, options), findings, began = job, [], time.process_time()
    with simulation(thorough=False) as sim:
        for seed in seeds:
            try:
                walk(sim, seed, options.length, options.forward_every)
            except Broken as broken:
                findings.append(broken)
                print(f"  walk {seed}: {broken.code}. {broken.detail}", file=sys.stderr, flush=True)
    return sim.outcomes, findings, time.process_time() - began


def _shortest_of_each_kind(findings):
    longest_first = sorted(findings, key=lambda broken: -len(broken.trace))
    return [broken for _, broken in sorted({(b.promise, b.code): b for b in longest_first}.items())]


def _shorten(broken):
    from tests.simulation.simulation import simulation
    from tests.simulation.walks import shorten

    deadline = time.monotonic() + SHORTENING_SECONDS
    with simulation(thorough=False) as sim:
        return shorten(sim, broken, lambda: time.monotonic() < deadline)


def _replay(trace):
    from tests.simulation.scenarios import play
    from tests.simulation.simulation import simulation

    with simulation() as sim:
        for step in trace.split(";"):
            outcome = play(sim, step, strict=False)
            standing = [_in_words(la, sim.shown.standing[la.id]) for la in sim.world.live()]
            print(f"{step.strip():36} {outcome:20} {', '.join(standing)}")
    return 0


def _in_words(la, standing):
    missing = " ".join(each.code for each in standing.missing)
    return f"{la.name} {standing.status}{'' if standing.protected else ' RED'} [{missing}]"


def _print_outcomes(outcomes):
    from tests.simulation.simulation import DONE

    print(f"\n{'action':16}{'done':>7}  refused")
    for action in sorted({action for action, _ in outcomes}):
        refused = [f"{code} {n}" for (a, code), n in outcomes.most_common() if a == action and code != DONE]
        print(f"{action:16}{outcomes[action, DONE]:7}  {', '.join(refused)}")


if __name__ == "__main__":
    sys.exit(main())
