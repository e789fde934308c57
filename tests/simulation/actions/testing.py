"""The station master: readings, acceptance and locks."""

from laplan.demo.people import PASSWORD
from laplan.hkt.model import Position
from laplan.hkt.switches import information
from laplan.operations.locks import inspections
from laplan.operations.locks import services as locks
from laplan.plans.models import Method, PointLock
from laplan.plans.services import acceptance, approval, deviations, testing
from laplan.plans.services.driver_reports import report_reading
from tests.simulation.actions.registry import action, need
from tests.simulation.network import CODINGS, NETWORKS, POINTS, TOP_SPEED
from tests.simulation.promises import ahead

FULL_SPEED = str(TOP_SPEED)


@action
def run(sim, name, route, fault=""):
    """Read what the switches truly send along a route. With a fault, the first reading is `high` or `low`."""
    world = sim.world
    sheet = need([each for each in sim.sheet(name) if each.name == route])[0]
    method = min(sheet.outcomes, key=lambda method: sheet.outcomes[method] == "passed")
    expected = {line.step["interval"]: line.expected for line in sheet.lines if line.method == method}
    feeds = {interval: _feeder(world, interval) for interval in expected}
    readings = {
        interval: str(information(world.switches[group], TOP_SPEED, CODINGS))
        for interval, group in feeds.items()
    }
    if fault:
        readings[next(iter(readings))] = FULL_SPEED if fault == "high" else "La30"
    by_train = method == Method.TRAIN
    testing.record_readings(
        actor=sim.stationmaster if by_train else sim.technicians["ann"],
        plan=sim.stored(name),
        route=route,
        train="41235" if by_train else "",
        readings=readings,
    )
    if readings == expected:
        world.passed |= {(route, interval, group): world.step for interval, group in feeds.items()}
        world.full_speed = {place for place in world.full_speed if place[0] != route}
        world.suspect -= {(route, interval) for interval in readings}
    for interval, reading in readings.items():
        if reading != expected[interval]:
            _misread(sim, route, interval, reading)


@action
def driver_reports(sim, route, interval):
    """Full speed, whatever the plans are doing."""
    need(route in NETWORKS[sim.world.revision].routes)
    report_reading(actor=sim.stationmaster, route=route, interval=interval, reading=FULL_SPEED)
    _misread(sim, route, interval, FULL_SPEED)


@action
def note(sim, name):
    stored = sim.stored(name)
    deviations.note_deviations(actor=sim.stationmaster, plan=stored, digest=stored.digest)


@action
def accept(sim, name):
    world, plan, stored = sim.world, sim.plan(name), sim.stored(name)
    ending = [la for la in world.held_by(plan) if la.ends_old and la.accepted_on is None]
    open_causes = {each.relay_group for each in sim.shown.deviations if each.is_open}
    acceptance.accept(actor=sim.stationmaster, plan=stored, digest=stored.digest, password=PASSWORD)
    world.begin(plan)
    for la in world.held_by(plan):
        world.accept(la)
    for id in plan.lifts:
        world.las[id].gone = True
    ahead.check_endings(world, ending, open_causes)


@action
def lock(sim):
    locks.register_lock(
        actor=sim.stationmaster,
        points=POINTS,
        position="left",
        case="no_drive",
        branch="straight",
        owner_email="ejer@example.org",
        locked_by="Sikringstekniker",
        key_holders={"stationmaster": "Stationsbestyreren", "technician": "Sikringsteknikeren"},
    )
    sim.world.lock = "sound"


@action
def confirm_locks(sim, name):
    approval.confirm_locks(actor=sim.stationmaster, plan=sim.stored(name))
    for la in sim.world.held_by(sim.plan(name)):
        la.lock_confirmed = True


@action
def inspect(sim, result):
    """`result` is `sound` or `faulty`."""
    inspections.record_inspection(
        actor=sim.technicians["bo"],
        lock=_the_lock(),
        inspected_by="Sikringstekniker",
        in_order=result == "sound",
        remark="" if result == "sound" else "En bolt mangler",
    )
    sim.world.lock = result
    sim.world.routine &= result == "sound"


@action
def unlock(sim):
    locks.release_lock(actor=sim.stationmaster, lock=_the_lock())
    sim.world.lock = ""
    for la in sim.world.live():
        la.lock_confirmed = False


def _the_lock():
    return need(PointLock.objects.filter(released_at=None).first())


def _feeder(world, interval):
    return NETWORKS[world.revision].intervals[interval].group


def _misread(sim, route, interval, reading):
    world, group = sim.world, _feeder(sim.world, interval)
    world.routine = False
    if reading != "La30":
        world.suspect.add((route, interval))
    if reading == FULL_SPEED and world.sightings.highest_possible(group) != Position.N_H:
        world.full_speed.add((route, interval))
