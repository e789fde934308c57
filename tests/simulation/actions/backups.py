"""The database goes back to a backup. The switches, the clock and the tablets do not."""

from copy import deepcopy
from datetime import timedelta

from django.db import transaction

from laplan.plans.services.restores import record_restore
from tests.simulation.actions.registry import action
from tests.simulation.shown import Shown, last_event

RESTORING = timedelta(minutes=10)


@action
def back_up(sim):
    sim.backup = transaction.savepoint(), deepcopy(sim.world)


@action
def restore_backup(sim):
    """The last backup, or one of this moment if there is none."""
    if sim.backup:
        savepoint, then = sim.backup
        transaction.savepoint_rollback(savepoint)
        sim.world = _as_backed_up(deepcopy(then), sim.world)
    sim.move_clock(RESTORING)
    sim.shown = Shown(sim.world).read_now()
    sim.world.restored_at, sim.world.routine = sim.world.step, False
    record_restore()


def _as_backed_up(world, present):
    """The account of what Laplan knew then, with all that is outside Laplan as it is now."""
    world.now, world.step, world.switches = present.now, present.step, present.switches
    world.told = {key: told for key, told in present.told.items() if key[0] in world.plans}
    world.unsent, world.mistaps = present.unsent, {}
    for report in (report for unsent in world.unsent.values() for report in unsent):
        report.sighting.had_seen = min(report.sighting.had_seen, last_event())  # The later events are lost.
        if report.plan and report.plan not in world.plans:
            report.kind, report.plan = "position", ""
    return world
