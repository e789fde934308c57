"""One table holds the state machine, and one function says whose turn it is."""

import re
from pathlib import Path

import pytest
from django.utils import timezone

from laplan.operations.overview.inbox import Kind, waiting_for
from laplan.plans.models import Notification, State
from laplan.plans.services.steps import move
from laplan.plans.turns import Task, turns_of
from laplan.plans.workflow import MOVES, Action
from tests.plans.support import la_for_c, make, refused

SOURCE = Path(__file__).parents[2] / "laplan"


def test_a_move_that_the_table_lacks_is_refused(crew, straight):
    plan = make(crew)
    with pytest.raises(ValueError, match="no move"):
        move(plan, State.ACCEPTED, crew.planner, Action.SIGN)
    with refused("wrong_state"):
        move(plan, State.ACCEPTED, crew.stationmaster, Action.ACCEPT)
    assert (plan.state, plan.events.count()) == (State.DRAFT, 1)


def test_every_state_is_reached_and_only_one_service_sets_it():
    assert {state for permit in MOVES.values() for state in permit.to} == set(State)
    setting = re.compile(r"\b(plan|old|new)\.state(, [\w.]+)? = |\.update\([^)]*\bstate=State\.")
    services = SOURCE.glob("plans/services/*.py")
    assert [path.name for path in services if setting.search(path.read_text("utf-8"))] == ["steps.py"]


def test_the_inbox_and_the_notifications_follow_the_same_turns(crew, people, straight):
    assert set(Task) <= set(Kind)
    plan, everyone = make(crew, la_for_c()), list(vars(people).values())
    for state, names in (
        (State.AWAITING_VALIDATION, {"validator"}),
        (State.READY, {"technician"}),
        (State.AWAITING_TEST, {"technician", "stationmaster"}),
        (State.ACCEPTED, set()),
    ):
        plan, now = crew.carry(plan, state), timezone.now()
        in_turn = {user.username for turn in turns_of([plan], now)[plan.pk] for user in turn.people()}
        told = Notification.objects.filter(kind="waiting", outdated_at=None)
        assert in_turn == names == {each.recipient.username for each in told}
        rows = [(user, item) for user in everyone for item in waiting_for(user, now)]
        assert {user.username for user, item in rows if item.kind != Kind.ACKNOWLEDGE} == names
