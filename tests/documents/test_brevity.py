"""The paper is short, and says all that did not go as planned."""

import re
from datetime import timedelta

import pytest
from django.utils import timezone, translation

from laplan.demo.network import MAIN, training_network
from laplan.documents.parts import history, readings
from laplan.documents.services import newest_pdf
from laplan.documents.snapshot import Snapshot
from laplan.plans.models import State
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.services import planning, testing
from tests.database import publish
from tests.documents.support import Paper, short_la, words_of
from tests.plans.support import added, la, lift, make, secure

pytestmark = pytest.mark.django_db


def told(plan):
    with translation.override("da"):
        return [row["text"] for row in history.events(Snapshot.of(plan.editions.last()))]


def test_an_accepted_type_a_plan_through_a_junction_takes_three_pages(crew):
    publish(training_network())
    plan = secure(crew, la(line=MAIN, km=("19.000", "19.700")))
    paper, content = Paper(newest_pdf(plan).content), plan.content
    assert (len(content["groups"]), len(content["routes"]), len(paper.pages)) == (19, 28, 3)
    assert all(group["relay_group"] in paper.text for group in content["groups"])
    assert all(f"({route['route']})" in paper.text for route in content["routes"])
    assert paper.text.count("»") == plan.signatures.count() == 3
    assert "Signalfortogmodhøjre" in paper.text.replace(" ", "")  # Only in the diagram.
    assert len(paper.attached["events"]) == plan.events.count()


def test_only_work_that_went_as_planned_is_summed_up(crew, straight):
    plan = make(crew, to=State.READY)
    groups = [group["relay_group"] for group in plan.content["groups"]]
    crew.turn(plan, groups[0], found="La-H")
    plan = crew.switch(plan)
    first, *others = current_sheet(plan)
    stopped = {line.step["interval"]: "stop" for line in first.lines}
    testing.record_readings(
        actor=crew.stationmaster, plan=plan, route=first.name, train="7", readings=stopped
    )
    rows = told(crew.accept(plan))
    assert f"Relægruppe aflæst: {groups[0]} i La-H" in rows
    assert f"{len(groups) - 1} relægrupper aflæst og stillet som vist under Relægrupper" in rows
    tests = [row for row in rows if f"togvej {first.name}," in row]
    assert [re.search("uafklaret|bestået", row)[0] for row in tests] == ["uafklaret", "bestået"]
    assert f"{len(others)} togveje bestået som vist under Afprøvning" in rows


def test_intervals_share_a_row_only_where_they_read_alike(crew, straight):
    plan = make(crew, to=State.AWAITING_TEST)
    route = max(current_sheet(plan), key=lambda each: len(each.lines))
    read = {line.step["interval"]: line.expected for line in route.lines}
    read[route.lines[1].step["interval"]] = "stop"
    testing.record_readings(actor=crew.stationmaster, plan=plan, route=route.name, train="7", readings=read)
    (sheet,) = (e for e in readings.routes(Snapshot.of_draft(plan)) if e["route"]["route"] == route.name)
    one, two, *rest = (line.step["isolation"] for line in route.lines)
    assert len(rest) > 1
    rows = [(row["isolation"], row["read"]) for row in sheet["lines"]]
    assert rows == [(one, "La30"), (two, "stop"), (", ".join(rest), "La30")]


def test_lbnr_says_why_it_has_no_number(crew, straight):
    def lbnr(plan):
        return words_of(plan.editions.last()).partition("7 Årsag ")[2]

    plan = make(crew, short_la(starts=timezone.now() + timedelta(days=9), ends=None), to=State.READY)
    assert lbnr(plan).startswith("La-listen med forholdet er endnu ikke udsendt")
    planning.cancel(actor=crew.planner, plan=plan, reason="Udsat")
    assert lbnr(plan).startswith("Har ikke fået løbenummer i Laplan")
    lifting = lift(crew, added(secure(crew, short_la())), to=State.READY)
    assert lbnr(lifting).startswith("Har ikke fået løbenummer i Laplan")
