"""The calls on a plan, beyond the main path that test_outsider.py walks."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from laplan.plans.models import Plan, State
from tests.api.support import condition
from tests.plans.support import added, la, la_for_c, lift, make, secure

pytestmark = pytest.mark.usefixtures("straight")


def readings_of(plan, route):
    return {test["interval"]: test["expected"] for test in plan["tests"] if test["route"] == route}


def test_a_preview_is_the_plan_without_storing_it(api):
    asked = [condition(type="B")]
    preview = api.planner.post("plans/preview/", conditions=asked)
    options = api.planner.post("plans/compare/", conditions=asked)
    assert not Plan.objects.exists()
    plan = api.planner.create(*asked)
    assert (preview["settings"], preview["tests"]) == (plan["settings"], plan["tests"])
    assert [(each["type"], each["effort"]["needs_validation"]) for each in options] == [
        ("A", False),
        ("B", True),
        ("C", True),
    ]
    assert options[1]["effort"]["settings"] == plan["settings"]
    assert options[0]["effort"]["seconds_lost"]["ascending"] > 0
    assert all(group["reasons"][0]["paragraph"] for group in plan["groups"])
    worked = {line["relay_group"] for line in api.validator.get(f"plans/{plan['id']}/workings/")}
    assert worked >= plan["settings"].keys()
    [refused, *_others] = api.planner.post("plans/compare/", conditions=[condition(line="x")])
    assert (refused["effort"], refused["refusal"]["code"]) == (None, "outside_network")


def test_changing_a_plan_voids_its_signature_and_its_digest(api):
    signed = api.planner.sign(api.planner.create(condition(speed=70)))
    assert (signed["state"], signed["actions"]) == ("ready", ["edit", "recalculate", "set-by-hand", "cancel"])
    plan = api.planner.act(signed, "edit", conditions=[condition(speed=50)])
    assert (plan["state"], plan["signatures"][0]["void"]) == ("draft", True)
    assert api.planner.sign(plan, status=409, digest=signed["digest"])["code"] == "old_digest"

    group = next(name for name, position in plan["settings"].items() if position == "La-M")
    by_hand = {"relay_group": group, "reason": "Forsigtighed"}
    assert api.planner.act(plan, "set-by-hand", 400, position="N-H", **by_hand)["code"] == "check_failed"
    assert api.planner.act(plan, "set-by-hand", position="La-L", **by_hand)["settings"][group] == "La-L"
    assert api.planner.act(plan, "set-by-hand", relay_group=group, position=None)["settings"][group] == "La-M"


def test_a_technician_is_not_told_how_a_group_stood_until_it_is_found(api, crew):
    earlier = secure(crew)
    plan = make(crew, la(speed=70), to=State.READY)
    group = next(each for each in api.planner.plan(plan)["groups"] if each["before"] == "La-L")["relay_group"]
    assert {each["before"] for each in api.technician.plan(plan)["groups"]} == {None}

    answer = api.technician.act(plan, "found", relay_group=group, found="La-L")
    assert answer["message"].endswith("står omskifteren i afvigende stilling La-L")
    assert (answer["set"], answer["deviation"]["cause_plan"]) == ("La-L", earlier.number)
    shown = api.technician.plan(plan)
    assert {each["relay_group"] for each in shown["groups"] if each["before"]} == {group}
    assert [each["part"] for each in shown["conditions"]] == ["added", "continuing"]
    assert api.planner.plan(earlier)["replaced_by"] == plan.number


def test_a_failed_route_is_200_and_sends_the_plan_back(api, crew):
    plan = api.stationmaster.plan(make(crew, to=State.AWAITING_TEST))
    route = plan["tests"][0]["route"]
    due = readings_of(plan, route)
    assert "train" in api.stationmaster.act(plan, "readings", 400, route=route, readings=due)["fields"]
    readings = dict.fromkeys(due, 120)
    plan = api.stationmaster.act(plan, "readings", route=route, train=41235, readings=readings)
    [run] = plan["runs"]
    assert (plan["state"], run["outcome"], run["train"]) == ("switching", "failed", "41235")

    [alert] = api.coordinator.rows("alerts/", open="true", plan=plan["id"])
    assert route in alert["message"]
    api.coordinator.post(f"alerts/{alert['id']}/close/", 409, note="Ringet op")

    api.technician.post("positions/", relay_group=next(iter(plan["settings"])), position="N-H")
    [higher] = [each for each in api.coordinator.rows("alerts/", open="true") if each != alert]
    assert api.coordinator.post(f"alerts/{higher['id']}/close/", note="Ringet op")["closed_by"]
    assert api.coordinator.rows("alerts/", open="true") == [alert]


def test_the_indicator_needs_no_train_and_its_reader_signs_the_copy(api, crew):
    plan = api.technician.plan(make(crew, la_for_c(), to=State.AWAITING_TEST))
    assert {(test["method"], test["outcome"]) for test in plan["tests"]} == {("indicator", None)}
    for route in {test["route"] for test in plan["tests"]}:
        plan = api.technician.act(plan, "readings", route=route, readings=readings_of(plan, route))
    assert {test["outcome"] for test in plan["tests"]} == {"passed"}
    house, *others = plan["unsigned_copies"]
    assert api.technician.sign(plan, "sign-copy", relay_house=house)["unsigned_copies"] == others


def test_a_position_reported_outside_a_plan_calls_for_a_follow_up(api, crew):
    plan = secure(crew)
    group = plan.groups.first().relay_group
    assert api.technician.post("positions/", relay_group=group, position="N-H")["deviation"]["open"]
    assert api.technician.post("positions/", relay_group=group, position="N-H")["deviation"] is None
    assert api.planner.get(f"conditions/{added(plan).pk}/")["status"] == "unprotected"
    follow_up = api.coordinator.act(plan, "follow-up", 201)
    assert (follow_up["replaces"], group in follow_up["settings"]) == ([plan.number], True)


def test_a_stray_group_is_restored(api):
    deviation = api.technician.post("positions/", relay_group="U80", position="La-L")["deviation"]
    assert api.planner.post("plans/", 409, restore=["U80"])["code"] == "open_cause"
    api.planner.post(f"deviations/{deviation['id']}/record-cause/", cause="Glemt", resolution="go_back")
    assert api.planner.post("plans/preview/", restore=["U80"])["settings"] == {"U80": "N-H"}
    assert api.planner.post("plans/", 201, restore=["U80"])["type"] == "lift"


def test_a_queued_report_is_delivered_once_and_never_dropped(api, crew):
    plan = make(crew, to=State.READY)
    first, second = list(api.planner.plan(plan)["settings"].items())[:2]
    report = {"key": "a", "kind": "found", "plan": plan.pk, "relay_group": first[0], "position": "N-H"}
    answer = api.technician.post("reports/", **report, made_at="2020-01-01T00:00Z")
    assert (answer["outcome"], answer["set"]) == ("applied", first[1])
    assert api.technician.post("reports/", **report) == answer
    assert api.technician.post("reports/", 409, **report | {"position": "La-L"})["code"] == "key_reused"
    assert "plan" in api.technician.post("reports/", 400, **report | {"plan": 999})["fields"]
    unfound = report | {"key": "b", "kind": "switch", "relay_group": second[0], "position": second[1]}
    assert api.technician.post("reports/", **unfound, labelled=True, logged=True)["outcome"] == "stray"
    assert [each["key"] for each in api.coordinator.rows("reports/", outcome="stray")] == ["b"]


def test_a_condition_in_force_is_changed(api, crew):
    old = added(secure(crew))
    period = {"starts": "2020-01-01T00:00Z", "ends": "2020-01-02T00:00Z", "reason": "Rettet"}
    changed = api.planner.post(f"conditions/{old.pk}/change-period/", **period)
    assert (changed["ends"], changed["status"]) == ("2020-01-02T01:00:00+01:00", "overdue")
    plan = api.planner.post(f"conditions/{old.pk}/change/", 201, **condition(speed=50))
    assert [(each["speed"], each["supersedes"]) for each in plan["conditions"]] == [(50, old.pk), (30, None)]


def test_a_lifting_is_received_and_notifications_are_acknowledged(api, crew):
    lifting = lift(crew, added(secure(crew)))
    assert api.coordinator.act(lifting, "receive")["received_at"]
    notification = api.coordinator.rows("notifications/", acknowledged="false")[0]
    path = f"notifications/{notification['id']}/acknowledge/"
    assert notification not in api.planner.rows("notifications/")
    assert api.planner.post(path, 403)["code"] == "wrong_person"
    acknowledged = api.coordinator.post(path)
    assert api.coordinator.rows("notifications/", acknowledged="true") == [acknowledged]


def test_pdfs_come_whatever_is_accepted_and_can_be_checked(api, crew):
    plan = make(crew, to=State.READY)
    pdf = api.admin.get(f"plans/{plan.pk}/pdf/", headers={"Accept": "application/json"})
    assert (pdf["Content-Type"], plan.number in pdf["Content-Disposition"]) == ("application/pdf", True)
    assert [each["number"] for each in api.admin.get(f"plans/{plan.pk}/editions/")] == [1]
    edition = api.admin.get(f"plans/{plan.pk}/editions/1/pdf/", headers={"Accept": "application/pdf"})
    assert edition.content == pdf.content
    api.admin.get(f"plans/{plan.pk}/editions/{10**30}/pdf/", 404, {"Accept": "application/pdf"})

    def verdict(content):
        answer = api.admin.upload("documents/verify/", file=SimpleUploadedFile("plan.pdf", content))
        return answer["intact"], answer["current"], answer["plan"] and answer["plan"]["number"]

    assert verdict(pdf.content) == (True, True, plan.number)
    assert verdict(pdf.content + b" " * 2_000_000) == (False, False, None)
    api.planner.act(plan, "cancel", reason="Forkert km")
    assert verdict(pdf.content) == (True, False, plan.number)


def test_a_plan_names_its_trains_and_remarks_on_a_number_given_for_both(api, crew):
    made = make(crew, la(), la(track="2"), to=State.AWAITING_TEST)
    plan = api.stationmaster.get(f"plans/{made.pk}/")
    one, other = plan["test_runs"]
    assert sorted(one + other) == sorted({test["route"] for test in plan["tests"]})

    def read(route, status=200, **more):
        due = {test["interval"]: test["expected"] for test in plan["tests"] if test["route"] == route}
        return api.stationmaster.act(plan, "readings", status, route=route, train="7", readings=due, **more)

    read(one[0])
    assert read(other[0], 400, same_train=False)["code"] == "shared_train"
    assert "shared_train" in [note["code"] for note in read(other[0])["notes"]]
