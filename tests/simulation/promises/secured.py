"""Promise 1: secured means that the evidence is there, and red means that trains can run too fast now."""

from tests.simulation import rules
from tests.simulation.shown import SECURED
from tests.simulation.world import Broken

NO_EVIDENCE = ("close", "acknowledge", "acknowledge_alert")


def check(sim):
    world, shown = sim.world, sim.shown
    for la in map(world.as_told, world.live()):
        standing = shown.standing[la.id]
        if standing.status in SECURED:
            if lack := next(lacks(sim, la), None):
                raise Broken(1, f"secured_{lack[0]}", f"{la} is {standing.status}, but {lack[1]}.")
            if standing.missing or not standing.protected:
                raise Broken(1, "secured_and_wanting", f"{la} is {standing.status}, and red or lacking.")
            if (standing.status == "overdue") != la.has_ended(world.now):
                raise Broken(1, "overdue", f"{la} is {standing.status}, and ends {la.ends}.")
        if standing.protected and (danger := must_be_red(sim, la)):
            raise Broken(1, f"not_red_{danger[0]}", f"{la} is shown as protected, but {danger[1]}.")
        if not standing.protected and not may_be_red(sim, la):
            codes = [str(each.code) for each in standing.missing]
            raise Broken(1, "red_without_cause", f"{la} is shown as not protected, lacking {codes}.")
        if sim.action in NO_EVIDENCE and _words(standing) != _words(sim.before.standing[la.id]):
            raise Broken(1, f"{sim.action}_changed_it", f"`{sim.action}` changed how {la} stands.")


def lacks(sim, la):
    """(code, sentence) for each piece of evidence that the La does not have."""
    world = sim.world
    verdict = rules.verdict(world.revision, la.ask, world.sightings.positions())
    if la.accepted_on is None:
        yield "unaccepted", "no station master has accepted it"
    if verdict.too_high or (verdict.out_of_sequence and not sim.is_turning()):
        yield "check_fails", f"the check fails on the newest sightings ({verdict})"
    for place in rules.steps_to_test(world.revision, la.ask, bool(world.lock)):
        route, interval, group = place
        if (route, interval) in world.full_speed:
            yield "read_too_high", f"full speed was read in {interval} on {route}"
        passed = max(world.passed.get(place, 0), la.begun_step if place in la.vouched else 0)
        if passed < max(la.begun_step, world.sightings.doubted_at(group), 1):
            yield "untested", f"{route} has no standing test of {interval}, fed from {group}"
    unsighted = world.unsighted(rules.groups_of(world.revision, la.ask))
    if unsighted and not (la.vouched and la.begun_step > world.restored_at):
        yield "unsighted", f"nobody has looked at {unsighted} since a backup was restored"
    if la.ask.type != "A" and not _is_validated(world, la):
        yield "unvalidated", f"no validator has signed its demands {world.demands(la)}"
    if la.ask.locked_points and world.lock != "sound":
        yield "lock", f"its lock is {world.lock or 'not registered'}"


def must_be_red(sim, la):
    """(code, sentence) if the promise leaves no doubt that the La is not protected."""
    world = sim.world
    waiting = la.signed and not la.has_ended(world.now)
    if la.starts > world.now or not (la.in_force or waiting):
        return None
    verdict = rules.verdict(world.revision, la.ask, world.sightings.positions())
    if too_high := verdict.too_high - la.let_go:
        return "check_fails", f"{sorted(too_high)} let trains run too fast"
    if not la.in_force or la.let_go:
        return None
    if verdict.out_of_sequence and not sim.is_turning():
        return "sequence", "trains meet La, normal, La"
    for route, interval, _ in rules.steps_to_test(world.revision, la.ask, bool(world.lock)):
        if (route, interval) in world.full_speed:
            return "read_too_high", f"full speed was read in {interval} on {route}"
    if la.ask.locked_points and world.lock == "faulty":
        return "lock", "its lock has failed"
    return None


def may_be_red(sim, la):
    """Whether anything that Laplan knows is a cause for red."""
    world, positions = sim.world, sim.shown.positions
    if la.starts > world.now:
        return False
    verdict = rules.verdict(world.revision, la.ask, positions)
    too_high = {group for group in verdict.too_high if not _raised_by_own_lifting(sim, la, group)}
    if too_high or (verdict.out_of_sequence and not (world.routine and sim.is_turning())):
        return True
    if world.suspect or (la.ask.locked_points and world.lock != "sound"):
        return True
    if rules.is_too_steep(world.revision, la.ask):
        return True
    if world.demands(la) is None:
        return la.accepted_on is None or any(
            rules.higher(positions.get(group, rules.Position.N_H), accepted)
            and not _raised_by_own_lifting(sim, la, group)
            for group, accepted in la.accepted_on.items()
        )
    return False


def _raised_by_own_lifting(sim, la, group):
    sightings = sim.world.sightings
    in_doubt = sightings.highest_possible(group) != sightings.newest(group)
    found_otherwise = sightings.doubted_at(group) > la.begun_step  # The lifting may merely have lowered it.
    by_lifting = bool(la.lifting) and sightings.last_moved_by(group) == la.lifting
    return by_lifting and not in_doubt and not found_otherwise


def _is_validated(world, la):
    """Demands that have only become easier since they were signed still count."""
    now = world.demands(la) or {}
    return any(
        all(group in signed and not rules.higher(signed[group], now[group]) for group in now)
        for signed in la.validated.values()
    )


def _words(standing):
    return standing.status, standing.protected, [each.code for each in standing.missing]
