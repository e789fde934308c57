"""What the forms say while they are filled in."""

import re
from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from laplan.plans.models import Condition, Plan, State
from tests.pages.plans.support import Page, Visitor, typed, url
from tests.plans.support import la, make, secure

DECEMBER = datetime(2030, 12, 20, 9, tzinfo=UTC)


def offered(page):
    return {name: value for value, name in re.findall(r'<data value="(.*?)" data-field="(.*?)"', page.html)}


@pytest.mark.parametrize("km", ["km 12+050", "Km. 12,05", "12 + 050", "12.050 km"])
def test_a_km_is_read_as_it_is_written_on_the_railway(planner, straight, km):
    planner.post("new", data=typed(from_km=km))
    assert Condition.objects.get().from_m == 12050


@pytest.mark.parametrize(("km", "meant"), [("12050", "12.050"), ("km 12 050", "12.050"), ("9800", "9.800")])
def test_metres_are_asked_about_and_never_saved(planner, straight, km, meant):
    assert offered(planner.preview(typed(from_km=km))) == {"from_km": meant}
    refused = planner.post("new", data=typed(from_km=km))
    assert (refused.status, offered(refused), Plan.objects.count()) == (400, {"from_km": meant}, 0)


@pytest.mark.parametrize(
    ("starts", "ends", "said", "meant"),
    [
        ("2030-01-05T22:00", "2030-01-06T05:00", "over already", ["2031-01-05T22:00", "2031-01-06T05:00"]),
        ("2030-01-05T22:00", "", "has passed", ["2031-01-05T22:00"]),
        ("2030-12-28T22:00", "2030-01-06T05:00", "must end after", ["2031-01-06T05:00"]),
        ("2030-12-28T22:00", "2030-12-28T05:00", "must end after", ["2030-12-29T05:00"]),
        ("2030-12-28T22:00", "2030-12-20T05:00", "must end after", []),
        ("2030-12-18T22:00", "2030-12-19T05:00", "over already", []),
        ("2032-12-28T22:00", "", "more than a year", []),
    ],
)
def test_a_slip_in_the_period_is_told_with_what_was_likely_meant(people, straight, starts, ends, said, meant):
    with time_machine.travel(DECEMBER):
        planner = Visitor(people.planner)
        pages = [
            planner.preview({"starts": starts, "ends": ends}),
            planner.part("period_slips", starts=starts, ends=ends),
        ]
    for page in pages:
        assert said in page.text and list(offered(page).values()) == meant


def test_a_sound_period_is_not_questioned(people, straight):
    with time_machine.travel(DECEMBER):
        planner = Visitor(people.planner)
        assert planner.part("period_slips", starts="2030-12-20T08:00", ends="2031-01-06T05:00").text == ""
        assert planner.part("period_slips", starts="2030-01-05T22:00", begun="").text == ""


@pytest.mark.parametrize(("speed", "becomes"), [(20, 30), (40, 30), (50, 50), (60, 50), (100, 70)])
def test_the_form_says_which_information_the_speed_becomes(planner, straight, speed, becomes):
    for data in ({"speed": speed}, typed(speed=speed)):
        assert f"{speed} km/h becomes La{becomes}" in planner.preview(data).text


def test_la_nearby_are_shown_with_their_periods_and_marked_if_they_coincide(planner, crew, straight):
    night = datetime(2031, 3, 1, 21, tzinfo=UTC)
    secure(crew, la(track="2", starts=night - timedelta(days=9), ends=night - timedelta(days=8)))
    make(crew, la(km=("12.9", "13.0"), starts=night, ends=night + timedelta(hours=7)), to=State.READY)
    in_force, signed = planner.preview(typed()).text.split("In force nearby")[1].split("Signed nearby")
    assert "20 Feb 2031 22:00 – 21 Feb 2031 22:00" in in_force and "At the same time" not in in_force
    assert "1 Mar 2031 22:00 – 2 Mar 2031 05:00 At the same time" in signed


def test_each_position_by_hand_tells_what_it_sends_and_whether_the_check_allows_it(planner, crew, straight):
    plan = make(crew, la(speed=50))
    asked = {"relay_group": "U120", "shown_group": "U120", "position": "La-H"}
    page = Page(planner.client.post(url("by_hand", plan), asked, headers={"HX-Request": "true"}))
    assert (
        "La-H sends La70 The check does not pass La-M sends La50 As calculated La-L sends La30" in page.text
    )
    assert "La-M → La-H · The independent check does not pass" in page.text
    other = planner.post("by_hand", plan, data=asked | {"relay_group": "U122", "preview": "1"})
    assert other.form("reason")["position"] == ["calculated"]
    assert Plan.objects.get().version.number == 1
