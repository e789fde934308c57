"""`seen_event` is optional. With it, a call is refused if what it overwrites has changed since."""

import pytest

from laplan.plans.models import Condition, Event
from tests.api.support import ROOT, condition
from tests.database import publish_case
from tests.pages.test_opened_on import CASES
from tests.plans.support import la, make

REASON = {"reason": "Mit"}
CALLS = {
    "plans:condition period": (
        "conditions/{}/change-period/",
        {"starts": "2031-01-01T10:00Z", "ends": None, **REASON},
    ),
    "plans:change change_after_another": ("conditions/{}/change/", condition(speed=50)),
    "plans:lift lift": ("plans/", {"lift": [1]}),
    "plans:edit edit_a_draft": ("plans/{}/edit/", {"conditions": [condition()]}),
    "plans:recalculate recalculate": ("plans/{}/recalculate/", {}),
    "plans:by_hand by_hand": ("plans/{}/set-by-hand/", {"relay_group": "U120", "position": "La-L", **REASON}),
    "plans:cancel cancel": ("plans/{}/cancel/", REASON),
    "plans:reject reject": ("plans/{}/reject/", REASON),
    "plans:follow_up follow_up": ("plans/{}/follow-up/", {}),
    "plans:cause cause": ("deviations/{}/record-cause/", {"cause": "Mit", "resolution": "go_back"}),
    "register:discard whole_draft": ("drafts/{}/discard/", {}),
    "register:derive derive": ("drafts/{}/derive-routes/", {"replace_routes": True}),
    "locks:detail inspection": ("locks/{}/inspect/", {"inspected_by": "Mig", "in_order": True}),
    "locks:release release": ("locks/{}/release/", {}),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_call_is_refused_with_the_difference_until_it_has_been_read(name, api, crew):
    _view, network, prepare = CASES[name]
    publish_case(network)
    given, (path, body) = prepare(crew), CALLS[name]
    caller, path = getattr(api, given.by), path.format(*(each.pk for each in given.args))
    if "lift" in body:
        body = {"lift": [Condition.objects.get().pk]}

    def read():
        return int(caller.client.get(f"{ROOT}plans/")["Last-Event"])

    seen = read()
    given.meanwhile()
    refusal = caller.post(path, 409, seen_event=seen, **body)
    assert refusal["code"] == "changed" and given.told in refusal["message"]
    seen = read()
    caller.client.post(ROOT + path, {**body, "seen_event": seen}, "application/json")
    assert Event.objects.last().number > seen


def test_plans_are_searched_as_on_the_pages(api, crew, straight):
    plan = make(crew, la(cause="Ødelagt svelle"))
    make(crew, la(track="2"))
    assert [each["id"] for each in api.planner.rows("plans/", q="ødelagt", state="draft")] == [plan.pk]
