"""Promise 4: the newest sighting stands, and none is lost."""

from laplan.hkt.model import Position
from tests.simulation.network import GROUPS
from tests.simulation.rules import higher
from tests.simulation.shown import Shown
from tests.simulation.world import Broken


def check(sim):
    """Where the order of the reports can be known, the two bounds on the recorded position are the same."""
    sightings = sim.world.sightings
    for group in GROUPS:
        recorded, newest = sim.shown.positions.get(group, Position.N_H), sightings.newest(group)
        if higher(newest, recorded):
            raise Broken(4, "sighting_lost", f"{group} was last seen in {newest}; recorded is {recorded}.")
        if recorded != newest and higher(recorded, sightings.highest_possible(group)):
            raise Broken(4, "older_stands", f"{group} is known to be in {newest}; recorded is {recorded}.")
        rose = higher(recorded, sim.before.positions.get(group, Position.N_H))
        if rose and not sim.shown.alerts and _is_a_surprise(sim, group):
            raise Broken(4, "not_alerted", f"{group} was reported higher, in {recorded}. No alert is open.")


def check_correction(sim, wrong, correction):
    """A mis-tap that is corrected to what was recorded before it leaves no cause to find."""
    told = sim.world.sightings.by_group[wrong.group]
    others = [each for each in told if each is not wrong and each is not correction]
    before = others[-1].position if others else Position.N_H
    undisturbed = all(wrong.known_to_follow(each) and each.event < wrong.event for each in others)
    if (
        not undisturbed
        or correction.position != before
        or any(not c.ordered_by for c in _changes(sim, wrong))
    ):
        return
    shown = Shown(sim.world)
    # An earlier mis-tap that a colleague's finding overtook keeps its cause.
    earlier = {each.position for each in others if each.withdrawn} - {wrong.position}
    left = [each for each in shown.deviations if each.is_open and each.relay_group == wrong.group]
    if any(earlier.isdisjoint((each.found, each.recorded)) for each in left):
        raise Broken(
            4, "cause_left", f"The mis-tap in {wrong.group} is corrected, and a cause is still open."
        )


def _changes(sim, wrong):
    return [each for each in sim.world.sightings.changes(wrong.group) if each is not wrong]


def _is_a_surprise(sim, group):
    """No plan ordered it, and it is not a correction that takes back a lower mis-tap, nor an exchange."""
    if any(
        each.exchanged and each.event > sim.before.last_event for each in sim.world.sightings.standing(group)
    ):
        return False
    ordered = any(la.lifting and group in la.let_go for la in sim.world.in_force())
    return sim.action != "correct" and not ordered and not sim.world.sightings.last_moved_by(group)
