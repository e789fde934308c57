import re

import pytest
from playwright.sync_api import expect

from laplan.demo.network import training_network
from laplan.plans.models import Condition, Plan, State
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.services import deviations
from tests.browser.checks import assert_sound
from tests.database import publish
from tests.pages.test_opened_on import LATER, prolong
from tests.plans.support import added, la, secure

pytestmark = pytest.mark.browser


@pytest.fixture(autouse=True)
def training(transactional_db):
    publish(training_network())


def settled(page):
    expect(page.locator(".is-behind, .htmx-request, .htmx-settling, #pictures .waiting")).to_have_count(0)
    return page


def type_place(page, from_km, to_km, speed="30"):
    page.locator("[name=track][value='2']").check()
    page.get_by_label("From km").fill(from_km)
    page.get_by_label("To km").fill(to_km)
    page.get_by_label("Speed, km/h").fill(speed)


def sign(page):
    page.get_by_label("Your password").fill("demo")
    page.get_by_role("button", name="Sign", exact=True).click()
    expect(page.get_by_text("You have signed plan")).to_be_visible()


def test_an_urgent_type_a_from_the_start_page_to_signed(open_page, people, size):
    page = open_page(people.planner, size)
    page.locator("a[href='/plans/new/']:visible").first.click()
    type_place(page, "17,2", "17.450")
    expect(page.get_by_role("heading", name="Between Ishøj and Hundige")).to_be_visible()
    expect(page.locator(".type").filter(has_text="Groups to turn")).to_have_count(3)
    expect(page.get_by_label("Speed, km/h")).to_be_focused()
    page.get_by_label("Cause").fill("Skinnebrud")
    assert_sound(settled(page))

    page.get_by_role("button", name="Go on to signing").click()
    chooser = page.get_by_label("Route towards lower km")
    chooser.select_option(index=1)
    label = chooser.locator("option").nth(1).inner_text()
    expect(page.locator("svg.speed-chart").last).to_contain_text(label)
    assert_sound(settled(page))
    sign(page)
    plan = Plan.objects.get()
    assert (plan.state, plan.type, added(plan).to_m) == (State.READY, "A", 17450)
    page.get_by_role("heading", name="Events").click()
    expect(page.get_by_role("cell", name="Plan signed")).to_be_visible()


def test_the_place_is_clicked_and_an_offered_lock_is_taken(open_page, people, size):
    page = open_page(people.planner, size, "/plans/new/")
    page.get_by_label("Near station").select_option("Und")
    on_track = settled(page).locator(".interval[data-line='85'][data-track='2']")
    ranges = on_track.evaluate_all("all => all.map(each => [+each.dataset.from, +each.dataset.to])")
    first, last = sorted(each for each in ranges if each[0] >= 19000)[:2]
    for low, _high in (last, first):
        page.locator(f".interval[data-line='85'][data-track='2'][data-from='{low}']").first.click()
        settled(page)
    expect(page.locator(".is-picked[data-track='2']")).to_have_count(2)
    page.get_by_label("Speed, km/h").fill("30")
    settled(page).get_by_role("radio", name="Type B").check()
    before = settled(page).locator("#summary").inner_text()

    page.get_by_role("button", name="Count on this lock").first.click()
    expect(page.get_by_role("checkbox", name="Und01 left", exact=True)).to_be_checked()
    expect(page.locator("#summary")).not_to_have_text(before)
    assert_sound(settled(page))
    page.get_by_label("Cause").fill("Sporfejl")
    page.get_by_role("button", name="Go on to signing").click()
    expect(page.get_by_role("heading", name="Sign the plan")).to_be_visible()
    condition = Condition.objects.get()
    assert (condition.type, condition.track, condition.from_m, condition.to_m) == (
        "B",
        "2",
        first[0],
        last[1],
    )
    assert condition.locked_points == {"Und01": "left"}


def test_points_are_locked_and_a_route_omitted_in_the_diagram(open_page, people):
    page = open_page(people.planner, "tablet", "/plans/new/?line=85&track=2&from_km=19&to_km=19.3&speed=30")
    points, summary = page.locator(".pickable [data-points=Und01]").first, page.locator("#summary")
    unlocked = settled(page).locator("#summary").inner_text()
    points.locator(".target").first.tap()
    expect(page.get_by_role("checkbox", name="Und01 left", exact=True)).to_be_checked()
    expect(summary).not_to_have_text(unlocked, use_inner_text=True)
    for key, name in (("Enter", "Points Und01 locked right"), ("Space", "Points Und01")):
        expect(points).to_be_focused()
        settled(page).keyboard.press(key)
        expect(points).to_have_accessible_name(name)
    expect(summary).to_have_text(unlocked, use_inner_text=True)
    expect(page.locator("[name=lock]:checked")).to_have_count(0)

    route = "85.1.18400u-2.18600u"
    tab, box = page.locator(f".route[data-route='{route}']"), page.locator(f"[name=omit][value='{route}']")
    expect(page.locator(".way:visible")).to_have_count(0)
    tab.hover()
    expect(page.locator(".way:visible")).to_have_attribute("data-route", route)
    for omitted in (True, False, True):
        tab.click()
        expect(tab).to_have_attribute("aria-pressed", str(omitted).lower())
        expect(box).to_be_checked(checked=omitted)
    expect(box).to_have_accessible_name(re.compile(f"^Hundige: .* {route}"))
    assert_sound(settled(page))
    page.get_by_label("Omission decided by").fill("Driftslederen")
    page.get_by_label("Cause").fill("Sporfejl")
    page.get_by_role("button", name="Go on to signing").click()
    expect(page.locator("#pictures .way.omitted").first).to_be_visible()
    assert (Condition.objects.get().omitted_routes, Condition.objects.get().locked_points) == ([route], {})


def test_a_late_answer_is_never_shown_for_what_was_typed_since(open_page, people):
    page = open_page(people.planner, path="/plans/new/")
    type_place(page, "17,2", "17,4")
    settled(page)
    held = []
    page.route("**/plans/new/", lambda route: held.append(route))
    with page.expect_request("**/plans/new/"):
        page.get_by_label("Speed, km/h").fill("70")
    page.get_by_role("radio", name="Type C").check()
    with page.expect_request("**/plans/new/"):
        held[0].continue_()
    expect(page.locator("#summary")).to_contain_text("Type A, 30 km/h")
    expect(page.get_by_role("radio", name="Type C")).to_be_checked()
    held[1].continue_()
    expect(page.locator("#summary")).to_contain_text("Type C, 70 km/h")


def test_another_line_brings_its_own_tracks_and_a_refusal_shows_in_place(open_page, people):
    page = open_page(people.planner, path="/plans/new/")
    type_place(page, "17,2", "17,4")
    page.get_by_label("Line", exact=True).select_option("89")
    expect(page.locator("[name=track]")).to_have_count(1)
    page.locator("[name=track]").check()
    expect(page.locator("#result")).to_contain_text("No interval covers")
    assert_sound(settled(page))


def test_the_form_works_without_script(open_page, people):
    page = open_page(people.planner, path="/plans/new/", java_script_enabled=False)
    type_place(page, "17,2", "17,4")
    page.get_by_role("button", name="Show the result").click()
    expect(page.locator("#summary")).to_contain_text("between Ishøj and Hundige")
    page.get_by_label("Cause").fill("Skinnebrud")
    page.get_by_role("button", name="Go on to signing").click()
    sign(page)
    page.get_by_role("link", name="Show the diagram").click()
    expect(page.locator("svg.track-diagram")).to_be_visible()


def test_connected_la_are_lifted_once_the_open_cause_is_recorded(open_page, people, crew, size):
    old = added(secure(crew, la("B", ("17.2", "17.4"), 70, "2", "85")))
    plan = secure(crew, la("A", ("17.6", "17.7"), 50, "2", "85"))
    deviations.report_position(actor=crew.technician, relay_group=min(recorded_positions()), position="La-L")
    page = open_page(people.planner, size, "/plans/")
    assert_sound(page)
    page.get_by_role("link", name=plan.number).click()
    assert_sound(settled(page))
    page.get_by_role("link", name=str(added(plan)), exact=True).click()
    assert_sound(page)
    page.get_by_role("link", name="Lift La").click()

    page.get_by_role("link", name="Record the cause").click()
    page.get_by_label("Why did the group stand so?").fill("Drejet ved en fejl")
    page.get_by_label("The position is to go back").check()
    assert_sound(page)
    page.get_by_role("button", name="Record the cause").click()
    expect(page.locator("#result")).to_contain_text("A lifting of type B")
    assert_sound(page)
    page.get_by_role("button", name="Tick them all").click()
    expect(page.locator("#result")).to_contain_text("A plain lifting")
    page.get_by_role("button", name="Go on to signing").click()
    sign(page)
    assert Plan.objects.first().order["lift"] == [old.pk, added(plan).pk]


def test_going_back_from_signing_keeps_the_form_and_points_to_the_draft(open_page, people):
    page = open_page(people.planner, "desktop", path="/plans/new/")
    type_place(page, "17,2", "17,45")
    page.get_by_label("Cause").fill("Skinnebrud")
    settled(page).get_by_role("button", name="Go on to signing").click()
    expect(page.get_by_label("Your password")).to_be_visible()
    page.go_back()
    expect(page.get_by_label("From km")).to_have_value("17,2")
    expect(page.get_by_label("Cause")).to_have_value("Skinnebrud")
    expect(page.get_by_role("link", name=f"Plan {Plan.objects.get().number}")).to_be_visible()
    settled(page).get_by_role("button", name="Go on to signing").click()
    expect(page.get_by_text("You had already sent this")).to_be_visible()
    assert Plan.objects.count() == 1


def test_the_lifting_time_follows_the_ticks_and_a_new_period_is_told(open_page, people, crew):
    old = added(secure(crew, la("A", ("17.6", "17.7"), 50, "2", "85", ends=LATER.replace(month=4))))
    page = open_page(people.planner, "desktop", "/plans/lift/")
    page.get_by_label(str(old)).check()
    expect(page.get_by_label("No group is raised before")).to_have_value("2031-04-01T12:00")
    prolong(crew, old)()
    page.get_by_role("button", name="Go on to signing").click()
    expect(page.locator(".error-summary")).to_contain_text("to “1 May 2031 12:00”")
    expect(page.get_by_label("No group is raised before")).to_have_value("2031-05-01T12:00")
    assert_sound(page)
