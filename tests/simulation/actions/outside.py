"""The register, the coordinator and the clock."""

from laplan.operations.tasks import tick
from laplan.plans.services import alerts
from laplan.register import publishing
from tests.simulation.actions.registry import action, need
from tests.simulation.network import DATASETS
from tests.simulation.shown import ALARMS
from tests.simulation.world import WAITS


@action
def revise(sim, revision):
    need(revision != sim.world.revision)
    publishing.load_network(actor=sim.admin, dataset=DATASETS[revision], warnings=())
    sim.world.revision = revision
    sim.world.routine = False


@action
def close(sim, kind):
    """The oldest open alert of the kind."""
    alert = need([each for each in sim.shown.alerts if each.kind == kind])[-1]
    alerts.close_alert(actor=sim.coordinator, alert=alert, note="Set")
    sim.world.alarm_closed |= kind in ALARMS


@action
def acknowledge(sim, name):
    alerts.acknowledge_plan(actor=sim.coordinator, plan=sim.stored(name))


@action
def acknowledge_alert(sim):
    """The oldest notification of one that the coordinator has not acknowledged."""
    alerts.acknowledge(actor=sim.coordinator, notifications=[need(sim.shown.unread_alert(sim.coordinator))])


@action
def wait(sim, how_long):
    sim.move_clock(WAITS[how_long])
    tick()
