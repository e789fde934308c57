import pytest
from playwright.sync_api import expect

from laplan.plans.models import Plan, State
from tests.browser.checks import assert_sound
from tests.browser.test_planner import settled, training, type_place  # noqa: F401

pytestmark = pytest.mark.browser


def test_chosen_nights_take_one_form_one_signing_and_one_validation(open_page, people):
    page = open_page(people.planner, path="/plans/new/")
    type_place(page, "17,2", "17,4")
    page.get_by_label("Cause").fill("Sporarbejde")
    page.get_by_label("Starts").fill("2031-03-27T22:00")
    page.get_by_label("Ends").fill("2031-03-28T05:00")
    settled(page).get_by_role("radio", name="Type B").check()
    page.get_by_text("Repeat over several nights").click()
    page.get_by_label("Date of the last night").fill("2031-03-31")
    settled(page).get_by_role("checkbox", name="Friday 28 Mar 2031").uncheck()
    expect(page.locator("#summary")).to_contain_text("4 nights")
    page.reload()
    expect(page.locator("#summary")).to_contain_text("4 nights")
    assert_sound(settled(page))
    page.get_by_role("button", name="Go on to signing").click()

    expect(page.get_by_text("this night is an hour shorter")).to_be_visible()
    assert_sound(settled(page))
    page.get_by_label("Your password").fill("demo")
    page.get_by_role("button", name="Sign the ticked nights").click()
    expect(page.get_by_text("You have signed")).to_be_visible()

    page = open_page(people.validator, "phone", page.url)
    page.get_by_role("link", name="Check the calculation and validate").click()
    assert_sound(settled(page))
    page.locator("#nights").get_by_label("Your password").fill("demo")
    page.get_by_role("button", name="Validate the ticked nights").click()
    expect(page.get_by_text("You have validated")).to_be_visible()
    nights = Plan.objects.order_by("pk").values_list("state", "held__starts__day")
    assert list(nights) == [(State.READY, day) for day in (27, 29, 30, 31)]
