import pytest

from laplan.plans.models import Plan
from tests.api.support import Caller, condition

pytestmark = pytest.mark.usefixtures("straight")

NIGHT = condition(type="B", starts="2031-03-28T22:00:00+01:00", ends="2031-03-29T05:00:00+01:00")
DAYS = ["2031-03-28", "2031-03-29", "2031-03-31"]


def signing(series):
    return {
        "plans": [{"plan": each["plan"], "digest": each["digest"]} for each in series["nights"]],
        "password": "demo",
    }


def test_a_series_is_made_signed_sent_back_validated_and_cut_short(people):
    planner, validator = Caller(people.planner), Caller(people.validator)
    series = planner.post("series/", 201, conditions=[NIGHT], nights=DAYS)
    path, ids = f"series/{series['id']}", [each["plan"] for each in series["nights"]]
    assert series["nights"][2]["starts"] == "2031-03-31T22:00:00+02:00"
    assert [bool(each["clock_change"]) for each in series["nights"]] == [False, True, False]
    assert [each["id"] for each in planner.rows("series/", plan=ids[1])] == [series["id"]]

    twice = signing(series)
    twice["plans"].append(twice["plans"][0] | {"digest": "other"})
    assert "only once" in planner.post(f"{path}/sign/", 400, **twice)["message"]
    planner.post(f"{path}/sign/", **signing(series))
    validator.post(f"{path}/reject/", plans=ids, reason="Forkert km")
    series = planner.post(f"{path}/recalculate/", plans=ids)
    series = planner.post(f"{path}/sign/", **signing(series))
    validator.post(f"{path}/validate/", **signing(series))
    series = planner.post(f"{path}/cancel/", plans=ids[2:], reason="Færdig før tid")
    assert [each["state"] for each in series["nights"]] == ["ready", "ready", "cancelled"]


def test_a_plan_is_copied_and_repeated(people):
    planner = Caller(people.planner)
    plan = planner.create(NIGHT, NIGHT | {"track": "2"})
    copy = planner.act(plan, "copy", 201, starts="2031-05-01T10:00:00Z")
    assert (
        copy["settings"] == plan["settings"] and [each["ends"] for each in copy["conditions"]] == [None] * 2
    )
    assert "needs an end" in planner.act(copy, "repeat", 400, nights=DAYS)["message"]
    series = planner.act(plan, "repeat", 201, nights=DAYS)
    assert (series["usual_plan"], Plan.objects.count()) == (plan["id"], 4)
    assert [each["differences"] for each in series["nights"]] == [[]] * 3
