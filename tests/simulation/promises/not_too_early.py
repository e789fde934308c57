"""Promise 3: nothing is raised before its time."""

from tests.simulation import rules
from tests.simulation.promises import never_stuck
from tests.simulation.promises.secured import lacks
from tests.simulation.world import Broken

PROMPTS_TO_LIFT = ("superseded", "overdue", "ending")


def check(sim):
    """Nobody is prompted to lift a La whose successor is not ready."""
    waiting = {la.id: la for la in sim.world.in_force() if _unready_successor(sim, la)}
    for item in sim.shown.prompts(sim.planner) if waiting else ():
        for condition in item.conditions if item.kind in PROMPTS_TO_LIFT else ():
            if la := waiting.get(condition.pk):
                raise Broken(3, f"prompt_{item.kind}", f"The planner is asked to lift {la} too soon.")


def check_order(sim, plan, found, target):
    """A technician who found a group so has been told to turn it to `target`."""
    world, group = sim.world, found.group
    if plan.outdated and not plan.begun:
        raise Broken(3, "prolonged", f"{plan.name} began, although its La was prolonged since it was made.")
    if not rules.higher(target, found.position):
        return
    order = f"{plan.name} raises {group} from {found.position} to {target}"
    if not plan.is_lifting:
        raise Broken(3, "establishing_raises", f"{order}, and is no lifting.")
    if plan.not_before and world.now < plan.not_before:
        raise Broken(3, "before_its_time", f"{order} before {plan.not_before}.")
    for la in world.in_force():
        if la.id in plan.lifts:
            if successor := _unready_successor(sim, la, plan.lifts):
                raise Broken(3, "successor_not_ready", f"{order} before {successor} is secured and begun.")
        elif not la.lifting:
            never_stuck.check_held_down(world, la, group, target, order)
            after = world.sightings.positions() | {group: target}
            if group in rules.verdict(world.revision, la.ask, after).too_high:
                raise Broken(3, "still_needed", f"{order}, and {la} needs it lower.")


def _unready_successor(sim, la, lifted_with_it=()):
    for each in sim.world.successors(la):
        counts = each.signed and not each.lifting and each.id not in lifted_with_it
        if counts and (each.starts > sim.world.now or any(lacks(sim, each))):
            return each
    return None
