"""Random plans, actions, deviations, takeovers and liftings on the junction network.

Set LAPLAN_NIGHTS to try more seeds.
"""

import os
import random
from contextlib import suppress

import pytest

from laplan import crosscheck
from laplan.demo.rehearsal import fresh
from laplan.errors import ServiceError
from laplan.hkt.km import format_km
from laplan.hkt.model import Position, Request
from laplan.hkt.switches import no_higher
from laplan.plans.models import Claim, Condition, Deviation, Event, Method, Plan, State
from laplan.plans.models.plans import OPEN_STATES
from laplan.plans.network.current import current_railway
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.onsite.sheet import READINGS, current_sheet
from laplan.plans.record import audit
from laplan.plans.services import approval, conditions, deviations, planning, switching, testing
from laplan.plans.versions.editions import compute_digest
from tests.database import publish_case
from tests.plans.support import la, open_alerts, status

STEPS = 45
USUAL_NIGHTS = 3
NIGHTS = int(os.environ.get("LAPLAN_NIGHTS", USUAL_NIGHTS))


def in_force():
    return list(Condition.objects.filter(state="in_force"))


def open_plans():
    return list(Plan.objects.filter(state__in=OPEN_STATES))


class Night:
    """Each `do_` method tries one thing. The services may refuse; nothing else may go wrong."""

    def __init__(self, crew, seed):
        self.crew, self.random, self.network = crew, random.Random(seed), current_railway().network
        self.low = self.random.randrange(2600, 6000)

    def pick(self, items):
        items = list(items)
        if not items:
            raise ServiceError("nothing", "Nothing to do it to.")
        return self.random.choice(items)

    def new_la(self):
        start = self.low + self.random.randrange(2200)
        km = (format_km(start), format_km(start + self.random.randrange(300)))
        return la(self.pick("AABC"), km, self.pick([10, 30, 50, 70]), self.pick("12"), line="10")

    def go_on(self, plan):
        """Part of the way, so that plans in every state meet."""
        stops = [
            State.DRAFT,
            State.READY,
            State.SWITCHING,
            State.SWITCHING,
            State.AWAITING_TEST,
            State.ACCEPTED,
        ]
        with suppress(ValueError):  # A plan without groups skips states.
            self.crew.carry(plan, self.pick(stops))

    def do_establish(self):
        self.go_on(planning.create_plan(actor=self.crew.planner, conditions=[self.new_la()]))

    def do_lift(self):
        chosen = {self.pick(in_force()).pk for _ in range(self.pick([1, 1, 3]))}
        self.go_on(planning.create_lifting(actor=self.crew.planner, lift=list(chosen)))

    def do_change(self):
        old = self.pick(in_force())
        self.go_on(conditions.change_condition(actor=self.crew.planner, condition=old, new=self.new_la()))

    def do_finish(self):
        self.crew.carry(self.pick(open_plans()))

    def do_turn_some(self):
        self.crew.turn_groups(self.pick(open_plans()), self.pick([1, 3]))

    def do_find_otherwise(self):
        plan = self.pick(open_plans())
        row = self.pick(plan.groups.filter(found=""))
        switching.report_found(
            actor=self.crew.technician, plan=plan, relay_group=row.relay_group, found=self.pick(Position)
        )

    def do_report(self):
        group = self.pick(Claim.objects.order_by("relay_group").values_list("relay_group", flat=True))
        deviations.report_position(
            actor=self.crew.technician, relay_group=group, position=self.pick(Position)
        )

    def do_explain(self):
        deviation = self.pick(Deviation.objects.filter(is_open=True))
        resolution = self.pick(["stay", "go_back"])
        deviations.record_cause(
            actor=self.crew.planner, deviation=deviation, cause="Fundet", resolution=resolution
        )

    def do_misread(self):
        plan = self.pick(Plan.objects.filter(state=State.AWAITING_TEST))
        route = self.pick(current_sheet(plan))
        actor = self.crew.stationmaster if Method.TRAIN in route.outcomes else self.crew.technician
        readings = {line.step["interval"]: self.pick(READINGS) for line in route.lines}
        testing.record_readings(actor=actor, plan=plan, route=route.name, train="1", readings=readings)

    def do_follow_up(self):
        self.go_on(planning.create_follow_up(actor=self.crew.planner, plan=self.pick(in_force()).holder))

    def do_redraft(self):
        plan, crew = self.pick(open_plans()), self.crew
        group = self.pick(plan.groups.all()).relay_group
        self.pick(
            [
                lambda: planning.recalculate(actor=crew.planner, plan=plan),
                lambda: planning.cancel(actor=crew.planner, plan=plan, reason="Aflyst"),
                lambda: approval.reject(actor=crew.validator, plan=plan, reason="Nej"),
                lambda: planning.set_by_hand(
                    actor=crew.planner, plan=plan, relay_group=group, position="La-L", reason="Ja"
                ),
            ]
        )()

    def step(self):
        with suppress(ServiceError):
            getattr(self, self.pick(name for name in dir(self) if name.startswith("do_")))()

    def assert_sound(self):
        positions = recorded_positions()
        for condition in in_force():
            holder = condition.holder
            assert holder.is_under_way or holder.state == State.ACCEPTED
            if condition.accepted_at and status(condition) != "lifting":
                findings = crosscheck.check(self.network, Request((condition.for_rules(),)), positions)
                # Between two switches of one plan a train may meet La, normal, La. No speed is too high.
                findings = [f for f in findings if f.kind != "sequence" or holder.state != State.SWITCHING]
                assert not findings or condition.alerts.filter(closed_at=None).exists(), findings
        claimed = list(Claim.objects.values_list("relay_group", flat=True))
        assert len(claimed) == len(set(claimed))
        assert all(plan.digest == compute_digest(plan) for plan in open_plans())

    def finish_every_plan(self):
        """Only by the mends that the refusals name."""
        crew = self.crew
        while plans := sorted(open_plans(), key=lambda plan: not plan.is_under_way):
            for deviation in Deviation.objects.filter(is_open=True) | Deviation.objects.filter(holds=True):
                deviations.record_cause(
                    actor=crew.planner, deviation=deviation, cause="Slut", resolution="go_back"
                )
            plan = fresh(plans[0])
            if not plan.is_under_way:
                planning.cancel(actor=crew.planner, plan=plan, reason="Aflyst")
                continue
            try:
                crew.carry(plan)
            except ServiceError as error:
                assert error.code == "follow_up_needed", error.message
                crew.carry(planning.create_follow_up(actor=crew.planner, plan=plan))
            self.assert_sound()


@pytest.mark.parametrize("seed", range(NIGHTS))
def test_whatever_happens_each_la_is_protected_or_alerted_and_all_can_be_lifted(crew, seed):
    publish_case("junction")
    night = Night(crew, seed)
    for _ in range(STEPS):
        night.step()
        night.assert_sound()
    assert seed >= USUAL_NIGHTS or Plan.objects.filter(state=State.REPLACED).exists(), "Too dull a night."

    planning.create_plan(actor=crew.planner, conditions=[la(km=("5.5", "5.6"), line="10")])
    night.finish_every_plan()
    if in_force() or recorded_positions():
        everything = {
            "lift": [condition.pk for condition in in_force()],
            "restore": list(recorded_positions()),
        }
        crew.carry(planning.create_lifting(actor=crew.planner, **everything))

    assert (recorded_positions(), in_force(), Claim.objects.count()) == ({}, [], 0)
    assert set(open_alerts()) <= {"found_higher"}
    for event in Event.objects.filter(action="position", plan__purpose="establish", after__set=True):
        assert no_higher(Position(event.after["position"]), Position(event.before["position"]))
    assert audit.faults() == []
