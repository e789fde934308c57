"""A La keeps its number when its draft is corrected, and drivers see it as last signed meanwhile."""

from datetime import timedelta

import pytest
from django.utils import timezone

from laplan.operations.la_list.days import today
from laplan.operations.la_list.selectors import day_list
from laplan.operations.overview.history import state_at
from laplan.plans.models import Condition, Plan, State
from laplan.plans.selectors import conditions_counting_on, unconfirmed_locks
from laplan.plans.services import approval, planning
from tests.pages.plans.support import Visitor
from tests.plans.support import added, la, lock, make, status

OTHER_PLACE = ("9.650", "9.750")


def edit(crew, plan, *conditions):
    return planning.edit_plan(actor=crew.planner, plan=plan, conditions=conditions)


def numbers(plan):
    return [(each["id"], each["speed"]) for each in plan.content["conditions"]]


def listed():
    return [(row.condition, row.speed) for row in day_list(today()).rows]


def test_each_la_of_a_draft_keeps_its_own_number(crew, straight):
    plan = make(crew, la(), la(km=OTHER_PLACE), la(track="2"))
    first, second, third = (pk for pk, _speed in numbers(plan))
    plan = edit(crew, plan, la(track="2", km=OTHER_PLACE, speed=50), la(km=OTHER_PLACE, speed=70))
    assert numbers(plan) == [(third, 50), (second, 70)]
    assert dict(Condition.objects.filter(state="planned").values_list("pk", "speed")) == {
        third: 50,
        second: 70,
    }
    assert status(Condition(pk=first)) == "withdrawn"
    assert plan.versions.first().content["conditions"][1]["speed"] == 30


def test_a_rejected_la_is_listed_as_signed_until_its_correction_is(crew, api, straight):
    plan = make(crew, la("B"), to=State.AWAITING_VALIDATION)
    pk, ends = added(plan).pk, timezone.now() + timedelta(days=5)
    approval.reject(actor=crew.validator, plan=plan, reason="Forkert hastighed")
    edit(crew, plan, la("B", speed=50))
    edit(crew, plan, la("B", speed=70, ends=ends))
    plan = planning.recalculate(actor=crew.planner, plan=plan)
    assert (numbers(plan), listed()) == ([(pk, 70)], [(pk, 30)])
    assert [(each["id"], each["speed"]) for each in api.planner.plan(plan)["conditions"]] == [(pk, 70)]
    assert "70 km/h" in Visitor(crew.planner).get("list").text
    before = timezone.now()

    assert crew.sign(plan).digest == plan.digest

    assert (listed(), added(plan).ends) == ([(pk, 70)], ends)
    assert [each.condition.speed for each in state_at(before).la] == [30]
    assert status(added(crew.carry(plan))) == "secured"
    assert Condition.objects.count() == 1


@pytest.mark.parametrize("state", [State.DRAFT, State.READY])
def test_a_correction_decides_which_locks_the_la_counts_on(crew, bilag1, state):
    place = {"km": ("1.450", "1.580")}
    plan = make(crew, la(**place), to=state)
    plan = edit(crew, plan, la(**place, locked_points={"01": "left"}))
    assert unconfirmed_locks(plan) == {"01": "left"}
    locked = lock(crew, "01", "left")
    approval.confirm_locks(actor=crew.stationmaster, plan=plan)
    crew.sign(plan)
    assert unconfirmed_locks(Plan.objects.get()) == {}
    edit(crew, plan, la(**place))
    assert conditions_counting_on(locked).exists()
    crew.sign(plan)
    assert not conditions_counting_on(locked).exists()
