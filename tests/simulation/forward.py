"""Some permitted sequence leads to all La secured or lifted. This looks for one, as sensible people would.

A La is lifted only if its lifting was under way, or if it cannot be calculated and a successor is secured.
"""

from laplan.hkt.model import Position
from laplan.plans.models import Claim, Condition
from tests.simulation import routine, rules
from tests.simulation.actions.exchange import still_to_set
from tests.simulation.network import GROUPS
from tests.simulation.promises import record
from tests.simulation.shown import UNDER_WAY
from tests.simulation.simulation import DONE
from tests.simulation.world import Broken

ROUNDS = 12
TOO_SOON = ("too_early", "successor_not_ready")


def check(sim, lift_all=False):
    """Nothing that is tried here stays. With `lift_all`, go on until every group is back in N-H."""
    trace, outcomes = list(sim.trace), sim.outcomes.copy()
    try:
        with sim.branch(), sim.tracing():
            way = _Way(sim, len(trace))
            way.secure_all()
            if lift_all:
                way.lift_all()
    finally:
        sim.outcomes = outcomes


class _Way:
    def __init__(self, sim, start):
        self.sim, self.start, self.refusals = sim, start, []

    def secure_all(self):
        sim = self.sim
        for who, unsent in sim.world.unsent.items():
            while unsent:
                self.do(f"send {who} first")
        if sim.world.lock == "faulty":
            self.do("inspect sound")
        for _ in range(ROUNDS):
            self.tidy()
            begun = [p.name for p in sim.world.plans.values() if sim.shown.state(p) in UNDER_WAY]
            wanting = [] if begun else [la for la in sim.world.live() if not sim.shown.is_secured(la)]
            if begun:
                self.finish(begun[0])
            elif wanting:
                self.mend(min(wanting, key=lambda la: sim.world.demands(la) is not None))
            else:
                self.check_end()
                return
        self.give_up({str(la): sim.shown.standing[la.id].status for la in sim.world.live()})

    def lift_all(self):
        sim = self.sim
        for _ in range(ROUNDS + len(sim.world.las)):
            self.tidy()
            if in_force := sim.world.in_force():
                self.make(f"lift {{}} {in_force[-1].name} now")
            elif sim.shown.positions:
                self.make(f"restore {{}} {min(sim.shown.positions)}")
            elif Claim.objects.exists() or sim.shown.alarms:
                self.give_up("nothing is in force, but a claim or an alarm stands")
            else:
                self.check_end()
                return
        self.give_up(f"the groups stand in {sim.shown.positions}")

    def tidy(self):
        """Cancel what has not begun, look at each group that may stand otherwise, and record the causes."""
        sim, world = self.sim, self.sim.world
        for plan in world.plans.values():
            if not plan.begun and sim.stored(plan.name).is_open:
                self.do(f"cancel {plan.name}")
        for group in GROUPS:
            said = {each.position for each in world.sightings.rivals(group)} or {Position.N_H}
            if said != {world.switches[group]} or world.unsighted([group]):
                self.do(f"look {group}")
        for group in still_to_set():
            self.do(f"set_new {group}")
        for deviation in sim.shown.deviations:
            self.do(f"explain {deviation.relay_group} go_back")
        world.told.clear()

    def finish(self, name):
        outcome = self.carry(name)
        if outcome in TOO_SOON and self.can_wait(name):
            self.do("wait week")
        elif outcome != DONE and not self.sim.shown.deviations:
            self.make(f"follow_up {{}} {name}")

    def mend(self, la):
        sim, world = self.sim, self.sim.world
        if world.demands(la) is None:
            self.replace(la)
            return
        holder = self.holder(la)
        if not self.unswitched(la):
            before = len(sim.trace)
            while (step := routine.next_run(sim, holder)) and len(sim.trace) < before + 10:
                if self.do(step) != DONE:
                    break
        if not sim.shown.is_secured(la):
            self.make(f"follow_up {{}} {holder}")

    def replace(self, la):
        """By a type that the data allows, with no lifting in between."""
        sim, world = self.sim, self.sim.world
        successors = world.successors(la)
        if not successors:
            kind = "B" if la.ask.type == "A" else "A"
            self.make(f"change {{}} {la.name} {kind} {la.ask.speed} now")
        elif wanting := [each for each in successors if not sim.shown.is_secured(each)]:
            self.mend(wanting[0])
        elif any(each.starts > world.now for each in successors):
            self.do("wait week")
        else:
            self.make(f"lift {{}} {la.name} now")

    def unswitched(self, la):
        return rules.verdict(self.sim.world.revision, la.ask, self.sim.shown.positions).too_high

    def holder(self, la):
        id = Condition.objects.get(pk=la.id).holder_id
        return next(plan.name for plan in self.sim.world.plans.values() if plan.id == id)

    def can_wait(self, name):
        world, plan = self.sim.world, self.sim.plan(name)
        times = [each.starts for id in plan.lifts for each in world.successors(world.las[id])]
        return any(time and time > world.now for time in [plan.not_before, *times])

    def make(self, step):
        name = f"way{len(self.sim.world.plans) + 1}"
        if self.do(step.format(name)) == DONE:
            while self.carry(name) in TOO_SOON and self.can_wait(name):
                self.do("wait week")

    def carry(self, name):
        return self.noted(f"carry {name}", routine.carry(self.sim, name, check=False))

    def do(self, step):
        return self.noted(step, self.sim.do(step, check=False))

    def noted(self, step, outcome):
        if outcome != DONE:
            self.refusals.append(f"{step}: {outcome}")
        return outcome

    def check_end(self):
        """What Laplan calls secured at the end has its evidence too."""
        self.sim.before, self.sim.action = self.sim.shown, ""
        self.sim.check()
        record.check(self.sim)
        record.check_chain()

    def give_up(self, state):
        broken = Broken(5, "no_way_forward", f"In the end {state}. Refused: {self.refusals[-6:]}")
        broken.trace = [*self.sim.trace[: self.start], "forward"]
        raise broken
