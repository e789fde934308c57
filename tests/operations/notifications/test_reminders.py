from datetime import timedelta

import pytest
from django.utils import timezone

from laplan.accounts.models import Approval
from laplan.operations.locks.inspections import record_inspection
from laplan.operations.notifications.reminders import lapsing_approvals, remind
from laplan.operations.tasks import tick
from laplan.plans.models import Notification, State
from laplan.plans.services import alerts, conditions
from tests.operations.support import hours, overdue_la, uninspected_lock
from tests.plans.support import added, la, make, secure


def told(kind, *, after=0):
    """Who has a standing reminder of the kind, when the clock has been looked at twice."""
    remind(hours(after))
    remind(hours(after))
    standing = Notification.objects.filter(kind=kind, outdated_at=None)
    return sorted(standing.values_list("recipient__username", flat=True))


def test_a_la_that_begins_soon_is_reminded_of_until_it_is_switched(crew, straight):
    plan = make(crew, la("B", starts=hours(5)), to=State.AWAITING_VALIDATION)
    assert told("begins_soon", after=2.9) == []
    assert told("begins_soon", after=3.1) == ["coordinator", "planner", "validator"]
    crew.carry(plan, State.SWITCHING)
    assert told("begins_soon", after=4) == ["coordinator", "planner", "technician", "validator"]
    assert told("begins_soon", after=6) == ["coordinator", "planner", "technician"]
    assert crew.coordinator.notifications.filter(kind="begins_soon").count() == 2
    crew.switch(plan)
    assert told("begins_soon", after=6) == []


def test_a_draft_that_is_being_written_is_left_in_peace(crew, straight):
    make(crew)
    assert told("begins_soon") == []
    assert told("begins_soon", after=0.5) == ["coordinator", "planner"]


def test_switched_but_untested(crew, straight):
    plan = make(crew, to=State.AWAITING_TEST)
    assert told("untested", after=0.9) == []
    assert told("untested", after=1.1) == ["coordinator", "stationmaster"]
    crew.accept(plan)
    assert told("untested", after=2) == []


def test_overdue_is_told_once_and_again_after_its_period_is_changed(crew, straight):
    condition = added(secure(crew, overdue_la()))
    own = crew.coordinator.notifications.filter(kind="overdue")
    tick()
    alerts.acknowledge(actor=crew.coordinator, notifications=[own.get()])
    tick()
    assert own.count() == 1
    for ends, unacknowledged in ((hours(3), 0), (condition.ends, 1)):
        conditions.change_period(
            actor=crew.planner, condition=condition, starts=condition.starts, ends=ends, reason="Ny frist"
        )
        tick()
        assert own.filter(acknowledged_at=None).count() == unacknowledged


def test_an_inspection_is_reminded_of_until_it_is_recorded(crew, training):
    lock = uninspected_lock(crew, "Gre01", days=5)
    assert told("inspection") == []
    assert told("inspection", after=25) == ["coordinator", "stationmaster", "technician"]
    record_inspection(actor=crew.technician, lock=lock, inspected_by="Tekniker", in_order=True)
    assert told("inspection", after=25) == []


def test_a_lapsing_approval_is_told_to_its_holder_and_the_administrators(people):
    Approval.objects.update(valid_to=timezone.localdate() + timedelta(33))
    assert told("approval") == []
    assert told("approval", after=24 * 4) == ["admin", "validator"]


@pytest.mark.parametrize(
    ("ending", "later", "gap", "lapses"),
    [("C", "C", 1, False), ("B", "C", -3, False), ("C", "B", 1, True), ("C", "C", 2, True)],
)
def test_a_later_approval_counts_if_it_covers_the_type_with_no_gap(people, ending, later, gap, lapses):
    today = timezone.localdate()
    Approval.objects.update(type=ending, valid_to=today)
    Approval.objects.create(
        user=people.validator, type=later, valid_from=today + timedelta(gap), valid_to=today + timedelta(400)
    )
    assert bool(lapsing_approvals(today)) == lapses
