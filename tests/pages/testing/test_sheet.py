import re

import pytest
from django.urls import reverse

from laplan.demo.rehearsal import fresh
from laplan.pages.testing.sheet import runs_of
from laplan.plans.models import State
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.services import deviations, testing
from tests.plans.support import la, la_for_c, make, open_alerts, secure


@pytest.fixture
def master(client, people, straight):
    client.force_login(people.stationmaster)
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = "en"
    return client


@pytest.fixture
def plan(crew, straight):
    return make(crew, to=State.AWAITING_TEST)


def url(name, plan, *more):
    return reverse(f"testing:{name}", args=[plan.pk, *more])


def as_due(plan, train="41235"):
    runs = runs_of(current_sheet(plan))
    readings = {name: line.expected for run in runs for name, line in run.lines.items()}
    return {"round": plan.switching_round, **{run.train_field: train for run in runs}, **readings}


def checked(response):
    return dict(re.findall(r'name="([^"]+)" value="(\w+)" data-verdict="\w+" checked', response.text))


def outcomes(plan):
    return list(plan.route_tests.values_list("outcome", flat=True))


def test_the_sheet_follows_the_train_and_preselects_nothing(master, crew):
    response = master.get(url("sheet", make(crew, la(), la(track="2"), to=State.AWAITING_TEST)))
    up, down = (
        [line["step"]["from_m"] for route in section["routes"] for line in route["lines"]]
        for section in response.context["sections"]
    )
    assert (up, down) == (sorted(up), sorted(down, reverse=True))
    assert 'data-verdict="failed"' in response.text
    assert checked(response) == {}


def test_one_train_covers_several_routes_and_is_named_in_the_acceptance(master, plan):
    assert "must pass with a train" in master.get(url("sheet", plan)).text
    response = master.post(url("sheet", plan), as_due(plan, train="<b>41</b>"), follow=True)
    assert outcomes(plan) == ["passed"] * len(current_sheet(plan))
    assert len(outcomes(plan)) > 1
    assert "Tested by train &lt;b&gt;41&lt;/b&gt;." in response.text
    master.post(url("accept", plan), {"digest": fresh(plan).digest, "password": "demo"})
    assert fresh(plan).state == State.ACCEPTED


@pytest.mark.parametrize("train", ["", "a\x07"])
def test_without_a_usable_train_number_the_readings_stay_on_the_sheet(master, plan, train):
    entered = as_due(plan, train=train)
    response = master.post(url("sheet", plan), entered)
    assert (response.status_code, outcomes(plan)) == (400, [])
    assert checked(response) == {name: value for name, value in entered.items() if value == "La30"}


def test_finished_routes_are_saved_and_an_unfinished_one_is_kept(master, plan):
    unfinished = max(runs_of(current_sheet(plan)), key=lambda run: len(run.lines))
    *kept, left_out = unfinished.lines
    response = master.post(url("sheet", plan), {**as_due(plan), left_out: ""})
    assert f"Route {unfinished.route.name} is not saved" in response.text
    assert list(checked(response)) == kept
    assert len(outcomes(plan)) == len(current_sheet(plan)) - 1


def test_a_failed_route_is_saved_with_the_others_and_explained(master, plan):
    first = next(iter(runs_of(current_sheet(plan))[0].lines))
    response = master.post(url("sheet", plan), {**as_due(plan), first: "La70"}, follow=True)
    assert outcomes(plan) == ["failed"] + ["passed"] * (len(current_sheet(plan)) - 1)
    assert (fresh(plan).state, open_alerts()) == (State.SWITCHING, ["test_failed"])
    assert "gone back to the technician" in response.text


def test_every_route_that_fails_in_one_save_is_stored_alerted_and_sent_back(master, plan):
    first, *_others, last = runs_of(current_sheet(plan))
    too_high = {next(iter(run.lines)): "120" for run in (first, last)}
    page = master.post(url("sheet", plan), {**as_due(plan), **too_high}, follow=True).text
    assert outcomes(plan) == ["failed", *["passed"] * (len(current_sheet(plan)) - 2), "failed"]
    assert open_alerts() == ["test_failed"] * 2
    assert set(plan.groups.filter(found="").values_list("relay_group", flat=True)) == {
        line.step["relay_group"] for run in (first, last) for line in run.lines.values()
    }
    assert all(f"Route {run.route.name} failed" in page for run in (first, last))


def test_the_technician_is_told_where_this_test_failed_but_not_what_was_due(master, crew, plan):
    first, *_others, last = runs_of(current_sheet(plan))
    told = []
    for run in (first, last):
        master.force_login(crew.stationmaster)
        master.post(url("sheet", plan), {**as_due(fresh(plan)), next(iter(run.lines)): "120"})
        master.force_login(crew.technician)
        failure = master.get(reverse("field:state", args=[plan.pk])).json()["failure"]
        assert "La30" not in failure
        told.append(re.findall(r"\((\w+)\)", failure))
        crew.switch(fresh(plan))
    assert told == [[next(iter(run.lines.values())).step["relay_group"]] for run in (first, last)]


def test_a_too_high_reading_is_saved_from_a_half_read_route(master, plan):
    run = max(runs_of(current_sheet(plan)), key=lambda run: len(run.lines))
    entered = {"round": 1, run.train_field: "41235", next(iter(run.lines)): "120"}
    assert master.post(url("sheet", plan), entered, follow=True).status_code == 200
    assert [test.outcome for test in plan.route_tests.all()] == ["failed"]


def test_no_two_parts_of_the_sheet_share_an_id(master, plan):
    ids = re.findall(r' id="([^"]+)"', master.get(url("sheet", plan)).text)
    assert len(ids) == len(set(ids))


def test_an_inconclusive_route_is_offered_again(master, plan):
    run = runs_of(current_sheet(plan))[0]
    response = master.post(url("sheet", plan), {**as_due(plan), next(iter(run.lines)): "stop"}, follow=True)
    assert [route["key"] for route in response.context["sections"][0]["routes"] if route["open"]] == [run.key]
    assert "Test the route again" in response.text


def test_readings_from_before_a_new_switching_do_not_count(master, crew, plan):
    old = as_due(plan)
    master.post(url("sheet", plan), {**old, next(iter(runs_of(current_sheet(plan))[0].lines)): "120"})
    tests = len(outcomes(crew.switch(fresh(plan))))
    response = master.post(url("sheet", plan), old)
    assert (response.status_code, len(outcomes(plan))) == (409, tests)
    assert checked(response) == {name: value for name, value in old.items() if value == "La30"}
    assert 'name="round" value="1"' in response.text and "Open a clean sheet" in response.text


def test_another_stations_master_may_read_but_not_enter(master, people, plan):
    people.stationmaster.stations = ["elsewhere"]
    people.stationmaster.save()
    assert 'type="radio"' not in master.get(url("sheet", plan)).text
    assert (master.post(url("sheet", plan), as_due(plan)).status_code, outcomes(plan)) == (403, [])
    assert plan.number not in master.get(reverse("testing:stations")).text


def test_a_note_on_an_old_digest_is_refused_and_kept(master, crew):
    plan = make(crew, to=State.READY)
    crew.turn(plan, plan.groups.first().relay_group, found="La-H")
    response = master.post(url("note", plan), {"digest": plan.digest, "note": "<i>Set</i>"})
    assert response.status_code == 409
    assert plan.deviations.get().message in response.text
    assert "&lt;i&gt;Set" in response.text
    master.post(url("note", plan), {"digest": response.context["note_form"]["digest"].value(), "note": "Set"})
    assert plan.deviations.get().note == "Set"


def test_the_technician_tests_by_indicator_and_an_unsigned_copy_does_not_block(master, crew):
    plan = make(crew, la_for_c(), to=State.AWAITING_TEST)
    (house,) = testing.unsigned_copies(plan)
    master.force_login(crew.technician)
    assert "LF2" in master.get(url("sheet", plan)).text
    assert "Before you leave" not in master.get(url("sheet", plan)).text
    assert "Before you leave" in master.post(url("sheet", plan), as_due(plan, train=""), follow=True).text
    master.force_login(crew.stationmaster)
    signature = {"digest": fresh(plan).digest, "password": "demo"}
    page = master.post(url("accept", plan), signature, follow=True).text
    assert fresh(plan).state == State.ACCEPTED
    assert f"with the indicator by {crew.technician.name}" in page
    assert "Not signed" in page
    master.force_login(crew.technician)
    master.post(url("copy", plan, house), signature)
    assert testing.unsigned_copies(fresh(plan)) == []


def test_the_stations_plans_are_sorted_by_what_they_need(master, crew, plan):
    in_force = secure(crew, la(km=("9.000", "9.100")))
    coming = make(crew, la(track="2"), to=State.READY)
    make(crew, la(km=("9.000", "9.100"), track="2"))
    context = master.get(reverse("testing:stations")).context
    listed = [[row["plan"] for row in context[name]] for name in ("waiting", "coming", "in_force")]
    assert listed == [[plan], [coming], [in_force]]


def test_the_technicians_remark_on_a_deviation_is_shown(master, crew, plan):
    group = plan.groups.first().relay_group
    deviations.report_position(actor=crew.technician, relay_group=group, position="N-H", remark="Tastefejl")
    assert "Tastefejl" in master.get(url("sheet", plan)).text
    master.force_login(crew.technician)
    assert "Tastefejl" in master.get(reverse("field:sign", args=[plan.pk])).text
