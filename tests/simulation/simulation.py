"""Takes one step at a time through the real services, and checks the promises after each."""

import pickle
from collections import Counter
from contextlib import contextmanager
from copy import copy
from datetime import timedelta

import time_machine
from django.db import transaction

from laplan.accounts.models import User
from laplan.demo.people import make_people
from laplan.errors import ServiceError
from laplan.register import publishing
from tests.simulation.actions import ACTIONS, Impossible
from tests.simulation.actions.registry import need
from tests.simulation.network import DATASETS
from tests.simulation.promises import (
    ahead,
    alarms,
    listed,
    never_stuck,
    newest_stands,
    not_too_early,
    record,
    secured,
)
from tests.simulation.shown import Shown
from tests.simulation.world import DAWN, Broken, World

DONE = "done"
IMPOSSIBLE = "impossible"
BETWEEN_STEPS = timedelta(seconds=2)
MAKING_PLANS = ("plan", "plan_ahead", "change", "lift", "restore", "follow_up", "from_paper")
ON_THE_TRACK = ("find", "turn", "sign_switching", "look", "send", "meddle", "run", "note", "explain", "close")
"""After these, a later day's list is read only at every fourth step."""
CHECKS = (newest_stands, never_stuck, secured, alarms, listed, not_too_early, ahead)


@contextmanager
def simulation(thorough=True):
    """A railway with its people and no plans. All that happens to it is rolled back."""
    with time_machine.travel(DAWN, tick=False) as clock, transaction.atomic():
        yield Simulation(clock, thorough)
        transaction.set_rollback(True)


def steps_in(outcomes):
    return sum(count for (_, outcome), count in outcomes.items() if outcome != IMPOSSIBLE)


def never_done(outcomes):
    return sorted(action for action in ACTIONS if not outcomes[action, DONE])


class Simulation:
    def __init__(self, clock, thorough):
        """`thorough` reads several later days' lists instead of one, and the stored record at every step."""
        self.clock, self.thorough = clock, thorough
        people = make_people()
        self.planner, self.validator = people["planner"], people["validator"]
        self.stationmaster, self.coordinator = people["stationmaster"], people["coordinator"]
        self.admin = people["admin"]
        bo = User.objects.create(
            username="bo", name="Sikringstekniker 2", initials="TK2", roles=people["technician"].roles
        )
        self.technicians = {"ann": people["technician"], "bo": bo}
        publishing.load_network(actor=self.admin, dataset=DATASETS["first"], warnings=())

        self.world, self.trace, self.action, self.outcome = World(), [], "", DONE
        self.shown = self.before = Shown(self.world)
        self.backup = None
        """A savepoint and the world of its time. A branch cannot go back to one from before it."""
        self.outcomes = Counter()
        """(action, `done` or the refusal's code) → how often."""

    def do(self, step, check=True):
        """Give `done`, `impossible` or the code of the refusal. Raises `Broken`, with the trace."""
        self.action, *arguments = step.split()
        self.trace.append(step)
        with self.tracing():
            if check:
                self.shown.read_now()
            self.world.step += 1
            self.move_clock(BETWEEN_STEPS)
            try:
                need(self.action not in MAKING_PLANS or arguments[0] not in self.world.plans)
                ACTIONS[self.action](self, *arguments)
                outcome = DONE
            except Impossible:
                outcome = IMPOSSIBLE
            except ServiceError as refusal:
                outcome = refusal.code
            self.outcome = outcome
            self.outcomes[self.action, outcome] += 1
            self.before, self.shown = self.shown, Shown(self.world)
            if check:
                self.check()
        return outcome

    def check(self):
        for promise in CHECKS:
            promise.check(self)
        if self.thorough:
            record.check(self)

    @contextmanager
    def tracing(self):
        """Whatever goes wrong leaves as `Broken`, with the steps that led to it."""
        try:
            try:
                yield
            except Broken:
                raise
            except Exception as error:
                raise Broken(0, type(error).__name__, str(error)) from error
        except Broken as broken:
            broken.trace = broken.trace or list(self.trace)
            raise

    @contextmanager
    def branch(self):
        """Try something, and then put the database, the world and the clock back."""
        kept = self.world, self.shown, self.before, self.trace, self.action, self.outcome, self.backup
        self.world, self.trace, self.backup = pickle.loads(pickle.dumps(self.world)), list(self.trace), None
        try:
            with transaction.atomic():
                yield
                transaction.set_rollback(True)
        finally:
            self.world, self.shown, self.before, self.trace, self.action, self.outcome, self.backup = kept
            self.clock.move_to(self.world.now)

    def move_clock(self, by):
        self.world.now += by
        self.clock.move_to(self.world.now)

    @property
    def days_ahead(self):
        """The later days whose list is read after this step."""
        if self.action in ON_THE_TRACK and self.world.step % 4:
            return ()
        if self.thorough and self.action not in ON_THE_TRACK:
            return listed.DAYS_AHEAD
        return (listed.DAYS_AHEAD[self.world.step % len(listed.DAYS_AHEAD)],)

    def plan(self, name):
        return need(self.world.plans.get(name))

    def stored(self, name):
        return copy(self.shown.plans[self.plan(name).id])

    def la(self, name):
        la = need(self.world.las.get(self.plan(name).adds))
        need(not la.gone)
        return la

    def rows(self, name):
        return [row for row in self.shown.rows if row.plan_id == self.plan(name).id]

    def row(self, name, group):
        return next((row for row in self.rows(name) if row.relay_group == group), None)

    def sheet(self, name):
        return self.shown.sheet(self.plan(name))

    def is_turning(self):
        return any(plan.state == "switching" for plan in self.shown.plans.values())
