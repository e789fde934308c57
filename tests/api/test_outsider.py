"""A program that knows only the core calls, on a network with a junction."""

import json
from collections import defaultdict
from datetime import UTC, datetime

import pytest

from tests.api.support import Caller
from tests.database import CASES, publish_case

JUNCTION = CASES / "junction"
ROLES = ("planner", "validator", "technician", "stationmaster", "coordinator")


class Program:
    def __init__(self):
        tokens = {role: Caller().post("token/", username=role, password="demo")["token"] for role in ROLES}
        self.callers = {role: Caller(token=token) for role, token in tokens.items()}

    def get(self, path, **query):
        return self.callers["coordinator"].get(path, **query)

    def create(self, status=201, **body):
        return self.callers["planner"].post("plans/", status, **body)

    def act(self, role, plan, action, status=200, **body):
        return self.callers[role].post(f"plans/{plan['id']}/{action}/", status, **body)

    def sign(self, role, plan, action, status=200):
        return self.act(role, plan, action, status, digest=plan["digest"], password="demo")

    def approve(self, plan):
        plan = self.sign("planner", plan, "sign")
        return self.sign("validator", plan, "validate") if plan["type"] in ("B", "C") else plan

    def turn(self, plan, group, found=None):
        found = found or self.get("positions/").get(group, "N-H")
        target = self.act("technician", plan, "found", relay_group=group, found=found)["set"]
        return self.act(
            "technician", plan, "switch", relay_group=group, set=target, labelled=True, logged=True
        )

    def finish(self, plan, tester="stationmaster", found=()):
        for group in plan["settings"]:
            plan = self.turn(plan, group, dict(found).get(group))
        plan = self.sign("technician", plan, "sign-switching")
        routes = defaultdict(dict)
        for test in plan["tests"]:
            routes[test["route"]][test["interval"]] = test["expected"]
        for route, readings in routes.items():
            plan = self.act(tester, plan, "readings", route=route, train="41235", readings=readings)
        plan = self.act("stationmaster", plan, "note-deviations", digest=plan["digest"])
        plan = self.sign("stationmaster", plan, "accept")
        assert plan["state"] == "accepted"
        return plan

    def lift(self, *conditions):
        return self.finish(self.approve(self.create(lift=[each["id"] for each in conditions])))


@pytest.fixture
def program(people):
    publish_case("junction")
    return Program()


def planned(condition):
    asked = {name: value for name, value in condition.items() if name != "id"}
    omission = {"omitted_by": "Driftsleder"} if asked.get("omitted_routes") else {}
    return {**asked, **omission, "starts": datetime.now(UTC).isoformat(), "cause": "Sporfejl"}


def la(type, speed):
    return planned(
        {"type": type, "line": "10", "track": "1", "from_km": "2.130", "to_km": "2.190", "speed": speed}
    )


def test_plans_give_the_answers_of_the_cases(program):
    asked, expected = (
        json.loads((JUNCTION / name).read_text()) for name in ("requests.json", "expected.json")
    )
    fresh = [
        (request, answer)
        for request, answer in zip(asked, expected, strict=True)
        if request["purpose"] == "establish" and not request.get("current")
    ]
    assert len(fresh) > 20
    for request, answer in fresh[:20]:
        conditions = [planned(each) for each in request["conditions"]]
        if "refused" in answer:
            assert program.create(400, conditions=conditions)["refused"]
        else:
            assert program.create(conditions=conditions)["settings"] == answer["settings"], request["name"]


@pytest.mark.parametrize(("type", "tester"), [("B", "stationmaster"), ("C", "technician")])
def test_a_validated_plan_is_secured_and_lifted(program, type, tester):
    plan = program.finish(program.approve(program.create(conditions=[la(type, 60)])), tester)
    assert program.get("positions/") == plan["settings"] != {}

    lifting = program.lift(plan["conditions"][0])
    assert (lifting["type"], lifting["replaces"]) == ("lift", [plan["number"]])
    assert set(lifting["settings"].values()) == {"N-H"}
    assert program.get("positions/") == {}


def test_an_urgent_plan_takes_over_and_a_deviation_bars_lifting_until_explained(program):
    first = program.approve(program.create(conditions=[la("B", 60)]))
    first = program.turn(first, next(iter(first["settings"])))

    urgent = program.approve(program.create(conditions=[la("A", 50)]))
    assert (urgent["type"], urgent["state"], urgent["replaces"]) == ("A", "ready", [first["number"]])
    odd = next(
        group
        for group, to in urgent["settings"].items()
        if to == "La-M" and group not in program.get("positions/")
    )
    urgent = program.finish(urgent, found={odd: "La-L"})
    assert urgent["settings"][odd] == program.get("positions/")[odd] == "La-L"
    assert program.get(f"plans/{first['id']}/")["state"] == "replaced"
    program.sign("technician", first, "sign-switching", 409)

    new, old = urgent["conditions"]
    assert program.create(409, lift=[old["id"]])["code"] == "open_cause"
    [deviation] = program.get("deviations/", open="true")["results"]
    cause = {"cause": "Efterladt efter reparation", "resolution": "go_back"}
    program.callers["planner"].post(f"deviations/{deviation['id']}/record-cause/", **cause)
    assert program.lift(old)["type"] == "A"
    assert program.lift(new)["type"] == "lift"
    assert program.get("positions/") == {}
