"""A tightening takes one plan. Any other change leaves the old La to be lifted, and says why."""

from datetime import timedelta

import pytest
from django.utils import timezone

from laplan.operations.la_list.days import today
from laplan.operations.la_list.selectors import day_list
from laplan.plans.models import Claim, Notification, Plan, State
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.services import conditions, planning
from laplan.plans.texts import say
from laplan.plans.versions.cautions import as_told
from tests.api.support import condition
from tests.pages.plans.support import Visitor
from tests.plans.promises.support import report, tasks
from tests.plans.support import added, la, lift, secure, status

pytestmark = pytest.mark.usefixtures("straight")
HOUR = timedelta(hours=1)


def change(crew, old, **new):
    return conditions.change_condition(actor=crew.planner, condition=old, new=la(**new), ends_old=True)


def notes(plan):
    told = as_told(Plan.objects.get(pk=plan.pk), timezone.now())
    return " ".join(say(each["message"]) for each in told["notes"])


def told(user):
    return " ".join(say(each.text) for each in Notification.objects.filter(recipient=user))


def test_on_the_pages_a_tightening_ends_the_old_la_when_it_is_accepted(crew):
    old, planner = added(secure(crew, la(speed=70, ends=None))), Visitor(crew.planner)
    prepared = lift(crew, old, to=State.READY)
    page = planner.post("change", old, data=planner.get("change", old).form("speed") | {"speed": "50"})
    assert f"La no. {old.pk} ends when this plan is accepted" in page.text
    plan = Plan.objects.first()
    planning.edit_plan(actor=crew.planner, plan=plan, conditions=[la(speed=30, ends=None)])
    crew.carry(plan, State.AWAITING_TEST)
    switched = recorded_positions()
    assert status(old) != "lifted"

    plan = crew.carry(plan)

    assert (status(old), status(added(plan)), recorded_positions()) == ("lifted", "secured", switched)
    assert [row.condition for row in day_list(today()).rows] == [added(plan).pk]
    ended = f"La no. {old.pk} has ended"
    assert ended in told(crew.coordinator) and ended in planner.get("detail", plan).text
    assert ended in " ".join(say(each["message"]) for each in plan.editions.last().progress["notes"])
    assert tasks(crew.planner) == ["stale"]
    planning.cancel(actor=crew.planner, plan=prepared, reason="Afløst")
    lift(crew, added(plan))
    assert recorded_positions() == {}


@pytest.mark.parametrize(("asked", "state"), [({}, "in_force"), ({"ends_old": True}, "lifted")])
def test_the_api_ends_the_old_la_only_when_asked(crew, api, asked, state):
    old = added(secure(crew, la(speed=70)))
    body = condition(starts=timezone.now().isoformat()) | asked
    shown = api.planner.post(f"conditions/{old.pk}/change/", 201, **body)
    crew.carry(Plan.objects.get(pk=shown["id"]))
    assert api.planner.get(f"conditions/{old.pk}/")["state"] == state


@pytest.mark.parametrize(
    ("new", "why"),
    [
        ({"speed": 70}, "does not cover"),
        ({"km": ("12.100", "12.350")}, "does not cover"),
        ({"km": ("9.650", "9.750")}, "does not cover"),
        ({"ends": timezone.now() + 24 * HOUR}, "does not cover"),
        ({"type": "B"}, "demands less of these relay groups"),
    ],
)
def test_any_other_change_needs_a_lifting(crew, new, why):
    old = added(secure(crew, la(speed=50)))
    plan = change(crew, old, **{"speed": 50} | new)
    assert why in notes(plan)
    crew.carry(plan)
    assert status(old) == "secured"
    assert why in notes(plan) and why in told(crew.planner)
    assert tasks(crew.planner) == ["superseded"]


def find_a_stray(crew, old):
    unswitched = Claim.objects.exclude(relay_group__in=recorded_positions())
    report(crew, unswitched.get().relay_group, "N-M")


def prolong(crew, old):
    conditions.change_period(actor=crew.planner, condition=old, starts=old.starts, ends=None, reason="Nyt")


@pytest.mark.parametrize(
    ("meanwhile", "starts", "why"),
    [
        (prolong, 0, "does not cover"),
        (find_a_stray, 0, "The cause of the deviation"),
        (lambda crew, old: None, 1, "has not started yet"),
    ],
)
def test_it_is_decided_at_the_acceptance(crew, meanwhile, starts, why):
    old = added(secure(crew, la(speed=70)))
    plan = crew.carry(change(crew, old, starts=timezone.now() + starts * HOUR), State.AWAITING_TEST)
    assert "ends when this plan is accepted" in notes(plan)
    meanwhile(crew, old)
    crew.carry(plan)
    assert status(old) == "secured"
    assert why in notes(plan) and why in told(crew.coordinator)


def test_a_follow_up_that_is_first_to_accept_the_new_la_ends_the_old(crew):
    old = added(secure(crew, la(speed=70)))
    half_done = crew.carry(change(crew, old), State.SWITCHING)
    follow_up = crew.carry(planning.create_follow_up(actor=crew.planner, plan=half_done))
    assert status(old) == "lifted" and "has ended" in notes(follow_up)
