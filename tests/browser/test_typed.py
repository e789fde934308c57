"""What is typed survives a reload and an expired session, and slips are told at once."""

from datetime import UTC, datetime

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from laplan.plans.models import Condition, State
from tests.browser.checks import assert_sound
from tests.browser.test_planner import settled, training, type_place  # noqa: F401
from tests.pages.test_opened_on import prolong
from tests.plans.support import added, la, make, secure, settings_of

pytestmark = pytest.mark.browser

TYPED = {"From km": "19,2", "Cause": "Sporfejl", "Starts": "2031-03-01T22:00", "Ends": "2031-03-02T05:00"}


def fill_in(page):
    type_place(page, "19,2", "19,3")
    for label, value in TYPED.items():
        page.get_by_label(label).fill(value)
    settled(page).get_by_role("radio", name="Type B").check()
    page.get_by_text("Locked points and omitted routes").click()
    settled(page).get_by_role("checkbox", name="Und01 left", exact=True).check()
    settled(page)


def expect_as_typed(page):
    for label, value in TYPED.items():
        expect(page.get_by_label(label)).to_have_value(value)
    expect(page.locator("#summary")).to_contain_text("Type B, 30 km/h")
    expect(page.get_by_role("checkbox", name="Und01 left", exact=True)).to_be_checked()


def log_in(page, username):
    page.locator("[name=username]").fill(username)
    page.locator("[name=password]").fill("demo")
    page.get_by_role("button", name="Log in").click()


def test_the_plan_form_outlives_a_reload_and_a_session_and_is_empty_once_saved(open_page, people):
    page = open_page(people.planner, path="/plans/new/")
    fill_in(page)
    page.reload()
    expect_as_typed(page)
    expect(page.get_by_text("It is not saved yet")).to_be_visible()
    assert_sound(settled(page))

    Session.objects.all().delete()
    page.get_by_role("button", name="Go on to signing").click()
    log_in(page, "planner")
    expect_as_typed(page)
    settled(page).get_by_role("button", name="Go on to signing").click()
    expect(page.get_by_role("heading", name="Sign the plan")).to_be_visible()
    saved = Condition.objects.get()
    assert (saved.type, saved.cause, saved.locked_points) == ("B", "Sporfejl", {"Und01": "left"})
    assert (saved.starts, saved.ends) == (
        datetime(2031, 3, 1, 21, tzinfo=UTC),
        datetime(2031, 3, 2, 4, tzinfo=UTC),
    )

    page.goto("/plans/new/")
    expect(page.get_by_label("Cause")).to_be_empty()
    expect(page.locator("form .kept")).to_have_count(0)


def test_a_form_that_was_left_is_offered_and_only_to_its_own_typist(open_page, people):
    page = open_page(people.planner, path="/plans/new/")
    page.get_by_label("Cause").fill("Sporfejl")
    page.goto("/plans/")
    page.goto("/plans/new/")
    expect(page.get_by_label("Cause")).to_be_empty()
    page.get_by_role("button", name="Put it back").click()
    expect(page.get_by_label("Cause")).to_have_value("Sporfejl")

    settled(page)
    Session.objects.all().delete()
    page.reload()
    log_in(page, "coordinator")
    expect(page.get_by_label("Cause")).to_be_empty()
    assert "Sporfejl" not in page.evaluate("JSON.stringify(sessionStorage)")


def test_a_restored_form_does_not_overwrite_what_has_changed_since(open_page, people, crew):
    old = added(secure(crew, la("A", ("17.6", "17.7"), 50, "2", "85")))
    page = open_page(people.planner, path=f"/plans/la/{old.pk}/")
    page.get_by_label("Ends").fill("2020-01-01T05:00")
    expect(page.get_by_text("The period must end after it starts")).to_be_visible()
    page.get_by_label("Ends").fill("2031-04-01T05:00")
    page.get_by_label("Reason").fill("Mit")
    prolong(crew, old)()
    page.reload()
    expect(page.get_by_label("Reason")).to_have_value("Mit")
    page.get_by_role("button", name="Save the period").click()
    expect(page.locator(".error-summary")).to_contain_text("to “1 May 2031 12:00”")


def test_slips_are_mended_with_a_click_and_half_an_end_is_not_sent(open_page, people):
    page = open_page(people.planner, "phone", "/plans/new/")
    type_place(page, "km 17+200", "17450", "40")
    page.get_by_label("Cause").fill("Sporfejl")
    page.get_by_label("Starts").fill("2031-03-01T22:00")
    page.get_by_label("Ends").fill("2031-03-01T05:00")
    expect(page.get_by_text("40 km/h becomes La30")).to_be_visible()
    assert_sound(settled(page))
    page.get_by_role("button", name="Change to 17.450").click()
    settled(page).get_by_role("button", name="Change to 2 Mar 2031 05:00").click()
    expect(page.locator("#summary")).to_contain_text("km 17.200–17.450")
    expect(page.get_by_label("Ends")).to_have_value("2031-03-02T05:00")

    page.get_by_label("Ends").press("Backspace")
    settled(page).get_by_role("button", name="Go on to signing").click()
    expect(page.get_by_label("Ends")).to_be_focused()
    assert not Condition.objects.exists()


def test_a_group_is_picked_in_the_diagram_and_its_speeds_are_shown_before_saving(open_page, people, crew):
    plan = make(crew, la("A", ("17.6", "17.7"), 50, "2", "85"), to=State.DRAFT)
    group = min(name for name, position in settings_of(plan).items() if position == "La-M")
    page = open_page(people.planner, path=f"/plans/{plan.pk}/by-hand/")
    page.locator(f".interval[data-group='{group}']").first.click()
    expect(page.get_by_role("radio", name="La-M sends La50 As calculated")).to_be_checked()
    settled(page).get_by_role("radio", name="La-L sends La30").check()
    expect(page.get_by_role("heading", name=f"Speeds with {group} in La-L")).to_be_visible()
    page.get_by_label("Reason").fill("Mandskab i sporet")
    page.reload()
    expect(page.get_by_role("radio", name="La-L sends La30")).to_be_checked()
    expect(page.locator("svg.speed-chart").first).to_contain_text("La30")
    assert_sound(settled(page))
    assert settings_of(plan)[group] == "La-M"
    page.get_by_role("button", name="Check and save").click()
    expect(page.get_by_role("heading", name="Sign the plan")).to_be_visible()
    assert settings_of(plan)[group] == "La-L"
