"""Promise 1, on alarms: lost protection alarms at once, and routine work does not."""

from datetime import timedelta

from django.conf import settings

from tests.simulation.promises.secured import may_be_red, must_be_red
from tests.simulation.world import Broken


def check(sim):
    world, alarms = sim.world, sim.shown.alarms
    patience = timedelta(minutes=settings.ALARM_AFTER_MINUTES)
    earlier = {alert.pk for alert in sim.before.alerts}
    for alert in alarms:
        if alert.pk not in earlier:
            _check_cause(sim, alert, patience)

    for la in map(world.as_told, world.live()):
        own = [
            alert for alert in alarms if alert.condition_id in (la.id, None) or alert.kind == "test_failed"
        ]
        if not la.in_force and la.has_ended(world.now) and sim.action == "wait":
            _check_expired(sim, la)
        if own or world.alarm_closed or not must_be_red(sim, la) or la.id not in sim.before.standing:
            continue
        if sim.before.is_secured(la):
            raise Broken(1, "lost_without_alarm", f"{la} has lost its protection, and no alarm is open.")
        if not sim.before.standing[la.id].protected and world.now - sim.before.now > patience:
            raise Broken(1, "stalled_without_alarm", f"{la} has been red for hours, and no alarm is open.")


def _check_cause(sim, alert, patience):
    world = sim.world
    if alert.kind == "test_failed":
        if not world.suspect:
            raise Broken(1, "false_alarm", "A test is said to have failed, and no reading was too high.")
        return
    red = [la for la in world.promised() if alert.condition_id in (la.id, None) and may_be_red(sim, la)]
    if not red and world.lock != "faulty":
        raise Broken(1, "false_alarm", f"An alarm was raised for La no. {alert.condition_id}, with no cause.")
    on_its_way = all(
        la.accepted_on is None and la.progress_at and world.now - max(la.starts, la.progress_at) < patience
        for la in red
    )
    if world.routine and on_its_way:
        raise Broken(1, "early_alarm", f"{red[0]} is on its way, and alarms already.")


def _check_expired(sim, la):
    """A signed La that was never switched stops alarming at its end, and its planner is asked about it."""
    if any(alert.condition_id == la.id for alert in sim.shown.alarms):
        raise Broken(1, "alarm_after_end", f"{la} was never switched and is over, and still alarms.")
    plan = sim.world.plans[la.name]
    if la.signed and not any(
        item.plan and item.plan.pk == plan.id for item in sim.shown.prompts(sim.planner)
    ):
        raise Broken(1, "expired_unasked", f"{la} was never switched and is over. Its planner is not asked.")
