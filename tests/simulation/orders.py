"""Every order of the actions for two La, by iterative deepening. Equal states are gone on from once."""

import time
from dataclasses import dataclass, field

from tests.simulation import forward
from tests.simulation.choices import every_step
from tests.simulation.network import GROUPS
from tests.simulation.scenarios import play
from tests.simulation.simulation import IMPOSSIBLE
from tests.simulation.world import HOUR, Broken

NEIGHBOURS = ("plan first main B 30 now", "plan second west A 50 now")
SUCCESSION = ("plan first main A 30 long", "change second first A 70 later")
TIGHTENING = ("plan first main A 70 now", "change second first A 30 long ends_old")
NIGHTS = ("plan first main A 30 tonight", "plan second main A 30 tomorrow")
STARTS = {
    "nothing planned": (NEIGHBOURS, ""),
    "one La half switched": (NEIGHBOURS, "{0}; carry first switching; turn first C"),
    "two La secured": (NEIGHBOURS, "{0}; carry first; {1}; carry second"),
    "a La and its signed successor": (SUCCESSION, "{0}; carry first; {1}; sign second"),
    "a tightening under test": (TIGHTENING, "{0}; carry first; {1}; carry second awaiting_test"),
    "a night that waits for the last": (NIGHTS, "{0}; {1}; sign second; carry first"),
}
"""A La takes some fifteen steps to secure, so the search also starts from further on."""


@dataclass
class Search:
    start: str
    depth: int = 0
    """Every order of this many actions has been tried."""
    states: int = 1
    steps: int = 0
    ways_forward: int = 0
    findings: list[Broken] = field(default_factory=list)


class _OutOfTime(Exception):
    pass


def search(sim, start, seconds, max_depth=99, forward_every=100):
    """The way forward is tried from every `forward_every`th new state."""
    las, script = STARTS[start]
    result, deadline = Search(start), time.monotonic() + seconds

    def extend(node):
        """`node` maps each step that led to a new state to the node of that state."""
        for step in every_step(sim, las):
            if time.monotonic() > deadline:
                raise _OutOfTime
            with sim.branch():
                try:
                    result.steps += sim.do(step) != IMPOSSIBLE
                    if (state := state_of(sim)) not in seen:
                        seen.add(state)
                        node[step] = {}
                        result.states += 1
                        if result.states % forward_every == 0:
                            result.ways_forward += 1
                            forward.check(sim)
                except Broken as broken:
                    result.findings.append(broken)

    def descend(node, levels):
        if not levels:
            extend(node)
            return
        for step, child in node.items():
            if child or levels == 1:
                with sim.branch():
                    counted = sim.outcomes.copy()
                    sim.do(step, check=False)
                    sim.outcomes = counted
                    descend(child, levels - 1)

    with sim.branch():
        try:
            if script:
                play(sim, script.format(*las))
            seen, tree = {state_of(sim)}, {}
            while result.depth < max_depth:
                descend(tree, result.depth)
                result.depth += 1
        except Broken as broken:
            result.findings.append(broken)
        except _OutOfTime:
            pass
    return result


def state_of(sim):
    """The world's account and what Laplan shows, without ids, and with times to the hour from now."""
    world, shown = sim.world, sim.shown
    names = {la.id: la.name for la in world.las.values()}

    def hours(moment):
        """Periods begin on the hour or the half hour from now, so the cut lies between the two."""
        return moment and (moment - world.now + HOUR / 4) // HOUR

    def la_state(la):
        standing = shown.standing[la.id]
        return (
            (
                la.name,
                la.ask,
                hours(la.starts),
                hours(la.ends),
                hours(la.progress_at),
                la.signed,
                la.ends_old,
                la.in_force,
            ),
            (la.accepted_on, la.validated, la.lifting, sorted(la.let_go)),
            (standing.status, standing.protected, [each.code for each in standing.missing]),
        )

    def plan_state(plan):
        stored = shown.plans[plan.id]
        return (
            (
                plan.name,
                stored.state,
                stored.type,
                hours(plan.not_before),
                plan.outdated,
                bool(plan.last_signed),
            ),
            ([names[id] for id in plan.continues], [names[id] for id in plan.lifts], plan.revision),
            [(row.relay_group, row.planned, row.found, row.target, row.done) for row in sim.rows(plan.name)],
            stored.state == "awaiting_test" and stored.deviations.filter(noted_at=None).exists(),
        )

    def group_state(group):
        doubted = world.sightings.doubted_at(group)
        return (
            world.switches[group],
            world.unsighted([group]),
            [(each.position, each.ordered_by) for each in world.sightings.rivals(group)],
            sorted((place, step > doubted) for place, step in world.passed.items() if place[2] == group),
        )

    def report_state(report):
        sighting = report.sighting
        later = sum(each.step > sighting.step for each in world.sightings.standing(sighting.group))
        return report.kind, report.plan, sighting.group, sighting.position, later

    return repr(
        (
            (world.revision, world.lock, sorted(world.told.items()), sorted(world.mistaps)),
            (sorted(world.full_speed), sorted(world.suspect)),
            [la_state(la) for la in sorted(world.live(), key=lambda la: la.name)],
            [plan_state(plan) for _, plan in sorted(world.plans.items()) if shown.state(plan) != "cancelled"],
            sorted(name for name in world.plans if name[0] != "p"),
            [group_state(group) for group in GROUPS],
            [[report_state(report) for report in unsent] for unsent in world.unsent.values()],
            sorted(shown.positions.items()),
            sorted(
                (alert.kind, names.get(alert.condition_id, ""), alert.relay_group) for alert in shown.alerts
            ),
            sorted((each.relay_group, each.found, each.is_open) for each in shown.deviations),
        )
    )
