"""Seeded random walks, and the shortening of a trace that breaks a promise."""

from random import Random

from tests.simulation import forward
from tests.simulation.choices import random_step
from tests.simulation.scenarios import play
from tests.simulation.world import Broken

MISHAPS = (1, 0.4, 1, 0, 2)
"""How much goes wrong, by seed. One walk in five is routine work alone."""


def walk(sim, seed, steps, forward_every, lift_all=False):
    """The way forward is tried at every `forward_every`th step, counted across walks. Nothing stays."""
    random = Random(seed)
    with sim.branch():
        for number in range(1, steps + 1):
            with sim.tracing():
                step = random_step(sim, random, MISHAPS[seed % len(MISHAPS)])
            sim.do(step)
            if (seed * steps + number) % forward_every == 0:
                forward.check(sim, lift_all=lift_all and number == steps)


def replay(sim, trace):
    """What the steps break, if anything."""
    outcomes = sim.outcomes.copy()
    try:
        with sim.branch():
            play(sim, ";".join(trace), strict=False)
    except Broken as broken:
        return broken
    finally:
        sim.outcomes = outcomes
    return None


def shorten(sim, broken, has_time=lambda: True):
    """Drop steps for as long as the same promise breaks in the same way."""

    def attempt(trace):
        again = replay(sim, trace) if trace and has_time() else None
        same = again and (again.promise, again.code) == (broken.promise, broken.code)
        return again if same and len(again.trace) < len(broken.trace) else broken

    for name in reversed(dict.fromkeys(word for step in broken.trace for word in step.split()[1:2])):
        broken = attempt([step for step in broken.trace if name not in step.split()[1:]])
    for size in (8, 2, 1):
        for start in reversed(range(0, len(broken.trace) - 1, size)):
            broken = attempt(broken.trace[:start] + broken.trace[:-1][start + size :] + broken.trace[-1:])
    return broken
