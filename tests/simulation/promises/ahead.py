"""Plans that are made ahead, and tightenings that take one plan."""

from tests.simulation import rules
from tests.simulation.shown import is_lifted
from tests.simulation.world import HOUR, Broken

TO_CARRY_ON = ("validate", "switch", "locks")
TO_MEND = ("stale", "replan")


def check(sim):
    """A signed plan that has met another La is its planner's, unless that La ends in time."""
    world = sim.world
    for plan in world.plans.values():
        if plan.begun or sim.shown.state(plan) not in ("awaiting_validation", "ready"):
            continue
        # A refused finding is recorded all the same, and may put back what made the plan stale.
        refused = sim.outcome == "stale" and sim.shown.positions == sim.before.positions
        if refused and sim.trace[-1].split()[1] == plan.name:
            _check_taken_back(sim, plan, "it was refused as stale")
        elif plan.adds:
            _check_meeting(sim, plan, world.las[plan.adds])
    if sim.outcome == "waiting_for_lifting" and sim.action != "send":
        plan = sim.plan(sim.trace[-1].split()[1])
        starts = world.las[plan.adds].starts if plan.adds else plan.not_before
        if not any(starts and la.has_ended(starts) for la in _unnamed(world, plan)):
            raise Broken(5, "waits_for_nothing", f"{plan.name} waits, and no La ends before it starts.")


def _check_meeting(sim, plan, la):
    world, others = sim.world, _unnamed(sim.world, plan)
    in_time = world.now < la.starts - 2 * HOUR
    lasting = [each for each in others if not (in_time and each.has_ended(la.starts))]
    if met := [each for each in lasting if _share_a_group(world, la, each)]:
        _check_taken_back(sim, plan, f"{met[0]} is in force in its groups")
    elif not lasting and plan.on_bare_track and world.routine and "stale" in _tasks(sim, sim.planner, plan):
        raise Broken(5, "stale_without_cause", f"{plan.name} is stale, and every La near it ends in time.")


def _check_taken_back(sim, plan, why):
    for user in (sim.validator, sim.technicians["ann"]):
        if _tasks(sim, user, plan).intersection(TO_CARRY_ON):
            raise Broken(1, "stale_yet_offered", f"{plan.name} is offered to {user.username}, but {why}.")
    if _tasks(sim, sim.planner, plan).isdisjoint(TO_MEND):
        raise Broken(1, "stale_unasked", f"The planner is not asked about {plan.name}, but {why}.")


def check_endings(world, accepted, open_causes):
    """After the first acceptance of La that are to end their predecessors. Several may have the same."""
    for old in [la for la in world.las.values() if not la.gone]:
        if successors := [new for new in accepted if new.predecessor == old.id]:
            tighter = [new for new in successors if _is_tighter(world, new, old)]
            old.gone = is_lifted(old)
            if old.gone and not any(open_causes.isdisjoint(world.demands(new)) for new in tighter):
                raise Broken(2, "ended_without_lifting", f"{old} has ended, and no successor allows that.")
            if tighter and not open_causes and not old.gone:
                raise Broken(
                    3, "not_ended", f"{tighter[0]} is an accepted tightening, and {old} has not ended."
                )


def _is_tighter(world, new, old):
    """Here the two share their area."""
    ours, theirs = world.demands(new), world.demands(old)
    lasts = new.ends is None or (old.ends is not None and old.ends <= max(new.ends, world.now))
    wholly = new.ask.speed <= old.ask.speed and new.starts <= max(old.starts, world.now) and lasts
    return (
        wholly
        and None not in (ours, theirs)
        and all(group in ours and not rules.higher(ours[group], theirs[group]) for group in theirs)
    )


def _unnamed(world, plan):
    return [la for la in world.in_force() if la.id not in (*plan.continues, *plan.lifts)]


def _share_a_group(world, one, other):
    return not (world.demands(one) or {}).keys().isdisjoint(world.demands(other) or {})


def _tasks(sim, user, plan):
    return {item.kind for item in sim.shown.prompts(user) if item.plan and item.plan.pk == plan.id}
