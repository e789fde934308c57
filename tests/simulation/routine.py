"""What the people on a plan do next when all goes well."""

from laplan.plans.services.switching import still_to_lower
from tests.simulation.simulation import DONE


def next_step(sim, name):
    """None if the plan waits for nobody."""
    plan = sim.plan(name)
    match sim.shown.state(plan):
        case "draft":
            return f"sign {name}"
        case "awaiting_validation":
            return f"validate {name}"
        case "ready" | "switching":
            return _locking(sim, plan) or _switching(sim, name)
        case "awaiting_test":
            return _locking(sim, plan) or next_run(sim, name) or _accepting(sim, plan)
    return None


def next_run(sim, name):
    return next((f"run {name} {route.name}" for route in sim.sheet(name) if not route.passed), None)


def carry(sim, name, until="accepted", check=True):
    """Take a plan on to a state. Give `done`, or the code of the refusal that stopped it."""
    for _ in range(60):
        if sim.shown.state(sim.plan(name)) == until:
            return DONE
        step = next_step(sim, name)
        if step is None:
            return sim.shown.state(sim.plan(name))
        if (outcome := sim.do(step, check)) != DONE:
            return outcome
    return "endless"


def _locking(sim, plan):
    if plan.begun or all(la.lock_confirmed or not la.ask.locked_points for la in sim.world.held_by(plan)):
        return None
    return f"confirm_locks {plan.name}" if sim.world.lock else "lock"


def _switching(sim, name):
    left = [row for row in sim.rows(name) if not row.done]
    if not left:
        return f"sign_switching {name}"
    first = still_to_lower(left)
    row = min(left, key=lambda row: row.relay_group not in first)
    return f"{'turn' if row.found else 'find'} {name} {row.relay_group}"


def _accepting(sim, plan):
    unnoted = sim.stored(plan.name).deviations.filter(noted_at=None).exists()
    return f"{'note' if unnoted else 'accept'} {plan.name}"
