import pytest
from django.urls import reverse
from django.utils import timezone

from laplan.operations.overview.inbox import Kind, Urgency, waiting_for
from laplan.plans.models import Condition, Deviation, State
from laplan.plans.services import deviations, planning
from tests.operations.support import row
from tests.plans.support import la, secure


@pytest.fixture
def exposed(crew, straight):
    """A plan with two La, and a group that both need reported in N-H."""
    secure(crew, la(), la(km=("12.060", "12.090")))
    deviations.report_position(actor=crew.technician, relay_group="U120", position="N-H")
    return Condition.objects.first().holder


def row_of(html, plan):
    return row(html, plan.held.first())


def test_the_mend_comes_first_names_every_la_and_repeats_no_row(crew, exposed):
    first, *others = (
        item for item in waiting_for(crew.coordinator, timezone.now()) if item.urgency == Urgency.DANGER
    )
    assert first.kind == Kind.FOLLOW_UP and "U120" in first.detail
    assert len(first.conditions) == 2 and set(first.conditions) == set(exposed.held.all())
    assert ["was found in N-H" in item.detail for item in others] == [True]


@pytest.mark.parametrize("path", ["/", "/board/"])
def test_an_unprotected_la_leads_to_its_follow_up(crew, exposed, get, path):
    html = get(crew.coordinator, path)
    address = reverse("plans:follow_up", args=[exposed.pk])
    assert f'<form method="post" action="{address}"><input' in row_of(html, exposed)
    assert "/plans/lift/" not in row_of(html, exposed)

    made = planning.create_follow_up(actor=crew.planner, plan=exposed)
    shown = row_of(get(crew.coordinator, path), exposed)
    assert f"Open plan {made.number}" in shown and address not in shown


def test_a_plan_page_asks_for_no_second_follow_up(crew, exposed, get):
    made = planning.create_follow_up(actor=crew.planner, plan=exposed)
    assert f"Open plan {made.number}" in get(crew.planner, f"/plans/{exposed.pk}/")

    deviation = Deviation.objects.get()
    deviations.record_cause(actor=crew.planner, deviation=deviation, cause="Fejl", resolution="go_back")
    planning.recalculate(actor=crew.planner, plan=made)
    crew.carry(made, State.AWAITING_TEST)
    assert "A follow-up plan takes it over" not in get(crew.planner, f"/plans/{made.pk}/")
