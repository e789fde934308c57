"""Which steps are worth trying from here. Some will be refused, as they would be on the railway."""

from laplan.hkt.model import Position
from tests.simulation import routine
from tests.simulation.actions.exchange import still_to_set
from tests.simulation.network import DATASETS, GROUPS, NETWORKS, SPOTS
from tests.simulation.shown import NOT_BEGUN
from tests.simulation.simulation import DONE
from tests.simulation.world import PERIODS, WAITS

MOST_LA = 3
MOST_OPEN_PLANS = 3
ANSWERS = {
    "stale": "recalculate {plan}",
    "waiting_for_lifting": "wait hours",
    "follow_up_needed": "follow_up {new} {plan}",
    "not_in_force": "cancel {plan}",
}
"""A refusal → what people mostly do about it."""


def random_step(sim, random, mishaps):
    """Mostly the next routine step of some plan. `mishaps` weighs what goes wrong: 0 for nothing."""
    open_plans = _open_plans(sim)
    if sim.outcome in ANSWERS and random.random() < 0.7:
        name = sim.trace[-1].split()[1]
        if name in open_plans:
            return ANSWERS[sim.outcome].format(plan=name, new=_new_name(sim))
    if sim.outcome == DONE and sim.trace and sim.trace[-1].startswith("nights") and random.random() < 0.7:
        return " ".join(["sign_nights", *sim.trace[-1].split()[1:3]])
    if open_plans and sim.outcome == DONE and random.random() < 0.72:
        begun = [name for name in open_plans if sim.plan(name).begun]
        step = routine.next_step(sim, random.choice(open_plans + begun * 2))
        return _done_otherwise(step, random) if random.random() < 0.15 * mishaps else step
    weighted = [*_changes_of_mind(sim, random), *_mends(sim, random)]
    weighted += [(weight * mishaps, step) for weight, step in _mishaps(sim, random)]
    weights, steps = zip(*weighted, strict=True)
    return random.choices(steps, weights)[0]


def every_step(sim, las):
    """Each action, on the two La that `las` asks for and with a few values for the other arguments."""
    world, new = sim.world, _new_name(sim)
    steps = [step for step in las if step.split()[1] not in world.plans]
    for name in _open_plans(sim):
        steps += [step := routine.next_step(sim, name)]
        if step.startswith("turn"):
            steps += [f"{step} ann offline"]
        if step.startswith("run"):
            steps += [f"{step} high"]
        state = sim.shown.state(sim.plan(name))
        if state in NOT_BEGUN:
            steps += [f"cancel {name}", f"recalculate {name}"]
        if state == "awaiting_validation":
            steps += [f"reject {name}"]
    steps += [f"turn {name} {group}" for name, group in world.told]
    for la in world.in_force():
        steps += [f"period {la.name} long", f"lift {new} {la.name} now", f"lift {new} {la.name} at_end"]
    steps += [f"follow_up {new} {name}" for name in _holders(sim)]
    if world.in_force():
        other = "N-H" if world.switches["C"] != Position.N_H else "La-L"
        steps += [f"meddle C {other}", "look C", "look C bo offline", f"look C ann online {other}"]
        steps += ["driver_reports straight c", "exchange C N-H"]
    steps += [f"set_new {group}" for group in still_to_set()]
    steps += [
        f"send {who} {which}" for who, unsent in world.unsent.items() if unsent for which in ("first", "last")
    ]
    steps += [f"correct {who}" for who in world.mistaps]
    steps += [f"explain {each.relay_group} go_back" for each in sim.shown.deviations]
    steps += [f"close {alert.kind}" for alert in sim.shown.alerts]
    steps += [f"acknowledge {la.name}" for la in world.live() if la.signed]
    steps += ["acknowledge_alert"] if sim.shown.alerts else []
    steps += ["restore_backup"] if world.in_force() else []
    revisions = ("new_route", "steeper", "fall_28") if world.revision == "first" else ("first",)
    steps += [f"revise {revision}" for revision in revisions if world.las]
    steps += ["wait hours", "wait week"] if world.live() else []
    return list(dict.fromkeys(steps))


def _changes_of_mind(sim, random):
    world, pick, new = sim.world, random.choice, _new_name(sim)
    live, in_force, open_plans = world.live(), world.in_force(), _open_plans(sim)
    what = f"{pick('AAABBC')} {pick([20, 30, 30, 50, 70, 70])}"
    period = pick(["now"] * 5 + list(PERIODS))
    yield 2, f"wait {pick(['minute', 'hours', *WAITS])}"
    yield (0.6, "unlock") if world.lock else (0.3, "lock")
    if len(open_plans) < MOST_OPEN_PLANS:
        busy = 1 + 2 * len(open_plans)
        if len(live) < MOST_LA:
            spot = pick(["main", *SPOTS])
            without = pick(["", "lock", "lock", "omit"]) if spot == "side" else ""
            yield (6 if live else 30) / busy, f"plan {new} {spot} {what} {period} {without}".strip()
            if not open_plans and len(live) + 2 <= MOST_LA:
                yield 2, f"nights {new} {_new_name(sim, after=1)} {spot} {what}"
            if live:
                later = pick(["tomorrow", "later", "next_week"])
                yield 2 / busy, f"plan_ahead {new} {pick(live).ask.spot} {what} {later}"
            if in_force:
                old = pick(in_force)
                yield 3 / busy, f"change {new} {old.name} {what} {period} {pick(['', 'ends_old'])}".strip()
                yield 2 / busy, f"change {new} {old.name} A {min(old.ask.speed, 30)} open ends_old"
        if in_force:
            yield 5 / busy, f"lift {new} {pick(in_force).name} {pick(['now', 'now', 'at_end'])}"
        if holders := _holders(sim):
            yield 2 / busy, f"follow_up {new} {pick(holders)}"
    if live:
        yield 1, f"acknowledge {pick(live).name}"
        yield 0.2 if sim.backup else 1.5, "back_up"
        yield 1.5, f"period {pick(live + in_force * 3).name} {pick(list(PERIODS))}"
    for name in open_plans:
        state = sim.shown.state(sim.plan(name))
        if state in NOT_BEGUN:
            yield 1, f"recalculate {name}"
            yield 0.6, f"cancel {name}"
            yield 0.5, f"by_hand {name} {pick('BCD')}"
            if sim.plan(name).adds:
                yield 1, f"edit {name} {what} {period}"
        if state == "awaiting_validation":
            yield 3, f"reject {name}"


def _mends(sim, random):
    world, pick = sim.world, random.choice
    for who, unsent in world.unsent.items():
        if unsent:
            yield 3 * len(unsent), f"send {who} {pick(['first', 'last'])}"
    for who, wrong in world.mistaps.items():
        if wrong.event:
            yield 8, f"correct {who}"
    for name, group in world.told:
        yield 1.5, f"turn {name} {group} {pick(['ann', 'bo'])}"
    for group in GROUPS:
        if world.switches[group] != world.sightings.newest(group):
            yield 3, f"look {group} {_channel(random)}"
    for group in world.unsighted(sim.shown.positions):
        yield 3, f"look {group} {_channel(random)}"
    for group in still_to_set():
        yield 8, f"set_new {group} {_channel(random)}"
    if deviations := sim.shown.deviations:
        yield 4, f"explain {pick(deviations).relay_group} {pick(['stay', 'go_back', 'go_back'])}"
    if alerts := sim.shown.alerts:
        yield 2, f"close {pick(alerts).kind}"
        yield 0.7, "acknowledge_alert"
    if sim.shown.positions and len(_open_plans(sim)) < MOST_OPEN_PLANS:
        yield 0.3 if world.in_force() else 4, f"restore {_new_name(sim)} {pick(sorted(sim.shown.positions))}"
    if world.lock:
        yield 3 if world.lock == "faulty" else 0.5, "inspect sound"
    for name in _holders(sim):
        held = [la for la in world.held_by(sim.plan(name)) if la.in_force]
        wanting = any(not sim.shown.is_secured(la) for la in held)
        if (
            wanting
            and sim.shown.state(sim.plan(name)) == "accepted"
            and (step := routine.next_run(sim, name))
        ):
            yield 6, step if random.random() < 0.85 else f"{step} high"


def _mishaps(sim, random):
    world, pick = sim.world, random.choice
    group = pick([*GROUPS, *sorted(sim.shown.positions) * 3])
    position = pick([*Position, Position.N_H, Position.LA_L, world.sightings.newest(group)])
    yield 1.5, f"meddle {group} {position}"
    yield 2, f"look {group} {_channel(random)}"
    yield 1, f"look {group} {_channel(random)} {position}"
    yield 1.2, f"exchange {group} {position} {_channel(random)}"
    others = [name for name in DATASETS if name != world.revision]
    yield 1.5, f"revise {pick(others if world.revision == 'first' else others + ['first'] * 4)}"
    route = pick(list(NETWORKS[world.revision].routes.values()))
    yield 0.7, f"driver_reports {route.id} {pick(route.steps).interval.id}"
    if sim.backup:
        yield 1, "restore_backup"
    if world.lock:
        yield 1.5, "inspect faulty"
    if len(world.live()) < MOST_LA:
        entry = f"{pick(list(SPOTS))} {pick('AB')} {pick([30, 70])} {pick(['whole', 'whole', 'short'])}"
        yield 0.5 if world.las else 10, f"from_paper {_new_name(sim)} {entry}"


def _done_otherwise(step, random):
    match step.split()[0]:
        case "find" if random.random() < 0.3:
            return f"{step} {_channel(random)} {random.choice(list(Position))}"
        case "find" | "turn":
            return f"{step} {_channel(random)}"
        case "run":
            return f"{step} {random.choice(['high', 'low'])}"
    return step


def _channel(random):
    return f"{random.choice(['ann', 'bo'])} {random.choice(['direct', 'online', 'offline'])}"


def _open_plans(sim):
    return [name for name, plan in sim.world.plans.items() if sim.shown.plans[plan.id].is_open]


def _holders(sim):
    """The plans that hold a La in force."""
    world = sim.world
    return [
        name
        for name, plan in world.plans.items()
        if plan.begun and sim.shown.state(plan) != "replaced"
        if any(world.las[id].in_force for id in (plan.adds, *plan.continues, *plan.lifts) if id)
    ]


def _new_name(sim, after=0):
    return f"p{sum(name[0] == 'p' for name in sim.world.plans) + after + 1}"
