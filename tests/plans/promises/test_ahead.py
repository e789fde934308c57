"""Plans that are made ahead: stale ones go back to their planner, and nights wait for each other."""

from datetime import timedelta

import pytest
from django.utils import timezone

from laplan.documents.snapshot import Snapshot
from laplan.operations.overview.inbox import waiting_for
from laplan.plans.freshness import freshness_of
from laplan.plans.models import Notification, Plan, State
from laplan.plans.services import conditions, planning
from laplan.plans.texts import say
from tests.api.support import condition
from tests.pages.plans.support import Page, Visitor, url
from tests.plans.promises.support import report, revise, tasks, with_fall, with_new_route
from tests.plans.support import added, la, lift, make, refused, secure, status

pytestmark = pytest.mark.usefixtures("straight")
NEARBY, FAR = ("12.450", "12.550"), ("9.650", "9.750")


def night(number, **more):
    """The first begins now."""
    starts = timezone.now() + timedelta(days=number - 1)
    return la(starts=starts, ends=starts + timedelta(hours=7), **more)


def freshness(plan):
    """As the inbox has it, which must be what repeating the calculation gives."""
    plans = Plan.objects.filter(pk=plan.pk)
    quick, full = (freshness_of(plans, timezone.now(), in_full=each)[plan.pk] for each in (False, True))
    assert (quick.stale, quick.awaits) == (full.stale, full.awaits)
    return quick


def told(user, plan):
    standing = Notification.objects.filter(recipient=user, plan=plan, kind="waiting", outdated_at=None)
    return [say(each.text) for each in standing]


def rows(user, plan):
    return [item for item in waiting_for(user, timezone.now()) if item.plan == plan]


def kinds(user, plan):
    return [item.kind for item in rows(user, plan) if item.kind != "acknowledge"]


CAUSES = {
    "has come into force": lambda crew, people: make(crew, la(km=NEARBY, ends=None), to=State.SWITCHING),
    "new revision": lambda crew, people: revise(people, with_new_route()),
    "cannot be calculated": lambda crew, people: revise(people, with_fall(None, 11000, 11900)),
}


@pytest.mark.parametrize("cause", CAUSES)
def test_a_stale_plan_goes_from_technician_and_validator_to_its_planner(crew, people, cause):
    ready = make(crew, night(3, type="B"), to=State.READY)
    signed = make(crew, night(4, type="B"), to=State.AWAITING_VALIDATION)
    elsewhere = make(crew, night(3, km=FAR), to=State.READY)
    assert told(crew.technician, ready) and told(crew.validator, signed)

    CAUSES[cause](crew, people)

    for plan, user in ((ready, crew.technician), (signed, crew.validator)):
        assert (rows(user, plan), told(user, plan)) == ([], [])
        assert kinds(crew.planner, plan) == ["replan" if "cannot" in cause else "stale"]
        assert cause in told(crew.planner, plan)[0]
        assert told(crew.coordinator, plan) == []
    assert kinds(crew.technician, elsewhere) == ["switch"]
    planning.cancel(actor=crew.planner, plan=ready, reason="Aflyst")
    assert told(crew.planner, ready) == []


def test_a_plan_that_is_as_calculated_again_goes_back_to_the_technician(crew):
    plan = make(crew, night(3, speed=70), to=State.READY)
    group = plan.groups.first().relay_group
    for _time in range(2):
        report(crew, group, "La-L")
        assert "stand otherwise" in rows(crew.planner, plan)[0].detail
        assert len(told(crew.planner, plan)) == 1
        report(crew, group, "N-H")
        assert (kinds(crew.planner, plan), told(crew.planner, plan)) == ([], [])
        assert kinds(crew.technician, plan) == ["switch"] and told(crew.technician, plan)


def test_a_lifting_goes_back_to_its_planner_when_the_la_is_prolonged(crew):
    old = added(secure(crew))
    lifting = lift(crew, old, to=State.READY)
    conditions.change_period(actor=crew.planner, condition=old, starts=old.starts, ends=None, reason="Nyt")
    assert tasks(crew.technician) == []
    assert "prolonged" in rows(crew.planner, lifting)[0].detail
    planning.recalculate(actor=crew.planner, plan=lifting)
    assert kinds(crew.planner, lifting) == ["draft"]


@pytest.mark.parametrize("neighbour", [False, True])
def test_each_night_waits_for_the_last_and_is_switched_on_its_own_signatures(crew, wait, neighbour):
    if neighbour:
        secure(crew, la(km=NEARBY, speed=70, ends=None))
    first, second = (make(crew, night(number, type="B"), to=State.READY) for number in (1, 2))
    third, digest = make(crew, night(3, type="B")), second.digest

    for state in (State.SWITCHING, State.ACCEPTED):
        crew.carry(first, state)
        assert freshness(second).awaits == (added(first),)
    third = crew.carry(third, State.READY)
    (row,) = rows(crew.technician, second)
    assert row.awaits_lifting and f"lifting of La no. {added(first).pk}" in row.detail
    assert (kinds(crew.planner, second), told(crew.planner, second)) == ([], [])
    group = second.groups.first()
    with refused("waiting_for_lifting"):
        crew.turn(second, group.relay_group)

    wait(hours=7)
    lifting = lift(crew, added(first), to=State.SWITCHING)
    assert freshness(second).awaits == (added(first),)
    crew.carry(lifting)
    assert (freshness(second).stale, freshness(second).awaits) == (None, ())

    wait(hours=17)
    assert Plan.objects.get(pk=second.pk).digest == digest
    second = crew.carry(second)
    assert (status(added(second)), second.version.number) == ("secured", 1)
    assert Snapshot.of(second.editions.last()).replaces == [lifting.number] * neighbour
    assert freshness(third).awaits == (added(second),)


def test_a_la_that_still_stands_two_hours_before_makes_the_plan_stale(crew, wait):
    first, second, third = (make(crew, night(number), to=State.READY) for number in (1, 2, 3))
    crew.carry(first)
    wait(hours=21, minutes=55)
    assert told(crew.coordinator, second) == []

    wait(minutes=6)
    assert "still stands" in told(crew.coordinator, second)[0]
    assert kinds(crew.coordinator, second) == kinds(crew.planner, second) == ["stale"]
    assert rows(crew.technician, second) == []
    assert not Notification.objects.filter(recipient=crew.technician, plan=second, outdated_at=None)
    assert freshness(third).awaits == (added(first),)
    with refused("stale"):
        crew.turn_groups(second)

    lift(crew, added(first))
    assert told(crew.coordinator, second) == []
    assert crew.carry(second).state == State.ACCEPTED


def test_a_plan_waits_only_if_nothing_else_differs(crew, people):
    first, second, third = (make(crew, night(number), to=State.READY) for number in (1, 2, 3))
    old = added(crew.carry(first))
    ends = added(second).starts + timedelta(minutes=1)
    conditions.change_period(actor=crew.planner, condition=old, starts=old.starts, ends=ends, reason="Nyt")
    assert freshness(second).stale and freshness(third).awaits
    revise(people, with_new_route())
    assert freshness(third).stale


def test_a_plan_made_ahead_leaves_out_the_la_that_ends_before_it(crew, wait):
    old = added(secure(crew, night(1)))
    plan = planning.create_plan(actor=crew.planner, conditions=[night(2, speed=70)], ahead=True)
    plan = crew.carry(planning.recalculate(actor=crew.planner, plan=plan), State.READY)
    assert (old in plan.conditions.all(), freshness(plan).awaits) == (False, (old,))

    wait(hours=23)
    plan = planning.recalculate(actor=crew.planner, plan=plan)
    assert old in plan.conditions.all()
    assert crew.carry(plan).state == State.ACCEPTED


def test_the_api_makes_a_plan_ahead_and_says_how_it_stands(crew, api):
    old = added(secure(crew))
    shown = api.planner.sign(api.planner.post("plans/", 201, conditions=[condition()], ahead=True))
    assert (shown["stale"], shown["waiting_for_lifting"]) == (None, [old.pk])
    assert "waits for the lifting" in Visitor(crew.technician).get("detail", shown["id"]).text
    api.planner.post("plans/", 400, lift=[old.pk], ahead=True)
    conditions.change_period(actor=crew.planner, condition=old, starts=old.starts, ends=None, reason="Nyt")
    shown = api.planner.plan(shown)
    assert f"La no. {old.pk}" in shown["stale"] and shown["waiting_for_lifting"] == []


def test_a_prepared_lifting_waits_for_a_night_that_passes(crew, wait):
    long = added(secure(crew, la(km=NEARBY, speed=70)))
    lifting = planning.create_lifting(actor=crew.planner, lift=[long.pk], not_before=long.ends)
    crew.carry(lifting, State.READY)
    passing = added(secure(crew, night(1)))
    assert freshness(lifting).awaits == (passing,)
    lift(crew, passing)
    wait(days=2)
    crew.carry(lifting)
    assert status(long) == "lifted"


def test_the_inbox_offers_the_lifting_as_the_la_nears_its_end(crew, wait):
    old = added(secure(crew, night(1)))
    wait(hours=4, minutes=55)
    assert tasks(crew.planner) == []
    wait(minutes=6)
    assert tasks(crew.planner) == ["ending"]

    planner = Visitor(crew.planner)
    assert f"{url('lift')}?condition={old.pk}" in Page(planner.client.get("/")).links
    planner.post("lift", data=planner.get("lift", condition=old.pk).form("condition"))
    lifting = Plan.objects.first()
    assert (lifting.order["lift"], lifting.not_before) == ([old.pk], old.ends)
    assert [item.mended_by for item in waiting_for(crew.planner, timezone.now())] == [lifting]
    crew.sign(lifting)
    assert tasks(crew.planner) == []


def test_no_lifting_is_offered_while_a_successor_has_yet_to_take_over(crew, wait):
    old = added(secure(crew, night(1)))
    crew.sign(conditions.change_condition(actor=crew.planner, condition=old, new=la(starts=old.ends)))
    wait(hours=6)
    assert tasks(crew.planner) == []
