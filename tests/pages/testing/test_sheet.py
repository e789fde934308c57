import re

import pytest
from django.urls import reverse

from laplan.demo.rehearsal import fresh
from laplan.pages.testing.forms import fields_of
from laplan.plans.models import Event, State
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.services import deviations, exchange, testing
from tests.plans.promises.support import report
from tests.plans.support import added, la, la_for_c, lacks, make, open_alerts, secure, status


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
    runs = fields_of(current_sheet(plan))
    readings = {name: line.expected for run in runs for name, line in run.lines.items()}
    return {"round": plan.switching_round, "train": train, **readings}


def checked(response):
    return dict(
        re.findall(r'<select [^>]*name="([^"]+)">\s*.*?"(\w+)" data-verdict="\w+" selected', response.text)
    )


def outcomes(plan):
    return list(plan.route_tests.values_list("outcome", flat=True))


def test_the_sheet_follows_the_train_and_preselects_nothing(master, crew):
    response = master.get(url("sheet", make(crew, la(), la(track="2"), to=State.AWAITING_TEST)))
    runs = (master.get(each.url).context["by_train"] for each in response.context["runs"].needed)
    places = ([line["step"]["from_m"] for route in run for line in route["lines"]] for run in runs)
    down, up = sorted(places, key=lambda each: each[-1] - each[0])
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
    unfinished = max(fields_of(current_sheet(plan)), key=lambda run: len(run.lines))
    *kept, left_out = unfinished.lines
    response = master.post(url("sheet", plan), {**as_due(plan), left_out: ""})
    assert f"” ({unfinished.route.name}) is not saved" in response.text
    assert list(checked(response)) == kept
    assert len(outcomes(plan)) == len(current_sheet(plan)) - 1


def test_a_failed_route_is_saved_with_the_others_and_explained(master, plan):
    first = next(iter(fields_of(current_sheet(plan))[0].lines))
    response = master.post(url("sheet", plan), {**as_due(plan), first: "La70"}, follow=True)
    assert outcomes(plan) == ["failed"] + ["passed"] * (len(current_sheet(plan)) - 1)
    assert (fresh(plan).state, open_alerts()) == (State.SWITCHING, ["test_failed"])
    assert "gone back to the technician" in response.text


def test_every_route_that_fails_in_one_save_is_stored_alerted_and_sent_back(master, plan):
    first, *_others, last = fields_of(current_sheet(plan))
    too_high = {next(iter(run.lines)): "120" for run in (first, last)}
    page = master.post(url("sheet", plan), {**as_due(plan), **too_high}, follow=True).text
    assert outcomes(plan) == ["failed", *["passed"] * (len(current_sheet(plan)) - 2), "failed"]
    assert open_alerts() == ["test_failed"] * 2
    assert set(plan.groups.filter(found="").values_list("relay_group", flat=True)) == {
        line.step["relay_group"] for run in (first, last) for line in run.lines.values()
    }
    failed = re.findall(r'This route failed: [^<]+<span class="route-id">([^<]+)', page)
    assert set(failed) == {first.route.name, last.route.name}


def test_the_technician_is_told_where_this_test_failed_but_not_what_was_due(master, crew, plan):
    first, *_others, last = fields_of(current_sheet(plan))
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
    run = max(fields_of(current_sheet(plan)), key=lambda run: len(run.lines))
    entered = {"round": 1, "train": "41235", next(iter(run.lines)): "120"}
    assert master.post(url("sheet", plan), entered, follow=True).status_code == 200
    assert [test.outcome for test in plan.route_tests.all()] == ["failed"]


def test_no_two_parts_of_the_sheet_share_an_id(master, plan):
    ids = re.findall(r' id="([^"]+)"', master.get(url("sheet", plan)).text)
    assert len(ids) == len(set(ids))


def test_an_inconclusive_route_is_offered_again(master, plan):
    run = fields_of(current_sheet(plan))[0]
    response = master.post(url("sheet", plan), {**as_due(plan), next(iter(run.lines)): "stop"}, follow=True)
    assert [route["key"] for route in response.context["by_train"] if route["open"]] == [run.key]
    assert "Test the route again" in response.text


def test_readings_from_before_a_new_switching_do_not_count(master, crew, plan):
    old = as_due(plan)
    master.post(url("sheet", plan), {**old, next(iter(fields_of(current_sheet(plan))[0].lines)): "120"})
    tests = len(outcomes(crew.switch(fresh(plan))))
    response = master.post(url("sheet", plan), old)
    assert (response.status_code, len(outcomes(plan))) == (409, tests)
    assert checked(response) == {name: value for name, value in old.items() if value == "La30"}
    assert 'name="round" value="1"' in response.text and "Open a clean sheet" in response.text


def test_another_stations_master_may_read_but_not_enter(master, people, plan):
    people.stationmaster.stations = ["elsewhere"]
    people.stationmaster.save()
    assert "<select" not in master.get(url("sheet", plan)).text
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


def open_routes(response):
    routes = response.context["by_train"] + response.context["by_indicator"]
    return {route["route"]["route"]: route["reasons"] for route in routes if route["open"]}


def test_an_accepted_plan_says_which_routes_to_test_again_and_why(master, crew):
    plan = secure(crew)
    assert open_routes(master.get(url("sheet", plan))) == {}
    report(crew, "U120", "N-H")
    report(crew, "U120", "La-L")
    response = master.get(url("sheet", plan))
    ((reason,),) = open_routes(response).values()
    assert list(open_routes(response)) == ["U-4"] and "Position recorded U120" in reason
    assert 'class="notice ok"' not in response.text
    assert master.get(reverse("testing:stations")).context["waiting"][0]["plan"] == plan
    master.post(url("sheet", plan), as_due(plan))
    assert (status(added(plan)), open_routes(master.get(url("sheet", plan)))) == ("secured", {})


def test_an_accepted_plan_takes_a_too_high_reading_on_the_other_roles_route(master, crew):
    plan = secure(crew, la_for_c())
    run = fields_of(current_sheet(plan))[-1]
    assert list(open_routes(master.get(url("sheet", plan), {"again": run.key}))) == [run.route.name]
    page = master.post(url("sheet", plan), {next(iter(run.lines)): "120"}, follow=True).text
    assert status(added(plan)) == "unprotected" and "read 120, which is too high" in page


@pytest.mark.parametrize("meanwhile", ["sent back", "switched again", "replaced"])
def test_a_too_high_reading_is_kept_when_the_plan_takes_no_readings(master, crew, meanwhile):
    plan = make(crew, la(speed=70), to=State.AWAITING_TEST)
    condition, runs = added(plan), fields_of(current_sheet(plan))
    name = next(n for run in runs for n, line in run.lines.items() if line.step["relay_group"] == "U120")
    typed = {"round": 1, name: "120"}
    if meanwhile == "replaced":
        make(crew, la(speed=30), to=State.AWAITING_TEST)
        typed[name] = "La70"  # As due on this sheet, and too high for how the group has come to stand.
    else:
        report(crew, "U122", "N-H")
    if meanwhile == "switched again":
        crew.switch(fresh(plan))
    response = master.post(url("sheet", plan), typed)
    assert (response.status_code, checked(response)) == (409, {name: typed[name]})
    assert "reading_too_high" in lacks(condition) and "The reading is too high" in response.text


def test_where_hkt_cannot_enforce_the_la_the_acceptance_takes_a_tick(master, crew, plan):
    assert "other_means" not in master.get(url("sheet", crew.test(plan))).text
    beyond = crew.sign(make(crew, la(km=("14.170", "14.300"), speed=50, track="2")))
    page = master.get(url("sheet", beyond)).text
    assert page.index("have no HKT") < page.index('name="other_means"') < page.index('name="password"')
    signature = {"digest": beyond.digest, "password": "demo"}
    assert master.post(url("accept", beyond), signature).status_code == 400
    master.post(url("accept", beyond), signature | {"other_means": "on"})
    assert status(added(beyond)) == "secured"


def test_a_run_saved_halfway_keeps_its_train_and_a_whole_one_does_not(master, plan):
    [run] = master.get(url("sheet", plan)).context["runs"].needed
    first, *rest = fields_of(current_sheet(plan))
    halfway = master.post(run.url, {"train": "7", **dict.fromkeys(first.lines, "La30")}, follow=True)
    assert (halfway.context["train"], list(open_routes(halfway))) == ("7", [each.route.name for each in rest])
    whole = master.post(run.url, as_due(plan, "7"), follow=True)
    assert (whole.context["train"], whole.context["runs"].needed) == ("", [])
    assert master.get(url("sheet", plan), {"run": "9999.x..<", "again": "<"}).context["by_train"] == []


def test_an_open_sheet_gets_news_only_when_there_is_some(master, crew, plan):
    shown = {"X-Shown-Event": str(master.get(url("sheet", plan)).context["last_event"])}
    assert master.get(url("sheet", plan), headers=shown).status_code == 204
    crew.test(plan)
    assert "Every route has passed" in master.get(url("sheet", plan), headers=shown).text


def test_taps_from_before_a_doubt_do_not_secure_an_accepted_plan(master, crew):
    plan = secure(crew)
    seen = master.get(url("sheet", plan)).context["last_event"]
    report(crew, "U120", "N-H")
    report(crew, "U120", "La-L")
    assert master.post(url("sheet", plan), {**as_due(plan), "seen_event": seen}).status_code == 409
    assert status(added(plan)) != "secured"


@pytest.mark.parametrize(("train", "kept"), [("41202", "41202"), ("a\x07", "")])
def test_a_too_high_reading_during_an_exchange_is_explained_to_both(master, crew, plan, train, kept):
    lines = {
        line.step["relay_group"]: (name, run)
        for run in fields_of(current_sheet(plan))
        for name, line in run.lines.items()
    }
    (name, run), seen = lines["U120"], Event.objects.latest("number").number
    exchange.report_exchange(actor=crew.technician, relay_group="U122", found="La-L")
    assert "who is to check U122 and sign" in master.get(url("sheet", plan)).text

    response = master.post(url("sheet", plan), {"round": 1, "train": train, name: "120", "seen_event": seen})
    assert response.status_code == 409
    assert "The reading is too high" in response.text and "not La30" not in response.text
    assert response.context["failed"] == [run.route.name]
    assert Event.objects.get(action="driver_report").after["train"] == kept

    master.force_login(crew.technician)
    state = reverse("field:state", args=[plan.pk])
    assert "(U120)" in master.get(state).json()["failure"]
    crew.switch(fresh(plan))
    exchange.report_exchange(actor=crew.technician, relay_group="U122", found="La-L")
    assert master.get(state).json()["failure"] == ""


def test_the_technician_who_has_signed_gets_the_station_masters_number(master, crew, plan):
    number = "tel:" + crew.stationmaster.phone.replace(" ", "")
    assert number not in master.get(url("sheet", plan)).text
    master.force_login(crew.technician)
    assert number in master.get(url("sheet", plan)).text
