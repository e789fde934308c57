import pytest
from playwright.sync_api import expect

from laplan.demo.network import training_network
from laplan.demo.rehearsal import fresh
from laplan.plans.models import State
from tests.browser.checks import assert_sound
from tests.database import publish
from tests.plans.support import la, la_for_c, make

pytestmark = pytest.mark.browser


def test_a_plan_is_rejected_mended_and_validated(open_page, people, crew, straight, size):
    plan = make(crew, la_for_c(), to=State.AWAITING_VALIDATION)
    page = open_page(people.validator, size, f"/plans/{plan.pk}/")
    page.get_by_role("link", name="Check the calculation").click()
    expect(page.get_by_text("The independent check passed.")).to_be_visible()
    page.get_by_label("Reason").fill("Området går til km 13,350")
    page.get_by_role("button", name="Send back to the planner").click()
    expect(page.get_by_text("Rejected by the validator:")).to_be_visible()

    planner = open_page(people.planner, size, f"/plans/{plan.pk}/")
    expect(planner.get_by_text("Området går til km 13,350")).to_be_visible()
    planner.get_by_role("link", name="Edit", exact=True).click()
    assert_sound(planner)
    planner.get_by_label("To km").fill("13,350")
    planner.get_by_role("button", name="Go on to signing").click()
    planner.get_by_label("Your password").fill("demo")
    planner.keyboard.press("Enter")
    expect(planner.get_by_text("You have signed plan")).to_be_visible()

    page.goto(f"/plans/{plan.pk}/calculation/")
    expect(page.locator(".differences")).to_contain_text("km 13.200–13.350")
    expect(page.locator("svg.speed-chart")).to_be_visible()
    assert_sound(page)
    page.get_by_role("link", name="Go to the decision").click()
    page.get_by_label("Your password").fill("demo")
    page.get_by_role("button", name="Validate the plan").click()
    expect(page.get_by_text("You have validated plan")).to_be_visible()
    assert fresh(plan).state == State.READY


def test_path_by_path_with_a_remark(open_page, people, crew):
    publish(training_network())
    plan = make(crew, la("B", ("18.1", "18.3"), line="85", track="2"), to=State.AWAITING_VALIDATION)
    page = open_page(people.validator, "desktop", f"/plans/{plan.pk}/calculation/")
    path = page.locator(".path[open]")
    expect(path.locator("svg.speed-chart")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollHeight") < 3000
    path.get_by_role("button", name="I have gone through this path").click()
    expect(path).to_have_id("path-2")
    expect(path.locator("svg.track-diagram")).to_be_visible()
    path.locator(".remark summary").last.click()
    path.get_by_role("textbox").fill("Halen er for kort")
    with page.expect_popup() as popup:
        path.get_by_role("link", name="column").first.click()
    expect(popup.value.locator("mark").first).to_be_in_viewport()
    assert_sound(popup.value)
    path.get_by_role("button", name="I have gone through this path").click()
    expect(page.locator("#progress-decision")).to_contain_text("2 of 4")
    expect(page.locator("#state-2")).to_have_text("Gone through")
    page.reload()
    expect(page.locator("#progress-top")).to_contain_text("2 of 4")
    page.get_by_label("Reason").fill("Se vej 2")
    page.get_by_role("button", name="Send back to the planner").click()
    expect(page.get_by_text("You have sent plan")).to_be_visible()

    planner = open_page(people.planner, "phone", f"/plans/{plan.pk}/")
    planner.locator(".line-remarks a").click()
    expect(planner.locator("#path-2 .remarked")).to_contain_text("Halen er for kort")
    expect(planner.locator("#path-2 svg.speed-chart")).to_be_visible()
    expect(planner.locator("#path-2 .remarked")).to_be_in_viewport()
    assert_sound(planner)
