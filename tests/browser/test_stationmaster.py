import pytest
from playwright.sync_api import expect

from laplan.demo.rehearsal import fresh
from laplan.plans.models import State
from tests.browser.checks import assert_sound
from tests.browser.on_site import assert_fit_for_gloves, read_as_due, sign, tap_reading
from tests.plans.support import added, make, secure, status

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("open_page", "straight")]


def test_from_my_stations_to_an_accepted_plan(open_page, crew, size):
    plan = make(crew, to=State.READY)
    crew.turn(plan, plan.groups.first().relay_group, found="La-H")
    crew.switch(plan)
    page = open_page(crew.stationmaster, size, "/testing/")
    assert_fit_for_gloves(page)
    page.get_by_role("link", name="Open the test sheet").click()
    expect(page.get_by_text("står omskifteren i afvigende stilling La-H")).to_be_visible()
    page.get_by_role("button", name="Note the deviation").click()
    expect(page.get_by_text("The deviations are noted")).to_be_visible()

    tap_reading(page, "La50")
    page.get_by_role("button", name="No, I tapped wrongly").click()
    expect(page.locator("#keypad")).to_be_focused()
    tap_reading(page, "stop")
    expect(page.get_by_text("proves nothing")).to_be_visible()
    page.get_by_role("button", name="Clear").click()
    expect(page.locator("[data-verdict]:checked")).to_have_count(0)
    read_as_due(page)
    assert_fit_for_gloves(page)
    save = page.get_by_role("button", name="Save the readings")
    save.click()
    expect(page.get_by_text("give the train's number").first).to_be_visible()
    page.get_by_label("Train number").fill("41235")

    page.context.set_offline(True)
    save.click()
    expect(page.locator("#toast")).to_contain_text("No answer")
    page.context.set_offline(False)
    save.click()
    expect(page.get_by_text("Tested by train 41235")).to_be_visible()
    assert_fit_for_gloves(page)
    sign(page, "Accept the plan")
    expect(page.get_by_role("heading", name="Accepted by")).to_be_visible()
    assert fresh(plan).state == State.ACCEPTED


def test_a_drivers_report_is_entered_and_answered_by_a_new_test(open_page, crew):
    condition = added(secure(crew))
    page = open_page(crew.stationmaster, "tablet", "/testing/")
    page.get_by_role("link", name="Report from a driver").click()
    page.get_by_label("Route and interval").select_option(index=1)
    page.get_by_label("120", exact=True).check()
    page.get_by_role("button", name="Record the reading").click()
    expect(page.get_by_role("heading", name="Not protected")).to_be_visible()
    assert_sound(page)
    page.get_by_role("link", name="Open the test sheet").click()
    expect(page.locator("#run .notice")).to_contain_text("read 120, which is too high")
    assert_fit_for_gloves(page)
    read_as_due(page, "41237")
    page.get_by_role("button", name="Save the readings").click()
    expect(page.get_by_role("heading", name="Secured")).to_be_visible()
    assert status(condition) == "secured"
