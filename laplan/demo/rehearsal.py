"""Carry a plan through the real services as each role would, doing everything right."""

from collections.abc import Mapping

from laplan.accounts.models import User
from laplan.plans.models import Method, Plan, State
from laplan.plans.network.current import railway_of
from laplan.plans.onsite.positions import recorded_position
from laplan.plans.onsite.runs import planned_runs
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.services import acceptance, approval, deviations, switching, testing


class Crew:
    """One person in each role, by username. Each method gives the plan as it then stands."""

    def __init__(self, people: Mapping[str, User], password: str) -> None:
        self.planner = people["planner"]
        self.validator = people["validator"]
        self.technician = people["technician"]
        self.stationmaster = people["stationmaster"]
        self.coordinator = people["coordinator"]
        self.password = password

    def sign(self, plan: Plan) -> Plan:
        return approval.sign(actor=self.planner, plan=plan, digest=fresh(plan).digest, password=self.password)

    def validate(self, plan: Plan) -> Plan:
        return approval.validate(
            actor=self.validator, plan=plan, digest=fresh(plan).digest, password=self.password
        )

    def turn(self, plan: Plan, group: str, found: str | None = None) -> Plan:
        """Find the group, as recorded unless told otherwise, and switch it."""
        row = plan.groups.get(relay_group=group)
        if not row.found:
            found = found or recorded_position(group)
            row = switching.report_found(actor=self.technician, plan=plan, relay_group=group, found=found)
        return switching.report_switched(
            actor=self.technician,
            plan=plan,
            relay_group=group,
            position=row.target,
            labelled=True,
            logged=True,
        )

    def turn_groups(self, plan: Plan, count: int | None = None) -> Plan:
        """Those that are left, or the first few of them; the ones to lower first."""
        left = list(plan.groups.filter(switched_at=None))
        first = switching.still_to_lower(left)
        for row in sorted(left, key=lambda row: row.relay_group not in first)[:count]:
            self.turn(plan, row.relay_group)
        return fresh(plan)

    def switch(self, plan: Plan) -> Plan:
        plan = self.turn_groups(plan)
        return switching.sign_switching(
            actor=self.technician, plan=plan, digest=plan.digest, password=self.password
        )

    def test(self, plan: Plan) -> Plan:
        """Read what is expected on every route that has not passed, and note the deviations."""
        plan = fresh(plan)
        runs = planned_runs(railway_of(plan.version.revision).network, plan.content)
        trains = {name: str(41235 + 2 * index) for index, run in [*enumerate(runs)][::-1] for name in run}
        for route in current_sheet(plan):
            for method in () if route.passed else route.outcomes:
                by_train = method == Method.TRAIN
                testing.record_readings(
                    actor=self.stationmaster if by_train else self.technician,
                    plan=plan,
                    route=route.name,
                    train=trains[route.name] if by_train else "",
                    readings={
                        line.step["interval"]: line.expected for line in route.lines if line.method == method
                    },
                )
        return deviations.note_deviations(actor=self.stationmaster, plan=plan, digest=fresh(plan).digest)

    def accept(self, plan: Plan) -> Plan:
        plan = self.test(plan)
        for house in testing.unsigned_copies(plan):
            testing.sign_copy(
                actor=self.technician,
                plan=plan,
                relay_house=house,
                digest=plan.digest,
                password=self.password,
            )
        return acceptance.accept(
            actor=self.stationmaster, plan=plan, digest=plan.digest, password=self.password
        )

    def carry(self, plan: Plan, to: State = State.ACCEPTED) -> Plan:
        """Go on from wherever the plan stands. `switching` is reached with one group done."""
        plan = fresh(plan)
        while plan.state != to:
            match plan.state:
                case State.DRAFT:
                    plan = self.sign(plan)
                case State.AWAITING_VALIDATION:
                    plan = self.validate(plan)
                case State.READY:
                    plan = self.turn_groups(plan, 1)
                case State.SWITCHING:
                    plan = self.switch(plan)
                case State.AWAITING_TEST:
                    plan = self.accept(plan)
                case _:
                    raise ValueError(f"Plan {plan} ended as {plan.state} without having been {to}.")
        return plan


def fresh(plan: Plan) -> Plan:
    return Plan.objects.get(pk=plan.pk)
