"""Promise 5: a La that cannot be calculated holds its groups down, is not secured, and blocks nothing.

That some sequence still leads on is tried in `forward.py`.
"""

from laplan.hkt.results import RefusalCode
from tests.simulation.rules import higher
from tests.simulation.world import Broken


def check(sim):
    world = sim.world
    for la in world.in_force():
        if world.demands(la) is not None:
            continue
        if sim.shown.is_secured(la):
            raise Broken(5, "secured_uncalculated", f"{la} cannot be calculated, and is secured.")
        raised = [
            group
            for group in la.held.keys() - la.let_go
            if group in la.accepted_on and higher(world.sightings.newest(group), la.accepted_on[group])
            if higher(world.sightings.newest(group), la.held[group])
        ]
        if raised and la.starts <= world.now and sim.shown.standing[la.id].protected:
            raise Broken(5, "raised_yet_protected", f"{la} is not red, with {raised} higher than accepted.")


def check_refusal(world, added, refusal):
    """The calculation may refuse a plan for the La that it adds, and for no other."""
    is_calculation = refusal.code in {code.value for code in RefusalCode}
    if is_calculation and (added is None or world.demands(added) is not None):
        raise Broken(5, "blocked", f"Another La stops the plan with {refusal.code}: {refusal.message}")


def check_held_down(world, la, group, target, order):
    if world.demands(la) is None and group in la.held and higher(target, la.held[group]):
        raise Broken(5, "let_go", f"{order}, which {la} holds and cannot be calculated.")
