from dataclasses import replace
from datetime import UTC, datetime

import pytest
import time_machine
from django.urls import reverse

from laplan.plans.calculation.comparison import lock_offers
from laplan.plans.models import Condition, Plan, State
from laplan.plans.services import planning
from tests.database import case_dataset, publish
from tests.pages.plans.support import MARKUP, Visitor, typed, url
from tests.plans.support import added, la, la_for_c, lift, make, secure, settings_of

AT_CROSSOVER = {"line": "85", "track": "2", "from_km": "19,2", "to_km": "19,3"}


def asked(plan):
    fields = ("type", "line", "track", "asked_from_m", "asked_to_m", "speed", "starts", "ends", "cause")
    more = ("locked_points", "omitted_routes", "omitted_by", "supersedes")
    return list(plan.held.filter(state="planned").values(*fields, *more))


def test_an_urgent_type_a_is_one_form_and_one_confirmation(planner, straight):
    form = planner.get("new").form("speed")
    place = {"track": "1", "from_km": "12,35", "to_km": "12+050", "speed": "30", "cause": "Skinnebrud"}
    draft = planner.post("new", data=form | place)
    assert "I have looked in the La list" in draft.text and "Rettelse til La" in draft.text
    plan = Plan.objects.get()
    planner.post("sign", plan, data=draft.form("digest") | {"password": "demo"})
    condition = Condition.objects.get()
    assert (Plan.objects.get().state, plan.type) == (State.READY, "A")
    assert (condition.from_m, condition.to_m, condition.ends) == (12050, 12350, None)


def test_a_new_la_weeks_ahead_keeps_its_signature_when_a_la_near_it_is_lifted(planner, crew, straight):
    passing = added(secure(crew, la(ends=datetime(2031, 2, 1, tzinfo=UTC))))
    planner.post("new", data=typed())
    plan = crew.carry(Plan.objects.first(), to=State.READY)
    assert f"waits for the lifting of La no. {passing.pk}" in planner.get("detail", plan).text
    lift(crew, passing)
    assert crew.carry(plan).signatures.filter(kind="plan").count() == 1


def test_several_tracks_give_a_condition_each(planner, straight):
    planner.post("new", data=typed(track=["1", "2"]))
    assert sorted(Plan.objects.get().held.values_list("track", flat=True)) == ["1", "2"]


def test_the_preview_needs_no_cause_or_period_and_stores_nothing(planner, crew, straight):
    page = planner.preview(typed(track="2", from_km="13,2", to_km="13,3", cause="", starts=""))
    assert not Plan.objects.exists()
    for kind in "ABC":
        groups = len(settings_of(make(crew, la(kind, ("13.2", "13.3"), track="2"))))
        card = page.text.split(f"Type {kind} ")[1]
        assert f"Groups to turn {groups} " in card
        assert ("Validation not needed" in card) == (kind == "A")
    assert "(estimate)" in page.text and "0.8 m/s²" in page.text


def test_the_place_is_echoed_and_km_far_from_the_station_are_questioned(planner, training):
    place = {"line": "85", "from_km": "17,2", "to_km": "17,5", "station": "Ih"}
    page = planner.preview(place)
    assert "Between Ishøj and Hundige" in page.text and "not near" not in page.text
    assert "not near Ishøj" in planner.preview(place | {"from_km": "27,2", "to_km": "27,5"}).text


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"from_km": "12,3456"}, "at most three decimals"),
        ({"speed": "120"}, "119"),
        ({"to_km": "99"}, "No interval covers"),
        ({"omit": "nowhere", "omitted_by": "Driftsleder"}, "no route nowhere"),
        ({"lock": ["01:left", "01:right"]}, "both ways"),
    ],
)
def test_a_mistake_shows_in_the_preview_and_a_post_keeps_what_was_typed(planner, straight, change, said):
    data = typed(cause=MARKUP, **change)
    assert said in planner.preview(data).text
    page = planner.post("new", data=data)
    assert page.status == 400 and said in page.text and MARKUP not in page.html
    kept = page.form("speed")
    assert all(kept[name] == (v if isinstance(v, list) else [v]) for name, v in data.items())
    assert not Plan.objects.exists()


def test_a_refused_type_says_why_beside_those_that_work(planner, db):
    publish(replace(case_dataset("straight"), braking=()))
    page = planner.preview(typed())
    assert page.text.count("Not possible.") == 2 and "braking table" in page.text
    assert page.text.count("Groups to turn") == 1


def test_without_script_the_result_comes_on_request(planner, straight):
    page = planner.post("new", data=typed(cause="", preview="1"))
    assert page.status == 200 and "Groups to turn" in page.text and "required" not in page.text
    assert page.form("speed")["from_km"] == ["12,05"]
    assert page.form("speed")["starts"] == ["2031-03-01T22:00"]
    assert not Plan.objects.exists()


def test_a_time_that_comes_twice_is_asked_about(planner, straight):
    data = typed(starts="2031-10-26T02:30")
    assert "comes twice" in planner.post("new", data=data).text
    planner.post("new", data=data | {"starts_meant": "2031-10-26T01:30:00+00:00"})
    assert Condition.objects.get().starts == datetime(2031, 10, 26, 1, 30, tzinfo=UTC)


@pytest.mark.parametrize(
    ("hour", "said"), [(5, None), (9, "for the La to be in the La list"), (10, "Rettelse til La")]
)
def test_the_deadline_is_mentioned_when_it_is_near_or_past(people, straight, hour, said):
    with time_machine.travel(datetime(2031, 2, 28, hour, 30, tzinfo=UTC)):
        text = Visitor(people.planner).preview(typed()).text
    assert said in text if said else "La list" not in text


def test_connected_and_signed_la_are_shown_before_the_plan_is_made(planner, crew, straight):
    old = secure(crew, la(ends=None))
    waiting = make(crew, la(km=("12.9", "13.0"), track="2"), to=State.READY)
    page = planner.preview(typed(from_km="12,6", to_km="12,7"))
    assert f"the plan replaces {old.number}" in page.text
    assert url("condition", added(old)) in page.links and url("detail", waiting) in page.links


def test_an_offered_lock_spares_the_groups_that_it_names(planner, crew, training):
    free = planning.preview(conditions=[la(km=("19.2", "19.3"), line="85", track="2")])
    offer = lock_offers(free, 1)[0]
    offers = planner.preview(typed(**AT_CROSSOVER), target="offers").text
    assert ", ".join(offer.spared) in offers and f"and {offer.trains_spared} train" in offers
    assert "Trains for the test" in planner.preview(typed(**AT_CROSSOVER)).text
    locks = [f"{points}:{side}" for points, side in offer.positions.items()]
    planner.post("new", data=typed(**AT_CROSSOVER, lock=locks))
    assert free.settings.keys() - settings_of(Plan.objects.get()).keys() == set(offer.spared)


def test_a_lock_is_not_offered_for_groups_that_the_other_track_needs(training):
    def both(**more):
        return [la(km=("19.2", "19.3"), line="85", track=track, **more) for track in "12"]

    free = planning.preview(conditions=both())
    assert lock_offers(planning.preview(conditions=both()[1:]), 1)
    assert lock_offers(free, 2) == []


def test_a_plan_that_counts_on_a_lock_waits_for_the_station_master(people, crew, training):
    locked = la(km=("19.2", "19.3"), line="85", track="2", locked_points={"Und01": "left"})
    plan = make(crew, locked, to=State.READY)
    assert reverse("locks:confirm", args=[plan.pk]) in Visitor(people.stationmaster).get("detail", plan).links
    text = Visitor(people.technician).get("detail", plan).text
    assert "must first confirm that points Und01" in text and "Begin switching" not in text


def test_omitted_routes_name_who_decided(planner, training):
    page = planner.get("new", **AT_CROSSOVER, speed=30)
    route = page.html.split('name="omit"')[1].split('value="')[1].split('"')[0].replace("&gt;", ">")
    page = planner.post("new", data=typed(**AT_CROSSOVER, omit=route))
    assert "Name the operations manager" in page.text and page.form("speed")["omit"] == [route]


def test_a_transition_area_shows_why_the_la_is_longer(planner, training):
    data = typed(line="89", from_km="6,3", to_km="6,4")
    assert "from km 6.300 to 6.650" in planner.preview(data).text
    assert "from km 6.300 to 6.650" in planner.post("new", data=data).text
    assert planner.get("edit", Plan.objects.get()).form("speed")["to_km"] == ["6.400"]


def test_a_link_fills_the_form_in(planner, training):
    page = planner.get("new", **AT_CROSSOVER, speed=40, cause=MARKUP, type="B", lock="Und01:left")
    form = page.form("speed")
    assert (form["lock"], form["type"], form["cause"]) == (["Und01:left"], ["B"], [MARKUP])
    assert "Groups to turn" in page.text


def test_nonsense_in_a_link_gives_an_empty_form(planner, straight):
    names = ("line", "track", "from_km", "speed", "type", "lock", "omit", "starts", "station")
    page = planner.get("new", **dict.fromkeys(names, MARKUP))
    assert page.status == 200 and MARKUP not in page.html


def test_saving_an_edit_untouched_loses_nothing(planner, crew, training):
    locked = {"locked_points": {"Und01": "left"}, "cause": "To\nlinjer"}
    first = la("B", ("19.2", "19.3"), line="85", track="2", **locked)
    plan = make(crew, first, la(km=("6.3", "6.4"), line="89", speed=50, ends=None))
    before = asked(plan)
    for place in (0, 1):
        page = planner.get("edit", plan, place=place)
        assert "the others are kept as they are" in page.text
        planner.post("edit", plan, data=page.form("speed"), query=f"?place={place}")
        assert asked(plan) == before
    assert Plan.objects.get().version.number == 3


def test_a_place_is_added_changed_and_taken_off(planner, crew, straight):
    plan = make(crew, la())
    planner.post("edit", plan, data=typed(track="2", speed="50"), query="?place=1")
    planner.post("edit", plan, data=typed(speed="70"), query="?place=0")
    assert [(each["track"], each["speed"]) for each in asked(plan)] == [("1", 70), ("2", 50)]
    planner.post("edit", plan, data={"remove": "1"}, query="?place=0")
    assert [each["track"] for each in asked(plan)] == ["2"]
    assert planner.post("edit", plan, data={"remove": "1"}).status == 400
    assert planner.get("edit", plan, place=2).status == 404


def test_an_edit_does_not_overwrite_a_newer_version_unseen(planner, crew, straight):
    plan = make(crew, la())
    form = planner.get("edit", plan).form("speed")
    planning.edit_plan(actor=crew.coordinator, plan=plan, conditions=[la_for_c()])
    page = planner.post("edit", plan, data=form | {"cause": "Mit"})
    assert page.status == 409 and page.form("speed")["cause"] == ["Mit"]
    assert Plan.objects.get().type == "C"


def test_only_planners_and_coordinators_get_the_form(people, straight):
    got = {name: Visitor(user).get("new").status for name, user in vars(people).items()}
    assert {name for name in got if got[name] == 200} == {"planner", "coordinator"}


def test_an_empty_register_is_explained(planner):
    assert "The register is empty" in planner.get("new").text


def test_an_area_of_several_km_is_questioned_but_still_calculated(planner, training):
    slipped = planner.preview(typed(line="85", from_km="1,235", to_km="12,4")).text
    assert "The area is 11.2 km long" in slipped and "track 1, km 1.235–12.400 ·" in slipped
    assert "km long" not in planner.preview(typed(line="85", from_km="12,35", to_km="12,4")).text


def test_a_draft_for_the_same_place_is_pointed_out(planner, straight):
    planner.post("new", data=typed())
    plan = Plan.objects.get()
    again = planner.preview(typed(speed="50"))
    assert "draft for this place" in again.text and url("detail", plan) in again.links
    assert "Signed nearby" not in again.text
    for elsewhere in (typed(track="2"), typed(from_km="12,35", to_km="12,5")):
        assert "draft for this place" not in planner.preview(elsewhere).text
    assert "draft for this place" not in planner.get("edit", plan).text


def test_a_route_to_omit_is_told_by_its_tracks_km_and_points(planner, training):
    place = typed(line="85", track="2", from_km="11,95", to_km="12,0")
    route = "85.2.11800n-1.11600n"
    told = f"{route} Track 2 → 1, km 11.800 → 11.600, Bsa01 "
    assert told in planner.preview(place).text
    assert told in planner.post("new", data=place | {"omit": route, "omitted_by": "Driftscenter"}).text


def test_the_result_misleads_neither_on_the_test_nor_on_the_deadline_of_a_mistyped_period(planner, straight):
    shown = planner.preview(typed(starts="2020-03-01T22:00", omit="U-5")).text
    assert "Tested with indicator" in shown and "Trains for the test 0" not in shown
    assert "Omitted routes: 1" in shown and "deadline for this start" in shown
    assert "deadline" not in planner.preview(typed(starts="2020-03-01T22:00", ends="2020-03-01T05:00")).text
    assert "Omission decided by (optional)" not in planner.get("new").text


def test_a_coordinator_is_not_told_to_tell_the_coordinator(people, straight):
    with time_machine.travel(datetime(2031, 2, 28, 10, 30, tzinfo=UTC)):
        text = Visitor(people.coordinator).preview(typed()).text
    assert "“Rettelse til La” from you" in text and "Tell the fault coordinator" not in text
