"""Two technicians, and whoever else touches a switch.

Ann's tablet numbers its reports and knows the last event that it saw, but its clock is slow. Bo's gives only
the time. A report goes `direct` to its service, `online` through the tablet, or waits there `offline`.
`tapped` is a position entered by mistake.
"""

from datetime import timedelta

from laplan.demo.people import PASSWORD
from laplan.errors import Conflict
from laplan.hkt.model import Position
from laplan.hkt.switches import lowest
from laplan.plans.services import deviations, reports, switching
from tests.simulation.actions.registry import action, need
from tests.simulation.promises import newest_stands, not_too_early
from tests.simulation.shown import last_event
from tests.simulation.sightings import Sighting
from tests.simulation.world import Report

ANNS_CLOCK = timedelta(minutes=-20)


@action
def find(sim, name, group, who="ann", how="direct", tapped=None):
    """Enter how a group on a plan stands, and be told what to turn it to."""
    world, plan, stored = sim.world, sim.plan(name), sim.stored(name)
    if how == "offline":
        need(not plan.is_lifting)  # A tablet raises nothing without a connection.
        planned = Position(need(sim.row(name, group)).planned)
    sighting = _say(sim, group, who, how, tapped)
    if how == "direct":
        try:
            row = switching.report_found(
                actor=sim.technicians[who], plan=stored, relay_group=group, found=sighting.position
            )
        finally:
            _arrived(world, sighting)
        _begin_turning(sim, plan, sighting, row.target)
    elif how == "offline":
        world.told[name, group] = lowest(planned, sighting.position)
    _by_tablet(sim, sighting, how, "found", name)


@action
def turn(sim, name, group, who="ann", how="direct"):
    """Turn the group as told, whatever has become of the plan since, and report it."""
    world, stored = sim.world, sim.stored(name)
    target = world.told.pop((name, group), None) or Position(need(need(sim.row(name, group)).target))
    world.switches[group] = target
    sighting = _say(sim, group, who, how)
    if how == "direct":
        routine, world.routine = world.routine, False
        try:
            switching.report_switched(
                actor=sim.technicians[who],
                plan=stored,
                relay_group=group,
                position=target,
                labelled=True,
                logged=True,
            )
        finally:
            _arrived(world, sighting)
        world.routine = routine
        _turned(world, sim.plan(name), sighting)
    _by_tablet(sim, sighting, how, "switch", name)


@action
def sign_switching(sim, name):
    stored = sim.stored(name)
    switching.sign_switching(
        actor=sim.technicians["ann"], plan=stored, digest=stored.digest, password=PASSWORD
    )


@action
def look(sim, group, who="ann", how="direct", tapped=None):
    """Report a position outside any plan."""
    sighting = _say(sim, group, who, how, tapped)
    if how == "direct":
        deviations.report_position(actor=sim.technicians[who], relay_group=group, position=sighting.position)
        _arrived(sim.world, sighting)
    _by_tablet(sim, sighting, how, "position")


@action
def correct(sim, who):
    """Withdraw a mis-tap, and say how the group stands."""
    wrong = need(sim.world.mistaps.get(who))
    need(wrong.event)
    sighting = _say(sim, wrong.group, who, "online")
    _deliver(sim, Report(sighting, "position", "", sim.world.now, sighting.had_seen), correction=True)
    wrong.withdrawn = True
    sim.world.told = {key: told for key, told in sim.world.told.items() if key[1] != wrong.group}
    newest_stands.check_correction(sim, wrong, sighting)


@action
def send(sim, who, which):
    """The `first` or the `last` of a tablet's unsent reports gets through."""
    report = need(sim.world.unsent[who]).pop(0 if which == "first" else -1)
    if sim.world.mistaps.get(who) is not report.sighting:
        sim.world.mistaps.pop(who, None)
    _deliver(sim, report)


@action
def meddle(sim, group, position):
    """Someone turns a switch and tells nobody."""
    sim.world.switches[group] = Position(position)
    sim.world.routine = False


def _say(sim, group, who, how, tapped=None):
    world = sim.world
    sighting = Sighting(group, Position(tapped or world.switches[group]), world.step, who)
    if how == "direct":
        sighting.had_seen = sim.shown.last_event
    elif who == "ann":
        waiting = world.unsent[who] if how == "offline" else []
        sighting.sequenced = True
        sighting.had_seen = waiting[-1].sighting.had_seen if waiting else sim.shown.last_event
    world.mistaps.pop(who, None)
    if sighting.position != world.switches[group]:
        world.mistaps[who] = sighting
    if how != "direct" or who in world.mistaps:
        world.routine = False
    return sighting


def _by_tablet(sim, sighting, how, kind, plan=""):
    report = Report(sighting, kind, plan, sim.world.now, sighting.had_seen)
    if how == "offline":
        waiting = sim.world.unsent[sighting.who]
        if waiting:
            report.seen_event = waiting[-1].seen_event
        waiting.append(report)
    elif how == "online":
        _deliver(sim, report)


def _deliver(sim, report, **more):
    sighting = report.sighting
    if sighting.sequenced:
        more |= {"device": "anns-tablet", "sequence": sighting.step, "seen_event": report.seen_event}
    answer = reports.deliver(
        actor=sim.technicians[sighting.who],
        key=f"report-{sighting.step}",
        kind=report.kind,
        relay_group=sighting.group,
        position=sighting.position,
        plan=sim.stored(report.plan) if report.plan else None,
        labelled=True,
        logged=True,
        made_at=report.made_at + (ANNS_CLOCK if sighting.sequenced else timedelta()),
        **more,
    )
    _arrived(sim.world, sighting)
    if not report.plan:
        return
    plan = sim.plan(report.plan)
    if answer.outcome != "applied":
        raise Conflict(answer.code or answer.outcome, "The plan did not take the report.")
    if report.kind == "switch":
        _turned(sim.world, plan, sighting)
    elif sighting.step == sim.world.step:
        _begin_turning(sim, plan, sighting, answer.target)
    else:
        sim.world.begin(plan)


def _arrived(world, sighting):
    sighting.event = last_event()
    world.sightings.add(sighting)


def _begin_turning(sim, plan, sighting, target):
    world, target = sim.world, Position(target)
    not_too_early.check_order(sim, plan, sighting, target)
    world.begin(plan)
    world.told[plan.name, sighting.group] = target
    for id in plan.lifts:
        world.las[id].let_go.add(sighting.group)


def _turned(world, plan, sighting):
    sighting.ordered_by = plan.name
    if plan.adds:
        world.las[plan.adds].progress_at = world.now
