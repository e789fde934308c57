"""Deriving a draft's routes anew."""

from dataclasses import replace

import pytest
from django.urls import reverse

from laplan.plans.models import Event
from laplan.register import drafts
from laplan.register.deriving import derive_routes
from laplan.register.models import Draft
from stations.rederiving import carry_over
from stations.trials import check_stored
from tests.database import case_dataset
from tests.plans.support import refused
from tests.register.support import dataset_of, draft_of, edit, for_training, with_layout


def typed():
    """With ids of the engineer's own, and the first two steps lowered from 120."""
    dataset = with_layout()
    ids = {row.route: f"T{number}" for number, row in enumerate(dataset.routes, 1)}
    steps = [replace(row, route=ids[row.route]) for row in dataset.route_intervals]
    steps[1:3] = (replace(step, speed=60) for step in steps[1:3])
    routes = tuple(replace(row, route=ids[row.route]) for row in dataset.routes)
    return replace(dataset, routes=routes, route_intervals=tuple(steps))


def steps_of(dataset, route):
    steps = sorted((each for each in dataset.route_intervals if each.route == route), key=lambda row: row.seq)
    return [(step.to_m, step.speed) for step in steps]


def test_a_moved_signal_enters_with_its_routes(people):
    draft = draft_of(people.admin, typed())
    with refused("network_refused"):
        edit(people.admin, draft, "signals", 3, km="4,750")
    edit(people.admin, draft, "signals", 3, km="4,750", hold=True)
    with refused("replaces_routes"):
        derive_routes(actor=people.planner, draft=draft)
    with refused("wrong_role"):
        derive_routes(actor=people.validator, draft=draft, replace_routes=True)

    new = derive_routes(actor=people.planner, draft=draft, replace_routes=True)
    draft, dataset = drafts.still_open(draft), dataset_of(draft)
    assert (new.replaced, dataset.routes, dataset.signals[2].m) == (["T1", "T4", "T5"], typed().routes, 4750)
    assert steps_of(dataset, "T1") == [(4200, 120), (4400, 60), (4750, 120)]
    assert [[step.seq for step in each] for each in (new.speeds_kept, new.speeds_lost)] == [[2], [3]]
    event = Event.objects.last()
    assert (event.action, event.after["data"]) == ("revision_derived", drafts.data_digest(dataset))
    assert (draft.unfinished, people.planner in draft.makers.all()) == ({}, True)

    assert not derive_routes(actor=people.admin, draft=draft).changes
    assert Event.objects.last() == event
    assert for_training(people.admin, draft).number == 1


def test_steps_follow_an_interval_whose_speed_is_raised(people):
    draft = edit(people.admin, draft_of(people.admin, with_layout()), "intervals", 5, speed="120")
    new = derive_routes(actor=people.admin, draft=draft, replace_routes=True)
    assert {step.speed for step in dataset_of(draft).route_intervals if step.interval == "40-1-5100"} == {120}
    assert not new.speeds_kept


def test_no_route_gets_the_id_of_another():
    derived = with_layout()
    first, second, *rest = derived.routes
    steps = tuple(replace(s, route=second.route) for s in derived.route_intervals if s.route == first.route)
    old = replace(derived, routes=(replace(first, route=second.route),), route_intervals=steps)
    dataset = carry_over(old, derived, {}).dataset
    assert [row.route for row in dataset.routes] == [
        second.route,
        f"{second.route} (2)",
        *(row.route for row in rest),
    ]
    assert not check_stored(dataset).errors


def test_a_lowered_speed_that_the_group_can_no_longer_send_is_not_kept():
    groups = tuple(replace(row, code_50=50) for row in with_layout().relay_groups)
    carried = carry_over(typed(), replace(with_layout(), relay_groups=groups), {})
    assert (carried.kept, len(carried.lost)) == ((), 2)


def test_a_layout_with_an_error_or_none_derives_nothing(people):
    draft = edit(people.admin, draft_of(people.admin, typed()), "signals", 3, km="40,000", hold=True)
    with refused("network_refused") as caught:
        derive_routes(actor=people.admin, draft=draft, replace_routes=True)
    assert [(each.code, each.row) for each in caught.value.problems] == [("off_the_track", 3)]
    assert dataset_of(draft) == typed()
    with refused("no_layout"):
        derive_routes(actor=people.admin, draft=draft_of(people.admin, case_dataset("bilag1")))


@pytest.mark.parametrize(
    ("typed_in", "button"), [({"km": "4,750"}, {"derive": ""}), ({}, {"delete": "derive"})]
)
def test_from_the_row_to_the_new_routes(client, people, typed_in, button):
    draft = draft_of(people.admin, typed())
    client.force_login(people.admin)
    address = f"{reverse('register:row', args=['signals', 3])}?draft={draft.pk}"
    cells = client.get(address).context["form"].initial
    bad = client.post(address, cells | {"km": "nær", "derive": ""})
    assert (bad.status_code, Draft.objects.get().unfinished) == (400, {})
    refusal = client.post(address, cells | (typed_in or {"delete": "now"}))
    assert "The routes still run by the old layout" in refusal.text

    preview = client.post(address, cells | typed_in | button, follow=True)
    assert "3 of the draft’s routes are changed or removed" in preview.text
    assert "Lowered speeds that are lost" in preview.text and "route-words" in preview.text
    here = preview.request["PATH_INFO"]
    assert client.post(here).status_code == 409
    assert "Publish for training" in client.post(here, {"replace_routes": "on"}, follow=True).text
    assert dataset_of(draft).signals != typed().signals


def test_the_api_derives_by_the_same_service(api, people):
    draft = edit(people.admin, draft_of(people.admin, typed()), "signals", 3, km="4,750", hold=True)
    path = f"drafts/{draft.pk}/"
    preview = api.admin.get(f"{path}derived-routes/")
    assert (preview["replaced"], preview["speeds_kept"][0]["speed"]) == (["T1", "T4", "T5"], 60)
    assert api.admin.post(f"{path}derive-routes/", 409)["code"] == "replaces_routes"
    assert api.admin.post(f"{path}derive-routes/", replace_routes=True) == preview
    assert api.admin.get(path)["unfinished"] == []
