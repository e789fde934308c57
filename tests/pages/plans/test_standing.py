"""The plan's and the La's page say what the assessment and the turns say."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from laplan.demo.rehearsal import fresh
from laplan.plans.models import State
from laplan.plans.services import conditions, planning, switching
from tests.doors import Api
from tests.pages.plans.support import Visitor, url
from tests.plans.promises.support import report, revise, with_fall
from tests.plans.support import added, assessed, la, lacks, lift, make, open_alerts, secure
from tests.register.test_paper import enter

pytestmark = pytest.mark.usefixtures("straight")
RED = 'class="badge is-unprotected"'


def both(visitor, plan, condition=None):
    return visitor.get("detail", plan), visitor.get("condition", condition or added(plan))


def test_a_signed_la_is_red_once_it_has_started_unswitched(people, planner, crew):
    later = make(crew, la(track="2", starts=timezone.now() + timedelta(days=1)), to=State.READY)
    assert not any(RED in page.html for page in both(planner, later))
    plan, stations = make(crew, to=State.READY), reverse("testing:stations")
    for page in both(planner, plan):
        assert RED in page.html and "still to be switched" in page.text and "Waits for:" in page.text
    assert Visitor(people.stationmaster).client.get(stations).text.count(RED) == 1


def test_a_technician_learns_no_position_from_what_is_missing(people, planner, crew):
    plan = secure(crew)
    report(crew, "U120", "La-H")
    planning.create_follow_up(actor=crew.planner, plan=plan)
    crew.sign(added(plan).plans.first())
    assert all("La70" in page.text for page in both(planner, plan))
    technician = Visitor(people.technician)
    sheet = technician.client.get(reverse("testing:sheet", args=[plan.pk])).text
    for html in (*(page.html for page in both(technician, plan)), sheet):
        assert RED in html and "La70" not in html and "La-H" not in html
    for name in ("detail", "review", "pictures"):
        assert "La-L" in planner.get(name, plan).text and "La-L" not in technician.get(name, plan).text


def test_nobody_is_prompted_to_lift_before_the_successor_has_started(planner, crew):
    old, starts = added(secure(crew, la(ends=None))), timezone.now() + timedelta(days=7)
    new = la(speed=70, starts=starts, ends=None)
    plan = crew.carry(conditions.change_condition(actor=crew.planner, condition=old, new=new))
    for page in both(planner, plan, old):
        assert "No group is raised before then" in page.text and "Now lift" not in page.text
        assert not any(link.startswith(f"{url('lift')}?") for link in page.links)


def test_drivers_are_said_to_see_an_edited_la_as_last_signed(planner, crew):
    plan = make(crew, to=State.READY)
    signed = added(plan)
    assert not any("as last signed" in page.text for page in both(planner, plan))
    planning.edit_plan(actor=crew.planner, plan=plan, conditions=[la(speed=50)])
    for page in both(planner, plan, signed):
        assert page.text.count("as last signed") == 1 and "30 km/h" in page.text


def test_a_lifting_for_later_says_when_and_offers_no_switching(people, crew):
    old = added(secure(crew))
    plan = planning.create_lifting(actor=crew.planner, lift=[old.pk], not_before=old.ends)
    pages = both(Visitor(people.technician), crew.sign(plan), old)
    assert all("No group is raised before" in page.text for page in pages)
    assert reverse("field:plan", args=[plan.pk]) not in pages[0].links


def test_lifting_before_the_end_takes_a_tick_of_its_own(planner, crew):
    old = added(secure(crew))
    assert not planner.get("detail", make(crew, la(track="2"))).has_field("before_end")
    plan = lift(crew, old, to=State.DRAFT)
    page = planner.get("detail", plan)
    assert page.text.index("is lifted before its end") < page.text.index("Your password")
    typed = page.form("before_end") | {"password": "demo"}
    assert (planner.post("sign", plan, data=typed).status, fresh(plan).state) == (400, State.DRAFT)
    planner.post("sign", plan, data=typed | {"before_end": "on"})
    assert fresh(plan).state == State.READY


def test_a_tick_that_is_left_out_of_a_call_is_attested_by_the_signature(crew):
    plan = lift(crew, added(secure(crew)), to=State.DRAFT)
    client, signature = Api(crew.planner).client, {"digest": plan.digest, "password": "demo"}
    bodies = (signature | {"before_end": False}, signature)
    answers = [client.post(f"/api/v1/plans/{plan.pk}/sign/", body, "application/json") for body in bodies]
    assert [each.status_code for each in answers] == [400, 200]


def test_a_la_from_paper_says_what_it_rests_on(planner, crew):
    assert all("Rests on the signature on a paper plan" in page.text for page in both(planner, enter(crew)))


def test_a_held_la_is_named_as_such(people, planner, crew):
    plan = secure(crew)
    revise(people, with_fall(28, 10950, 11000))
    follow_up = planning.create_follow_up(actor=crew.planner, plan=plan)
    for name in ("detail", "review"):
        assert "The plan holds its groups down" in planner.get(name, follow_up).text


def test_a_corrected_finding_leaves_no_cause_to_find(people, planner, crew):
    plan = make(crew, la(speed=70), to=State.READY)
    crew.turn_groups(plan, 1)
    group = plan.groups.filter(found="").first().relay_group
    switching.report_found(actor=crew.technician, plan=plan, relay_group=group, found="La-L")
    assert "The cause is open" in planner.get("detail", plan).text
    report(crew, group, "N-H", correction=True)
    sheet = planner.client.get(reverse("testing:sheet", args=[plan.pk])).text
    for text in (planner.get("detail", plan).text, sheet):
        assert "There is no cause to find" in text and "cause is open" not in text and "Not noted" not in text


@pytest.mark.parametrize("state", [State.SWITCHING, State.AWAITING_TEST, State.ACCEPTED])
def test_the_station_master_enters_what_a_driver_reports(people, planner, crew, state):
    plan = make(crew, to=State.READY)
    crew.turn(plan, "U120")
    condition, master = added(crew.carry(plan, state)), Visitor(people.stationmaster)
    assert not planner.get("condition", condition).has_field("place")
    form = master.client.get(url("condition", condition)).context["report"]
    place = next(value for _route, own in form.places for value, _label in own if "120" in value)
    typed = {"place": place, "reading": "La30", "train": "41235"}
    assert planner.post("driver_report", condition, data=typed).status == 403
    refused = master.post("driver_report", condition, data=typed | {"place": "elsewhere"})
    assert (refused.status, refused.form("place")["train"]) == (400, ["41235"])
    assert "does not count as a test" in master.post("driver_report", condition, data=typed).text
    assert "reading_too_high" not in lacks(condition)
    page = master.post("driver_report", condition, data=typed | {"reading": "120"})
    assert RED in page.html and "read 120, which is too high" in page.text
    assert not assessed(condition).protected and "test_failed" in open_alerts()
