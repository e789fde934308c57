"""The test sheet in use: the demo's urgent type A train by train, and the indicator without a connection."""

import pytest
from playwright.sync_api import expect

from laplan.demo.network import MAIN, training_network
from laplan.demo.rehearsal import fresh
from laplan.plans.models import State
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.services import testing
from tests.browser.on_site import (
    UNSENT,
    assert_fit_for_gloves,
    read_as_due,
    save_readings,
    sign,
    tap_reading,
    wait_until,
    wait_until_stored,
)
from tests.database import publish
from tests.plans.support import la, la_for_c, make, open_alerts

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("open_page")]

TAPPED = "[data-verdict]:checked"


def sheet(plan):
    return f"/testing/plans/{plan.pk}/"


def test_the_urgent_plan_takes_eight_trains_and_one_key_a_reading_on_one_screen(open_page, crew):
    publish(training_network())
    plan = make(crew, la(km=("19.000", "19.700"), line=MAIN), to=State.AWAITING_TEST)
    page = open_page(crew.stationmaster, "desktop", sheet(plan), language="da")
    assert_fit_for_gloves(page)
    phone = open_page(crew.stationmaster, "phone", sheet(plan), language="da")
    places = set()
    for _interval in range(14):
        tap_reading(phone, "La30")
        places.add(phone.locator(".keys").bounding_box()["y"])
        expect(phone.locator("#save")).to_be_in_viewport()
    assert len(places) == 1
    expect(phone.locator(".reading").first).to_be_in_viewport()
    assert_fit_for_gloves(phone)
    phone.context.close()
    keys = 0
    for left in range(8, 0, -1):
        expect(page.locator("#runs a")).to_have_count(left)
        box = page.locator("#readings").bounding_box()
        assert page.evaluate("scrollY") == 0 and box["y"] + box["height"] <= page.viewport_size["height"]
        readings = page.locator(".reading").count()
        page.keyboard.type(f"{41230 + left}\n{'a' * readings}")
        keys += readings
        page.keyboard.press("Enter")
    expect(page.locator("#runs")).to_have_count(0)
    assert keys == sum(len(route.lines) for route in current_sheet(plan)) == 50
    assert all(route.passed for route in current_sheet(plan))
    assert len(set(plan.route_tests.values_list("train", flat=True))) == 8


def test_unsaved_readings_outlast_every_other_action_and_a_shared_number_is_asked_about(
    open_page, crew, straight
):
    plan = make(crew, la(), la(track="2"), to=State.READY)
    crew.turn(plan, plan.groups.first().relay_group, found="La-H")
    crew.switch(plan)
    page = open_page(crew.stationmaster, "tablet", sheet(plan))
    runs = page.locator("#runs a")
    page.get_by_label("Train number").fill("7")
    for reading in ("La30", "La30", "stop"):
        tap_reading(page, reading)
    page.get_by_role("button", name="Undo").click()

    runs.nth(1).click()
    expect(page.locator("#unsaved")).to_contain_text("Unsaved readings")
    expect(page.get_by_label("Train number")).to_have_value("")
    page.get_by_role("button", name="Note the deviation").click()
    expect(page.get_by_text("The deviations are noted")).to_be_visible()
    page.get_by_role("link", name="The whole plan").click()
    page.go_back()
    expect(page.locator(TAPPED)).to_have_count(2)

    other = current_sheet(plan)[-1 if page.locator("[data-key=train-0]").count() else 0]
    due = {line.step["interval"]: line.expected for line in other.lines}
    testing.record_readings(actor=crew.stationmaster, plan=plan, route=other.name, readings=due, train="7")
    expect(page.get_by_text("Tested by train 7")).to_be_visible()
    expect(page.locator(TAPPED)).to_have_count(2)
    expect(page.get_by_label("Train number")).to_have_value("7")

    read_as_due(page)
    save_readings(page)
    expect(page.locator("#same-train")).to_contain_text("one train cannot both take")
    assert plan.route_tests.count() == 1
    assert_fit_for_gloves(page)
    page.get_by_role("button", name="It was the same train").click()
    expect(runs).to_have_count(1)
    expect(page.locator("#unsaved")).to_be_empty()
    read_as_due(page, "8")
    save_readings(page)
    expect(page.locator("#acceptance")).to_contain_text("Train 7 is entered on routes")
    sign(page, "Accept the plan")
    expect(page.get_by_role("heading", name="Accepted by")).to_be_visible()


def test_a_too_high_reading_is_confirmed_once_and_sent_at_once(open_page, crew, straight):
    plan = make(crew, to=State.AWAITING_TEST)
    page = open_page(crew.stationmaster, "phone", sheet(plan), color_scheme="dark")
    tap_reading(page, "120")
    assert_fit_for_gloves(page)
    assert (page.locator(TAPPED).count(), open_alerts()) == (0, [])
    page.get_by_role("button", name="Yes, send it now").click()
    expect(page.get_by_text("This route failed")).to_be_visible()
    assert (fresh(plan).state, open_alerts()) == (State.SWITCHING, ["test_failed"])


def test_indicator_readings_queue_on_a_sheet_that_was_never_opened(open_page, crew, straight):
    plan = make(crew, la_for_c(), to=State.AWAITING_TEST)
    count = len(current_sheet(plan))
    page = open_page(crew.technician, "phone", service_workers="allow", color_scheme="dark")
    wait_until_stored(page, sheet(plan))
    page.context.set_offline(True)
    page.goto(sheet(plan))
    expect(page.get_by_text("This is how things stood at")).to_be_visible()
    read_as_due(page)
    page.locator("#save").click()
    expect(page.locator("[data-queued]")).to_have_count(count)
    page.reload()
    expect(page.locator("[data-queued]")).to_have_count(count)
    assert (page.locator(TAPPED).count(), plan.route_tests.count()) == (0, 0)

    page.locator(".reading").last.click()
    tap_reading(page, "120")
    page.get_by_role("button", name="Yes, send it now").click()
    expect(page.get_by_text("Call the fault coordinator now")).to_be_in_viewport()
    assert_fit_for_gloves(page)
    page.context.set_offline(False)
    wait_until(page, f"{UNSENT} === 0")
    assert list(plan.route_tests.values_list("outcome", flat=True)) == ["passed"] * count + ["failed"]
    expect(page.get_by_text("This route failed")).to_be_visible()
    expect(page.get_by_text("This is how things stood at")).to_have_count(0)
