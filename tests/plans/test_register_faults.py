"""A revision that was published with a slip still opens, and no plan near the slip passes in silence."""

from dataclasses import replace

from django.utils import timezone

from laplan.demo.rehearsal import fresh
from laplan.plans.models import State
from laplan.plans.network.current import current_railway
from laplan.plans.texts import say
from laplan.plans.versions.cautions import as_told
from tests.database import case_dataset, publish
from tests.plans.support import la, make


def misspelt():
    """A second route leads into U.4, but names it U.44."""
    dataset = case_dataset("straight")
    [route] = [row for row in dataset.routes if row.to_signal == "U.4"]
    steps = [replace(row, route="slip") for row in dataset.route_intervals if row.route == route.route]
    return replace(
        dataset,
        routes=(*dataset.routes, replace(route, route="slip", to_signal="U.44")),
        route_intervals=(*dataset.route_intervals, *steps),
    )


def warnings(plan):
    return [say(each["message"]) for each in as_told(fresh(plan), timezone.now())["warnings"]]


def test_signers_are_told_of_a_slip_within_reach(crew):
    publish(misspelt())
    assert "signal U.44" in warnings(make(crew, la()))[0]
    assert warnings(make(crew, la(track="2"))) == []


def test_a_plan_signed_before_the_slip_was_known_is_not_stale(crew, monkeypatch):
    publish(misspelt())
    with monkeypatch.context() as unknown:
        unknown.setattr(current_railway().survey, "findings", [])
        plan = crew.sign(make(crew, la()))
        assert warnings(plan) == []
    assert warnings(plan) != []
    assert crew.carry(plan).state == State.ACCEPTED
