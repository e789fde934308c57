import re

import pytest

from laplan.accounts.models import Approval
from laplan.demo.network import training_network
from laplan.demo.rehearsal import fresh
from laplan.plans.models import State
from laplan.plans.network.current import current_railway
from laplan.plans.services import planning
from laplan.plans.versions.workings import tables_of
from stations.fall_sign import as_read
from tests.database import publish
from tests.pages.plans.support import MARKUP, Visitor
from tests.plans.support import la, la_for_c, make, secure

pytestmark = pytest.mark.usefixtures("straight")
WAITING = State.AWAITING_VALIDATION


def test_every_approach_line_shows_the_braking_table_s_own_cells(validator, crew):
    plan = make(crew, la_for_c(), to=WAITING)
    text, table = validator.get("review", plan).text, current_railway().network.braking
    approach = [each for each in plan.content["workings"] if each["zone"] == "approach"]
    assert len(approach) > 3
    for step in approach:
        fall, distance = float(step["table_fall"]), step["distance"]
        line = text.split(f"{step['isolation']} km ")[1].split(f" {step['group']} ")[0]
        assert f"{distance} m {as_read(step['fall'])} ‰" in line
        assert f"{step['ceiling']} km/h column {as_read(step['table_fall'])} ‰" in line
        if step["braking"]:
            assert f"{step['ceiling']} → 30: {table[step['ceiling'], 30, fall]} m ≤ {distance} m" in line
        if step["next_speed"]:
            assert (
                f"{step['next_speed']} → 30: {table[step['next_speed'], 30, fall]} m > {distance} m" in line
            )
    assert "The independent check passed" in text and "codings" in text


def test_type_a_shows_its_distance_from_the_norm_s_table(planner, crew):
    assert "for 1207 m before it" in planner.get("review", make(crew, la(speed=20))).text


def test_the_validator_validates(validator, crew):
    plan = make(crew, la("B"), to=WAITING)
    shown = validator.get("review", plan).form("digest")
    assert validator.post("validate", plan, data=shown | {"password": "wrong"}).status == 403
    validator.post("validate", plan, data=shown | {"password": "demo"})
    assert fresh(plan).state == State.READY


def test_a_rejection_needs_a_reason_which_the_planner_sees(validator, planner, crew):
    plan = make(crew, la("B"), to=WAITING)
    assert validator.post("reject", plan, data={"reason": ""}).status == 400
    validator.post("reject", plan, data={"reason": MARKUP})
    assert f"Rejected by the validator: {MARKUP}" in planner.get("detail", plan).text
    late = validator.post("reject", plan, data={"reason": "En lang begrundelse"})
    assert late.status == 409 and late.form("reason")["reason"] == ["En lang begrundelse"]


def test_who_may_not_validate_is_told_why_before_they_begin(people, validator, crew):
    plan = make(crew, la_for_c(), to=WAITING)
    Approval.objects.update(type="B")
    page = validator.get("review", plan)
    assert "no approval valid today" in page.text and not page.has_field("password")

    Approval.objects.update(type="C", user=people.planner)
    people.planner.roles.append("validator")
    people.planner.save()
    page = Visitor(people.planner).get("review", plan)
    assert "You had a part in making this plan" in page.text and not page.has_field("password")


def test_a_stale_plan_can_only_be_rejected(validator, crew):
    plan = make(crew, la("B"), to=WAITING)
    secure(crew, la(km=("12.6", "12.7")))
    page = validator.get("review", plan)
    assert "out of date" in page.text and page.has_field("reason") and not page.has_field("password")


def test_what_differs_is_shown_against_earlier_versions_and_the_replaced_plan(validator, crew):
    old = secure(crew, la(km=("12.9", "13.0"), speed=70))
    plan = make(crew, la("B", speed=70), to=WAITING)
    planning.edit_plan(actor=crew.planner, plan=plan, conditions=[la("B", speed=50)])
    planning.set_by_hand(actor=crew.planner, plan=plan, relay_group="U120", position="La-L", reason="Bro")
    text = validator.get("review", plan).text
    assert "U120 La-M La-L Bro" in text.split("Changes by hand")[1]
    last, rest = text.split("Since version 2")[1].split("Since version 1")
    signed, replaced = rest.split(f"Against plan {old.number}")
    assert last.split() == ["Relay", "groups", "U120", "La-M", "→", "La-L"]
    assert "La before Type B, 70 km/h" in signed and "La now Type B, 50 km/h" in signed
    assert "U120 La-H → La-L" in signed and "U120 La-H → La-L" in replaced


def test_a_plain_recalculation_differs_in_nothing(validator, crew):
    plan = planning.recalculate(actor=crew.planner, plan=make(crew, la("B")))
    assert "are the same" in validator.get("review", plan).text


def test_a_rejection_follows_the_plan_through_its_correction(validator, planner, crew):
    plan = make(crew, la("B"), to=WAITING)
    assert "sent this plan back" not in validator.get("review", plan).text
    assert "You have sent plan" in validator.post("reject", plan, data={"reason": "Forkert km"}).text
    assert "Forkert km Correct the plan" in planner.get("detail", plan).text
    editor = planner.get("edit", plan)
    assert "Rejected by the validator: Forkert km" in editor.text

    corrected = planner.post("edit", plan, data=editor.form("speed") | {"to_km": "12,4"}).text
    assert "An earlier version was rejected: Forkert km" in corrected and "the validator:" not in corrected
    crew.sign(plan)
    assert re.search("sent this plan back on .*: Forkert km", validator.get("review", plan).text)


def test_a_line_set_by_hand_does_not_argue_for_the_calculated_position(crew):
    def explained(plan):
        tables = tables_of(plan.content, current_railway())
        return {line.working["group"] for table in tables for line in table.lines if line.remarks}

    publish(training_network())
    plan = make(crew, la("C", ("14.5", "14.9"), line="85", speed=50))
    group = min(explained(plan))
    planning.set_by_hand(actor=crew.planner, plan=plan, relay_group=group, position="La-L", reason="Bro")
    assert group not in explained(fresh(plan))
