"""The La list, locked points and transition areas."""

from datetime import timedelta

from django.utils import timezone

from laplan.demo.network import training_network
from laplan.plans.models import State
from tests.api.support import condition
from tests.database import publish
from tests.plans.support import added, la, make

DAY = "2031-03-07"


def test_the_la_list_is_read_issued_and_corrected(api, straight):
    plan = api.planner.create(condition(starts=f"{DAY}T12:00+01:00", speed=40))
    assert api.admin.get("la-list/", date=DAY) == []
    api.planner.sign(plan)
    [row] = api.admin.get("la-list/", date=DAY)
    assert (row["number"], row["line"], row["speed"], row["cause"]) == ("5001", "81", 40, "Sporfejl")
    assert (row["from"], row["to"], "12,0 - 12,4" in row["place"]) == ("12.00", "24.00", True)
    assert api.admin.get("la-list/") == []

    before = api.admin.get("la-list/status/", date=DAY)
    assert before["issued_at"] is None
    assert api.coordinator.post("la-list/issue/", 409, date=DAY, digest="old")["code"] == "old_digest"
    assert api.coordinator.post("la-list/issue/", date=DAY, digest=before["digest"])["issued_at"]

    place = {"line": 81, "direction": "ascending", "from_km": "12,0", "starts": f"{DAY}T01:00Z"}
    entry = {**place, "text": "Begge spor spærret", "cause": "Sporarbejde"}
    assert list(api.planner.post("la-list/entries/", 400, **entry, to_km=900)["fields"]) == ["to_km"]
    stored = api.planner.post("la-list/entries/", 201, **entry, to_km=13, ends=None, track=None)
    assert api.planner.post(f"la-list/entries/{stored['id']}/withdraw/", reason="Aflyst")["withdrawn_at"]
    rows = api.admin.get("la-list/", date=DAY)
    assert [(row["number"], row["change"]) for row in rows] == [
        ("5001", ""),
        ("a", "added"),
        ("b", "removed"),
    ]
    assert api.admin.get("la-list/workbook/", date=DAY).content.startswith(b"PK")
    assert api.admin.get("la-list/pdf/", date=DAY).content.startswith(b"%PDF-")
    for date in ("2031-02-30", "07-03-2031", "20310307", "9999-12-31", ""):
        assert list(api.admin.get("la-list/", 400, date=date)["fields"]) == ["date"]


def test_a_lock_is_registered_confirmed_inspected_and_released(api, bilag1):
    plan = api.planner.sign(
        api.planner.create(condition(from_km=1.45, to_km=1.58, locked_points={"01": "left"}))
    )
    assert plan["unconfirmed_locks"] == {"01": "left"}
    assert api.stationmaster.act(plan, "confirm-locks", 409)["code"] == "not_locked"

    details = {"points": "01", "position": "left", "case": "no_drive", "locked_by": "TEK", "branch": "curved"}
    holders = {"technician": "TEK", "stationmaster": "STB"}
    lock = api.technician.post("locks/", 201, **details, drives=1, key_holders=holders)
    assert (lock["branch"], [item["padlocks"] for item in lock["checklist"]]) == ("curved", [4, 4])
    assert api.stationmaster.act(plan, "confirm-locks")["unconfirmed_locks"] == {}
    assert api.admin.rows("locks/", condition=plan["conditions"][0]["id"]) == [lock]

    path = f"locks/{lock['id']}/"
    [due] = api.admin.get("inspections/due/")
    inspection = api.technician.post(f"{path}inspect/", 201, inspected_by="TEK", in_order=True)
    assert api.admin.rows("inspections/", lock=lock["id"]) == [inspection]
    assert api.admin.get("inspections/due/")[0]["due_at"] > due["due_at"]

    assert api.technician.post(f"{path}release/", 409)["code"] == "lock_in_use"
    api.planner.act(plan, "cancel", reason="Aflyst")
    assert api.technician.post(f"{path}release/")["released_at"]


def test_the_steps_in_a_transition_area_are_recorded(api, crew):
    publish(training_network())
    plan = make(crew, la("A", ("6.500", "6.700"), 40, "1", "89"), to=State.READY)
    [handover] = api.admin.get("transitions/")
    assert (handover["condition"], handover["holds_trains"]) == (added(plan).pk, True)

    exchange = {"condition": handover["condition"], "controller": "Trafikleder"}
    terms = {"place": "89", "speed": 40, "from_km": handover["from_km"], "to_km": handover["to_km"]}
    assert api.stationmaster.post("transitions/agreement/", 201, **exchange, **terms).items() >= terms.items()
    for step in ("level_2", "announced"):
        api.stationmaster.post("transitions/notification/", 201, **exchange, step=step)
    assert api.admin.get("transitions/") == []
    [done] = api.admin.get("transitions/", plan=plan.pk)
    assert (len(done["records"]), done["missing"]) == (3, [])


def test_a_paper_plan_is_entered(api, straight):
    asked = [condition(starts=(timezone.now() - timedelta(days=9)).isoformat())]
    positions = api.planner.post("plans/preview/", conditions=asked)["settings"]
    paper = {"paper": "17/2025", "conditions": asked, "positions": positions}
    assert api.coordinator.post("paper-plans/preview/", **paper | {"positions": {}})["findings"]
    digest = api.coordinator.post("paper-plans/preview/", **paper)["digest"]
    plan = api.coordinator.post("paper-plans/", 201, **paper, digest=digest, password="demo")
    assert (plan["paper"], plan["state"]) == ("17/2025", "accepted")
    assert api.admin.get("positions/") == positions


def test_the_board_is_read_now_and_at_a_past_time(api, crew, straight):
    plan = make(crew, to=State.READY)
    assert [(each["kind"], each["plan"]) for each in api.technician.get("inbox/")] == [("switch", plan.pk)]
    earlier = timezone.localtime().isoformat()
    crew.carry(plan)
    now, then = api.admin.get("board/"), api.admin.get("board/", at=earlier.replace("+", " "))
    assert ([each["status"] for each in then["la"]], then["groups"]) == (["planned"], [])
    assert [(each["status"], each["condition"]["plan"]) for each in now["la"]] == [("secured", plan.pk)]
    assert {each["relay_group"]: each["position"] for each in now["groups"]} == api.admin.get("positions/")
    assert api.admin.get("board/", at="1999-01-01T00:00Z")["revision"] is None
