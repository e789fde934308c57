import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import translation

from laplan.demo.rehearsal import fresh
from laplan.plans.models import Deviation, Plan, State
from laplan.plans.services import approval, deviations, planning
from tests.pages.plans.support import MARKUP, Page, Visitor, url
from tests.plans.support import added, la, la_for_c, lift, make, secure, settings_of

pytestmark = pytest.mark.usefixtures("straight")
NEARBY = ("12.600", "12.700")


def test_each_state_gives_the_button_to_the_role_whose_turn_it_is(people, crew):
    plan = make(crew, la("B"))
    visitors = {name: Visitor(user) for name, user in vars(people).items()}
    turns = {
        State.AWAITING_VALIDATION: ({"validator"}, url("review", plan)),
        State.READY: ({"technician"}, reverse("field:plan", args=[plan.pk])),
        State.SWITCHING: ({"technician"}, reverse("field:plan", args=[plan.pk])),
        State.AWAITING_TEST: ({"stationmaster"}, reverse("testing:sheet", args=[plan.pk])),
        State.ACCEPTED: ({"planner", "coordinator"}, f"{url('lift')}?condition={added(plan).pk}"),
    }
    signers = {name for name, each in visitors.items() if each.get("detail", plan).has_field("password")}
    assert signers == {"planner", "coordinator"}
    for state, (roles, link) in turns.items():
        crew.carry(plan, state)
        button = f'primary large" href="{link}"'
        assert {name for name, each in visitors.items() if button in each.get("detail", plan).html} == roles


def test_planned_switched_and_tested_are_kept_apart(planner, crew):
    plan = make(crew, la(), to=State.READY)
    count = plan.groups.count()
    for state, waiting in [(State.READY, 2 * count), (State.SWITCHING, 2 * count - 1)]:
        crew.carry(plan, state)
        assert planner.get("detail", plan).text.count("Not yet") == waiting
    crew.carry(plan, State.AWAITING_TEST)
    text = planner.get("detail", plan).text
    assert text.count("Not yet") == count and "Secured" not in text
    crew.carry(plan)
    text = planner.get("detail", plan).text
    assert "Not yet" not in text and "Secured" in text


def test_a_wrong_password_or_an_old_digest_signs_nothing(planner, crew):
    plan = make(crew)
    shown = planner.get("detail", plan).form("digest")
    assert planner.post("sign", plan, data=shown | {"password": "wrong"}).status == 403
    planning.edit_plan(actor=crew.coordinator, plan=plan, conditions=[la(speed=50)])
    page = planner.post("sign", plan, data=shown | {"password": "demo"})
    assert page.status == 409 and "50 km/h" in page.text and not plan.signatures.exists()
    planner.post("sign", plan, data=page.form("digest") | {"password": "demo"})
    assert fresh(plan).state == State.READY


def test_each_signer_acknowledges_the_warnings(planner, validator, crew):
    assert "acknowledge" not in planner.get("detail", make(crew)).text
    plan = make(crew, la("B", ("8.100", "8.200")))
    text = planner.get("detail", plan).text
    assert "Warning: The calculation stops short" in text and "I acknowledge the plan’s warnings" in text
    text = validator.get("review", crew.sign(plan)).text
    assert "Warning: The calculation stops short" in text and "I acknowledge its warnings" in text


def test_a_stale_plan_says_so_and_is_recalculated(planner, validator, crew):
    plan = make(crew, la(km=NEARBY), to=State.READY)
    assert planner.part("freshness", plan).text == ""
    other = secure(crew, la())
    assert "Recalculate the plan" in planner.part("freshness", plan).text
    assert "out of date" in (text := validator.part("freshness", plan).text) and "the plan" not in text
    page = planner.post("recalculate", plan)
    assert f"Replaces {other.number}" in page.text and "Void" in page.text
    crew.carry(plan)
    assert f"Replaced by {plan.number}" in planner.get("detail", other).text


def test_a_technician_is_not_told_how_a_group_stands(people, planner, crew):
    deviations.report_position(actor=crew.technician, relay_group="U120", position="La-L")
    plan = make(crew, la(speed=70), to=State.READY)
    technician = Visitor(people.technician)
    assert "The group stands in La-L" in planner.get("detail", plan).text
    for name in ("detail", "review"):
        text = technician.get(name, plan).text
        assert "The group stands in" not in text and text.count(" ? ") == plan.groups.count()
    crew.turn(plan, "U120")
    assert "The group stands in La-L" in technician.get("detail", plan).text

    deviations.report_position(actor=crew.technician, relay_group="U120", position="N-L")
    for name, position in (("detail", "N-L"), ("events", "La-L")):
        assert position in planner.get(name, plan).text
        assert position not in technician.get(name, plan).text


def test_a_group_is_set_by_hand_only_where_the_check_allows(planner, crew):
    plan = make(crew, la(speed=50))
    refused = planner.post("by_hand", plan, data={"relay_group": "U120", "position": "N-H", "reason": MARKUP})
    assert "does not pass" in refused.text and refused.form("reason")["reason"] == [MARKUP]
    page = planner.post("by_hand", plan, data=refused.form("reason") | {"position": "La-L"})
    assert settings_of(plan)["U120"] == "La-L" and MARKUP in page.text
    planner.post("by_hand", plan, data={"relay_group": "U120", "position": "calculated"})
    assert settings_of(plan)["U120"] == "La-M"


def test_cancelling_needs_a_reason_and_comes_too_late_after_the_first_switch(planner, crew):
    plan = make(crew)
    assert planner.post("cancel", plan, data={"reason": " "}).status == 400
    assert "Cancelled: Udsat" in planner.post("cancel", plan, data={"reason": "Udsat"}).text
    begun = make(crew, to=State.SWITCHING)
    page = planner.post("cancel", begun, data={"reason": "For sent"})
    assert page.status == 409 and page.form("reason")["reason"] == ["For sent"]
    assert url("cancel", begun) not in planner.get("detail", begun).links


def test_an_unprotected_la_leads_to_a_follow_up_plan(planner, crew):
    plan = secure(crew, la())
    deviations.report_position(actor=crew.technician, relay_group="U120", position="N-H")
    page = planner.get("detail", plan)
    assert "La not protected" in page.text and "A follow-up plan takes it over" in page.text
    assert f"Replaces {plan.number}" in planner.post("follow_up", plan).text
    follow_up = Plan.objects.first()
    assert url("edit", follow_up) not in planner.get("detail", follow_up).links
    assert planner.get("edit", follow_up).status == 409


def test_the_coordinator_receives_a_lifting_once(people, planner, crew):
    plan = lift(crew, added(secure(crew, la())))
    coordinator = Visitor(people.coordinator)
    assert "Confirm receipt" in coordinator.get("detail", plan).text
    assert planner.post("receive", plan).status == 403
    assert "Received by the fault coordinator" in coordinator.post("receive", plan).text
    assert coordinator.post("receive", plan).status == 409


def test_a_link_to_an_action_does_nothing(planner, crew):
    plan = make(crew, to=State.READY)
    assert planner.get("recalculate", plan).status == 302
    assert fresh(plan).state == State.READY


def test_markup_stays_text_on_every_page(people, planner, crew):
    people.planner.name = people.planner.company = MARKUP
    people.planner.save()
    plan = make(crew, la("B", speed=50, cause=MARKUP))
    planning.set_by_hand(actor=crew.planner, plan=plan, relay_group="U120", position="La-L", reason=MARKUP)
    approval.reject(actor=crew.validator, plan=crew.sign(plan), reason=MARKUP)
    pages = [planner.get(name, plan) for name in ("detail", "review", "events", "edit")]
    crew.turn(crew.carry(plan, State.READY), "U120", found="N-L")
    deviation = Deviation.objects.get()
    deviations.record_cause(actor=crew.planner, deviation=deviation, cause=MARKUP, resolution="stay")
    pages += [planner.get("detail", plan), planner.get("condition", added(plan)), planner.get("list")]
    pages += [planner.get("cause", deviation), planner.get("lift")]
    for page in pages:
        assert MARKUP in page.text and "<script>alert" not in page.html and "<b id=" not in page.html


def test_the_charts_follow_the_chosen_la(planner, crew):
    plan = make(crew, la(), la_for_c())
    first, second = plan.held.all()
    assert "La30" in planner.part("pictures", plan).text
    shown = [planner.get("pictures", plan, la=each.pk).form("la")["la"] for each in (second, first)]
    assert shown == [[str(second.pk)], [str(first.pk)]]
    assert "track 2" in planner.part("pictures", plan, la=second.pk).text.split("Speed chart:")[1][:60]


def queries(visit):
    with CaptureQueriesContext(connection) as captured:
        assert visit().status == 200
    return len(captured)


def test_the_query_count_does_not_grow_with_the_data(people, planner, crew):
    master = Visitor(people.stationmaster)

    def counts():
        plan = Plan.objects.first()
        condition = plan.held.first()
        return [
            queries(lambda: planner.get("detail", plan)),
            queries(lambda: planner.get("review", plan)),
            queries(lambda: planner.get("list")),
            queries(lambda: master.get("condition", condition)),
            queries(lambda: Page(master.client.get(reverse("testing:stations")))),
            queries(lambda: Page(master.client.get(reverse("testing:sheet", args=[plan.pk])))),
        ]

    secure(crew, la(speed=70))
    secure(crew, la(speed=70, km=NEARBY))
    few = counts()
    secure(crew, la_for_c())
    secure(crew, la(km=("11.0", "11.1")), la("B", ("13.0", "13.1")), la(track="2", km=("12.9", "13.0")))
    assert counts() == few


def test_the_list_filters_and_pages(planner, crew):
    plans = [make(crew, la(cause=f"Sag {number}")) for number in range(26)]
    signed = make(crew, la("B", cause="Sporfejl"), to=State.AWAITING_VALIDATION)

    def listed(**query):
        links = planner.get("list", **query).links
        return [plan for plan in (*plans, signed) if url("detail", plan) in links]

    assert listed(page=2) == plans[:2]
    assert listed(q="sporf") == listed(type="B") == listed(state="awaiting_validation") == [signed]
    assert listed(q=plans[3].number) == [plans[3]]
    assert "No plan matches" in planner.get("list", q="%").text


def test_a_la_s_number_cannot_be_read_as_a_speed(planner, crew, straight):
    plan = make(crew, la("B"))
    condition = plan.held.get()
    with translation.override("da"):
        assert str(condition) == f"La nr. {condition.pk}"
    for page in (
        planner.get("detail", plan),
        planner.get("review", plan),
        planner.get("condition", condition),
    ):
        assert f"La no. {condition.pk}" in page.text and not re.search(r"La \d", page.text)
    assert not re.search(r"La \d", planner.part("pictures", plan).text)
