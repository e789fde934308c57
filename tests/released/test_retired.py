"""Released functions that Laplan no longer calls itself still give the right answers."""

from importlib import import_module

from django.utils import timezone

from laplan.hkt.model import Position
from laplan.plans.models import Alert, Condition, RecordedPosition, State
from laplan.plans.network.current import current_railway
from laplan.plans.services import conditions, deviations, planning
from tests.diagrams.railways import railway
from tests.plans.promises.support import revise
from tests.plans.support import added, la, lift, secure
from tests.register.support import steeper


def old(name):
    return import_module(f"laplan.{name}")


def test_on_a_la_that_has_lost_a_group(crew, straight):
    protection, status, network = old("plans.protection"), old("plans.status"), current_railway().network
    plan = secure(crew)
    condition = added(plan)
    assert (protection.exposures(plan, network), protection.outcome_findings(plan)) == ({}, ())
    deviations.report_position(actor=crew.technician, relay_group="U120", position="N-H")
    Alert.objects.update(closed_at=timezone.now())
    protection.review(plan, actor=None)

    assert (
        protection.exposures(plan, network)[condition].group
        == protection.outcome_findings(plan)[0].group
        == "U120"
    )
    assert protection.live_plans() == protection.claimants("U120") == [plan]
    assert (
        status.status_of(status.with_status(status.announced()).get(), timezone.now()).label
        == "Not protected"
    )
    follow_up = planning.create_follow_up(actor=crew.planner, plan=plan)
    [need] = old("operations.follow_ups").needs_of(Alert.objects.open())
    assert (need.plan, need.unprotected, need.mended_by, "U120" in need.findings) == (
        plan,
        (condition,),
        follow_up,
        True,
    )
    assert old("plans.lookups").rows_with(RecordedPosition, "relay_group", ["U120"], "position") == [("N-H",)]


def test_on_a_change_and_its_lifting(people, crew, straight):
    selectors = old("plans.selectors")
    secure(crew, la("B"))
    gone = added(secure(crew, la(km=("11.100", "11.150"))))
    change = conditions.change_condition(
        actor=crew.planner, condition=gone, new=la(km=("12.100", "12.150"), type="B")
    )
    assert not selectors.superseded_conditions()
    crew.carry(change)
    assert list(selectors.superseded_conditions()) == [gone]
    lifting = lift(crew, Condition.objects.get(pk=gone.pk), to=State.SWITCHING)
    assert (
        len(selectors.hidden_groups(crew.technician, lifting, lifting.groups.all()))
        == lifting.groups.count() - 1
    )
    revise(people, steeper())
    assert old("plans.protection").needs_held_down(lifting, "U110", Position.N_H).group == "U110"


def test_the_panels_of_a_track_diagram():
    layout, on = old("documents.diagrams.layout"), railway("bilag1")
    assert layout.laid_parts(on, layout.Window("81", 0, 1500)) == [("81", 400, 1500)]
    [panel] = layout.panels_for(on, [layout.Window("81", 0, 1500)])
    assert list(panel.links.values()) == ["01"]
