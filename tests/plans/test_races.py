"""Two people at once, on separate connections. One wins, the other is told why, nothing is half stored."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from laplan.accounts.models import User
from laplan.errors import ServiceError
from laplan.plans.models import Claim, Condition, Plan, State
from laplan.plans.record import audit
from laplan.plans.services import approval, planning, switching
from tests.plans.support import la, make

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.usefixtures("straight")]


def race(*calls):
    """The sorted outcomes: "won", or the refusal's code."""
    start = Barrier(len(calls))

    def run(call):
        try:
            connection.ensure_connection()
            start.wait()
            call()
        except ServiceError as error:
            return error.code
        finally:
            connection.close()
        return "won"

    with ThreadPoolExecutor(len(calls)) as pool:
        outcomes = sorted(pool.map(run, calls))
    assert audit.faults() == []
    return outcomes


def finding(technician, plan, position="N-H"):
    return lambda: switching.report_found(actor=technician, plan=plan, relay_group="U120", found=position)


def test_two_technicians_on_one_group(crew):
    plan = make(crew, to=State.READY)
    both = [
        crew.technician,
        User.objects.create(username="technician2", name="Tekniker 2", roles=["technician"]),
    ]
    assert race(*(finding(each, plan) for each in both)) == ["already_found", "won"]
    done = {"plan": plan, "relay_group": "U120", "position": "La-L", "labelled": True, "logged": True}
    outcomes = race(*(lambda each=each: switching.report_switched(actor=each, **done) for each in both))
    assert outcomes == ["already_switched", "won"]
    assert [plan.events.filter(action=action).count() for action in ("begin", "found", "position")] == [
        1,
        1,
        1,
    ]


def test_two_plans_starting_on_the_same_groups(crew):
    plans = [make(crew, la(speed=speed), to=State.READY) for speed in (30, 70)]
    assert race(*(finding(crew.technician, plan) for plan in plans)) == ["stale", "won"]
    assert sorted(Plan.objects.values_list("state", flat=True)) == ["ready", "switching"]
    assert sorted(Condition.objects.values_list("state", flat=True)) == ["in_force", "planned"]
    assert Claim.objects.values("plan").distinct().count() == 1


def test_a_double_clicked_signature(crew):
    plan = make(crew)

    def sign():
        approval.sign(actor=crew.planner, plan=plan, digest=plan.digest, password="demo")

    assert race(sign, sign) == ["won", "wrong_state"]
    assert (plan.signatures.count(), plan.editions.count(), crew.coordinator.notifications.count()) == (
        1,
        1,
        1,
    )


def test_new_plans_taking_a_number(crew):
    assert race(*[lambda: planning.create_plan(actor=crew.planner, conditions=[la()])] * 4) == ["won"] * 4
    assert sorted(Plan.objects.values_list("serial", flat=True)) == [1, 2, 3, 4]
