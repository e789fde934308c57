import pytest
from playwright.sync_api import expect

from laplan.demo.rehearsal import fresh
from laplan.plans.models import State
from tests.browser.checks import assert_sound
from tests.plans.support import la_for_c, make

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
