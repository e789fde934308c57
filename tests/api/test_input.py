"""What a body may hold, and what the caller is told otherwise."""

import json

import pytest

from laplan.plans.models import Plan, State
from tests.api.support import ROOT, Caller, condition
from tests.plans.support import make

pytestmark = pytest.mark.usefixtures("straight")


def test_a_condition_may_be_written_in_several_ways(api):
    first = api.planner.create()
    for changes in (
        {"line": 81, "track": 1},
        {"from_km": 12.35, "to_km": 12.05},
        {"from_km": "12,35", "to_km": "12+050"},
        {"starts": "2031-03-02T20:00+23:00"},
        {"speed": 30.0, "starts": "2031-03-01T21:00Z"},
        {"ends": None, "locked_points": None, "omitted_routes": [], "omitted_by": ""},
    ):
        plan = api.planner.create(condition(**changes))
        assert plan["settings"] == first["settings"]
        assert condition().items() <= plan["conditions"][0].items()


def test_a_bad_field_is_named_and_nothing_is_stored(api):
    bad = {
        "type": ["a", "D", None, ["A"]],
        "line": [True, 8.1, "", {}],
        "from_km": ["12.3505", 12.3505, "twelve", True, 1e300, "", None],
        "speed": ["30", 30.5, True, 0, 120, 10**400],
        "starts": ["2031-03-01T22:00", "2031-03-01", 0, "0001-01-01T00:00+14:00", "9999-12-31T23:59-12:00"],
        "ends": ["2031-03-02T22:00", ""],
        "cause": [" ", 5, "x" * 1001],
        "locked_points": [["01"], "01=left"],
        "omitted_routes": ["R1", {"R1": 1}],
        "id": ["c0"],
    }
    for name, values in bad.items():
        for value in values:
            error = api.planner.create(condition(), condition(**{name: value}), status=400)
            assert list(error["fields"]) == [f"conditions.1.{name}"], value
            assert error["code"] == error["refused"] == "invalid_request"
            assert name in error["message"]
    assert not Plan.objects.exists()


def test_a_refusal_by_the_rules_has_its_code(api):
    error = api.planner.create(condition(from_km=900, to_km=901), status=400)
    assert error["code"] == error["refused"] == "outside_network"
    error = api.planner.create(condition(ends="2031-03-01T20:00Z"), status=400)
    assert error["fields"] == {"ends": ["The period must end after it starts."]}


def test_a_plan_either_establishes_or_lifts(api):
    for body in ({}, {"conditions": []}, {"conditions": [condition()], "lift": [1]}):
        assert "either" in api.planner.post("plans/", 400, **body)["message"]
    for ids in (["1"], [True], [10**30], [7]):
        assert next(iter(api.planner.post("plans/", 400, lift=ids)["fields"])).startswith("lift")


def test_a_body_that_cannot_be_read_is_refused(api):
    good = json.dumps({"conditions": [condition()]})
    for text in (
        "{",
        "[]",
        '"text"',
        "[" * 100_000,
        '{"a":' * 500 + "1" + "}" * 500,
        b"\xff\xfe\xfd",
        good.replace("30", "NaN", 1),
        good.replace('"speed": 30', '"speed": 1e999'),
        good.replace('"speed": 30', '"speed": ' + "9" * 5000),
        good.replace('"speed": 30', '"speed": 70, "speed": 30'),
        good.replace("Sporfejl", r"a\u0000"),
        good.replace("Sporfejl", r"a\u0007"),
        good.replace("Sporfejl", r"\ud800"),
        good.replace("cause", r"\udfff"),
    ):
        assert api.planner.send("plans/", text, 400)["code"] in ("parse_error", "invalid_request")
    assert "application/json" in api.planner.send("plans/", good, 415, "text/plain")["message"]
    assert api.planner.send("plans/", " " * 2_000_000, 413)["code"] == "too_large"
    assert not Plan.objects.exists()


def test_only_true_confirms_label_and_logbook(api, crew):
    plan = make(crew, to=State.READY)
    group = plan.groups.first().relay_group
    target = api.technician.act(plan, "found", relay_group=group, found="N-H")["set"]
    for value in ("true", 1, "no", None, False):
        assert api.planner.get("positions/") == {}
        body = {"relay_group": group, "set": target, "labelled": True, "logged": value}
        assert list(api.technician.act(plan, "switch", 400, **body)["fields"]) == ["logged"]
    assert api.planner.get("positions/") == {group: target}
    assert not plan.groups.get(relay_group=group).done


def test_the_role_is_checked_first_then_the_id_then_the_body(api, crew):
    plan = make(crew)
    assert api.technician.send("plans/", "{", 403)["code"] == "wrong_role"
    assert api.admin.act({"id": 99}, "sign", 403)["code"] == "wrong_role"
    assert api.planner.act({"id": 10**30}, "sign", 404)["code"] == "not_found"
    assert set(api.planner.act(plan, "sign", 400)["fields"]) == {"digest", "password"}
    assert list(api.planner.act(plan, "recalculate", 400, reason="x")["fields"]) == ["reason"]
    assert api.planner.send(f"plans/{plan.pk}/recalculate/", "", 200)["version"] == 2
    assert api.planner.client.delete(f"{ROOT}plans/{plan.pk}/").json()["code"] == "method_not_allowed"


def test_messages_are_english_unless_danish_is_asked_for(api, settings):
    settings.LANGUAGE_CODE = "da"
    api.technician.client.cookies[settings.LANGUAGE_COOKIE_NAME] = "da"
    for header, words in (
        ("", "This needs"),
        ("de, *", "This needs"),
        ("da;q=0.2, en-GB", "This needs"),
        ("de, da-DK;q=0.8, en;q=0.5", "kræver"),
    ):
        assert words in api.technician.post("plans/", 403, {"Accept-Language": header})["message"]
    assert "nothing at this address" in Caller().client.get(f"{ROOT}nowhere/").json()["message"]


@pytest.mark.parametrize(
    "body",
    [
        {"conditions": [{}] * 200_000},
        {"conditions": [condition(omitted_routes=[0] * 200_000)]},
        {"conditions": [condition(locked_points=dict.fromkeys(map(str, range(50_000)), 0))]},
        {"conditions": [condition(omitted_routes=[{}] * 1000)] * 20},
        {"conditions": [dict.fromkeys(map(str, range(50_000)), 0)]},
        {"conditions": [condition(type="x" * 500_000)]},
        {"conditions": [condition(from_km="1" * 500_000)]},
        {"lift": [0] * 200_000},
        {"x" * 500_000: 0},
    ],
    ids=range(9),
)
def test_a_vast_list_or_text_gets_a_short_error(api, body):
    assert len(json.dumps(api.planner.post("plans/", 400, **body))) < 5000
