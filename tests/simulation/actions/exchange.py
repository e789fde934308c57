"""A relay group is exchanged. The new one comes in any position, and is then set as Laplan says.

Both reports are sightings that no earlier test outlasts, which `promises/secured.py` holds Laplan to.
"""

from laplan.hkt.model import Position
from laplan.plans.models import RecordedPosition
from laplan.plans.onsite.due import position_due
from laplan.plans.services.exchange import report_exchange, report_new_group_set
from tests.simulation.actions.on_site import _arrived, _by_tablet, _say
from tests.simulation.actions.registry import action, need
from tests.simulation.rules import higher
from tests.simulation.world import Broken


@action
def exchange(sim, group, came, who="ann", how="direct"):
    earlier = sim.world.sightings.standing(group)
    recorded = None if any(each.exchanged for each in earlier) else sim.shown.positions.get(group)
    sighting = _stands(sim, group, Position(came), who, how)
    if how == "direct":
        told = report_exchange(actor=sim.technicians[who], relay_group=group, found=came)
        _arrived(sim.world, sighting)
        check_told(sim.world, group, told, recorded or Position.N_H)
    _by_tablet(sim, sighting, how, "exchange")


@action
def set_new(sim, group, who="ann", how="direct"):
    """Turn the new group to what its page shows, and label and log it."""
    need(group in still_to_set())
    told = position_due(group)
    check_told(sim.world, group, told, Position.N_H)
    sighting = _stands(sim, group, told, who, how)
    if how == "direct":
        report_new_group_set(
            actor=sim.technicians[who], relay_group=group, position=told, labelled=True, logged=True
        )
        _arrived(sim.world, sighting)
    _by_tablet(sim, sighting, how, "exchange_set")


def still_to_set():
    return sorted(RecordedPosition.objects.exclude(due="").values_list("relay_group", flat=True))


def check_told(world, group, told, recorded):
    """A new group is never to be set higher than the old one was recorded, or than a La needs."""
    if higher(told, recorded):
        raise Broken(3, "exchange_raises", f"The new {group} is to stand in {told}, above {recorded}.")
    for la in world.in_force():
        needed = (world.demands(la) or {}).get(group, Position.N_H)
        if not la.lifting and higher(told, needed):
            raise Broken(
                3, "exchange_too_high", f"The new {group} is to stand in {told}; {la} needs {needed}."
            )


def _stands(sim, group, position, who, how):
    sim.world.switches[group], sim.world.routine = position, False
    sighting = _say(sim, group, who, how)
    sighting.exchanged = True
    return sighting
