"""Planners and validators. A plan is named when it is made, and its La goes by the same name."""

from contextlib import contextmanager
from copy import copy
from datetime import timedelta

from django.utils import timezone

from laplan.demo.people import PASSWORD
from laplan.errors import ServiceError
from laplan.hkt.model import Position
from laplan.plans.calculation.new_conditions import NewCondition
from laplan.plans.models import Condition
from laplan.plans.series.nights import nights_of
from laplan.plans.services import approval, conditions, copying, deviations, paper, planning, series
from tests.simulation import rules
from tests.simulation.actions.registry import action, need
from tests.simulation.network import LINE, SPOTS
from tests.simulation.promises import never_stuck
from tests.simulation.rules import Ask
from tests.simulation.shown import last_event
from tests.simulation.sightings import PAPER, Sighting
from tests.simulation.world import Broken, La, Plan


@action
def plan(sim, name, spot, type, speed, period, without=""):
    la = _new_la(sim, name, Ask(spot, type, int(speed), without), period)
    with _calculating(sim, la):
        stored = planning.create_plan(actor=sim.planner, conditions=[_typed(la)])
    _note(sim, name, stored, la)


@action
def nights(sim, first, second, spot, type, speed):
    """Two nights in a row, as a series."""
    starts = sim.world.now + timedelta(hours=3)
    la = La(0, first, Ask(spot, type, int(speed), ""), starts, starts + timedelta(hours=3), None)
    days = [timezone.localdate(la.starts) + timedelta(days) for days in range(2)]
    with _calculating(sim, la):
        made = copying.create_series(actor=sim.planner, conditions=[_typed(la)], nights=days)
    for name, night in zip((first, second), nights_of(made), strict=True):
        _note(sim, name, night.plan, La(0, name, la.ask, night.starts, night.ends, None))


@action
def sign_nights(sim, *names):
    stored = [sim.stored(name) for name in names]
    digests = {plan.pk: plan.digest for plan in stored}
    series.sign(actor=sim.planner, series=need(stored[0].series.first()), digests=digests, password=PASSWORD)
    for name in names:
        _note_signed(sim, sim.plan(name))


@action
def plan_ahead(sim, name, spot, type, speed, period):
    """Without the La that end before it starts, as a night of a repeated plan is."""
    la = _new_la(sim, name, Ask(spot, type, int(speed)), period)
    with _calculating(sim, la):
        stored = planning.create_plan(actor=sim.planner, conditions=[_typed(la)], ahead=True)
    _note(sim, name, stored, la)


@action
def change(sim, name, old, type, speed, period, ends_old=""):
    """A successor on the same spot. With `ends_old`, its acceptance is to end the old La."""
    old = sim.la(old)
    la = _new_la(sim, name, Ask(old.ask.spot, type, int(speed), old.ask.without), period, old.id)
    la.ends_old = bool(ends_old)
    with _calculating(sim, la):
        stored = conditions.change_condition(
            actor=sim.planner, condition=_row(old.id), new=_typed(la), ends_old=la.ends_old
        )
    _note(sim, name, stored, la)


@action
def edit(sim, name, type, speed, period):
    old = sim.la(name)
    la = _new_la(sim, name, Ask(old.ask.spot, type, int(speed), old.ask.without), period, old.predecessor)
    la.ends_old, la.lock_confirmed, la.progress_at = old.ends_old, old.lock_confirmed, old.progress_at
    new = _typed(la, supersedes=_row(old.predecessor) if old.predecessor else None, ends_old=old.ends_old)
    with _calculating(sim, la):
        stored = planning.edit_plan(actor=sim.planner, plan=sim.stored(name), conditions=[new])
    _note(sim, name, stored, la)
    if la.id != old.id:
        raise Broken(0, "renumbered", f"{la} got a new number when its draft was corrected.")


@action
def recalculate(sim, name):
    with _calculating(sim, sim.world.las.get(sim.plan(name).adds)):
        stored = planning.recalculate(actor=sim.planner, plan=sim.stored(name))
    _note(sim, name, stored)


@action
def by_hand(sim, name, group):
    stored = planning.set_by_hand(
        actor=sim.planner,
        plan=sim.stored(name),
        relay_group=group,
        position="La-L",
        reason="For en sikkerheds skyld",
    )
    _note(sim, name, stored)


@action
def lift(sim, name, la, when):
    """`when` is `now` or `at_end`."""
    la = sim.la(la)
    not_before = need(la.ends) if when == "at_end" else None
    with _calculating(sim):
        stored = planning.create_lifting(actor=sim.planner, lift=[la.id], not_before=not_before)
    _note(sim, name, stored).not_before = not_before


@action
def restore(sim, name, group):
    with _calculating(sim):
        stored = planning.create_lifting(actor=sim.planner, restore=[group])
    _note(sim, name, stored)


@action
def follow_up(sim, name, of):
    with _calculating(sim):
        stored = planning.create_follow_up(actor=sim.planner, plan=sim.stored(of))
    plan = _note(sim, name, stored)
    if plan.lifts:
        plan.not_before = sim.plan(of).not_before


@action
def sign(sim, name):
    plan, stored = sim.plan(name), sim.stored(name)
    la = sim.world.las.get(plan.adds)
    with _calculating(sim, la):
        approval.sign(actor=sim.planner, plan=stored, digest=stored.digest, password=PASSWORD)
    _note_signed(sim, plan)


def _note_signed(sim, plan):
    if la := sim.world.las.get(plan.adds):
        la.signed = True
        la.progress_at = la.progress_at or sim.world.now
        plan.last_signed = copy(la)


@action
def validate(sim, name):
    stored = sim.stored(name)
    approval.validate(actor=sim.validator, plan=stored, digest=stored.digest, password=PASSWORD)
    for la in sim.world.held_by(sim.plan(name)):
        la.validated[name] = sim.world.demands(la) or {}


@action
def reject(sim, name):
    approval.reject(actor=sim.validator, plan=sim.stored(name), reason="Forkert km")
    _void_signatures(sim.world, sim.plan(name))


@action
def cancel(sim, name):
    planning.cancel(actor=sim.planner, plan=sim.stored(name), reason="Aflyst")
    plan = sim.plan(name)
    _void_signatures(sim.world, plan)
    plan.last_signed = None
    if plan.adds:
        sim.world.las[plan.adds].gone = True


@action
def period(sim, name, period):
    world, la = sim.world, sim.la(name)
    starts, ends = world.period(period)
    conditions.change_period(actor=sim.planner, condition=_row(la.id), starts=starts, ends=ends, reason="Nyt")
    if la.ends is not None and (ends is None or ends > max(la.ends, world.now)):
        for plan in world.plans.values():
            plan.outdated |= la.id in plan.lifts
    la.starts, la.ends = starts, ends
    if la.signed:
        sim.plan(name).last_signed = copy(la)


@action
def explain(sim, group, resolution):
    """Record the cause of the oldest deviation in the group that has none, or let one go that was to stay."""
    deviation = need([each for each in sim.shown.deviations if each.relay_group == group])[0]
    deviations.record_cause(actor=sim.planner, deviation=deviation, cause="Fundet", resolution=resolution)


@action
def from_paper(sim, name, spot, type, speed, extent="whole"):
    """A La that was switched before Laplan. With the extent `short`, its first group was forgotten."""
    world = sim.world
    la = _new_la(sim, name, Ask(spot, type, int(speed)), "now")
    positions = dict(sorted(need(world.demands(la)).items())[extent == "short" :])
    entry = {"paper": f"Papir {name}", "conditions": [_typed(la)], "positions": positions}
    digest = paper.preview_paper_plan(**entry).digest
    stored = paper.enter_paper_plan(actor=sim.coordinator, digest=digest, password=PASSWORD, **entry)

    world.routine = False
    for group, position in positions.items():
        world.switches[group] = Position(position)
        world.sightings.add(Sighting(group, Position(position), PAPER, event=last_event()))
    world.begin(_note(sim, name, stored, la))
    world.accept(la)
    la.validated[name] = world.demands(la)
    la.vouched = rules.steps_to_test(world.revision, la.ask, False)


def _new_la(sim, name, ask, period, predecessor=None):
    return La(0, name, ask, *sim.world.period(period), predecessor)


def _row(id):
    return Condition.objects.get(pk=id)


def _typed(la, **more):
    track, from_m, to_m = SPOTS[la.ask.spot]
    return NewCondition(
        type=la.ask.type,
        line=LINE,
        track=track,
        from_m=from_m,
        to_m=to_m,
        speed=la.ask.speed,
        starts=la.starts,
        ends=la.ends,
        cause="Banens tilstand",
        locked_points=la.ask.locked_points,
        omitted_routes=la.ask.omitted_routes,
        omitted_by="Driftslederen" if la.ask.omitted_routes else "",
        **more,
    )


@contextmanager
def _calculating(sim, added=None):
    try:
        yield
    except ServiceError as refusal:
        never_stuck.check_refusal(sim.world, added, refusal)
        raise


def _note(sim, name, stored, added=None):
    """Take down which La a new version of the plan names."""
    world = sim.world
    plan = world.plans.setdefault(name, Plan(stored.pk, name, stored.is_lifting))
    _void_signatures(world, plan)
    parts = {"added": [], "continuing": [], "lifted": []}
    for entry in stored.content["conditions"]:
        parts[entry["part"]].append(entry["id"])
    if added:
        (added.id,) = parts["added"]
        plan.adds, world.las[added.id] = added.id, added
    plan.continues, plan.lifts, plan.outdated = tuple(parts["continuing"]), tuple(parts["lifted"]), False
    plan.revision = world.revision
    plan.on_bare_track = world.routine and not (plan.continues or plan.is_lifting)
    return plan


def _void_signatures(world, plan):
    for la in world.las.values():
        la.validated.pop(plan.name, None)
    if plan.adds:
        world.las[plan.adds].signed = False
