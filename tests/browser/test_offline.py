"""The tablet in a relay house, with the network cut, hanging or losing answers."""

from datetime import timedelta

import pytest
import time_machine
from django.contrib.sessions.models import Session
from django.utils import timezone
from playwright.sync_api import expect

from laplan.demo.rehearsal import fresh
from laplan.plans.models import Deviation, Event, FieldReport, State
from laplan.plans.onsite.positions import recorded_position, recorded_positions
from laplan.plans.services import conditions, planning, raising
from tests.browser.on_site import (
    STORED,
    UNSENT,
    assert_fit_for_gloves,
    find,
    finish_group,
    report_position,
    sign,
    stand_by,
    switch_groups,
    take_back,
    tap_switches,
    wait_until,
    wait_until_sent,
    wait_until_stored,
)
from tests.plans.support import added, la, lift, make, open_alerts, secure

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("open_page", "straight")]

STORED_FOR = """async () => (await (await caches.open("laplan-pages")).matchAll())
    .map((each) => each.headers.get("X-Keep-On-Device"))"""


@pytest.fixture
def open_plan(open_page, crew):
    """Opens a plan, and waits until the device holds it, and the page of its last group."""

    def open_plan(plan):
        page = open_page(crew.technician, "tablet", f"/field/plans/{plan.pk}/", service_workers="allow")
        wait_until_stored(page, f"/field/groups/{plan.groups.last().relay_group}/")
        return page

    return open_plan


def log_in(page, username):
    page.goto("/accounts/login/?next=/field/")
    page.locator("[name=username]").fill(username)
    page.locator("[name=password]").fill("demo")
    page.keyboard.press("Enter")
    page.wait_for_url(lambda url: "login" not in url)


def log_out(page):
    page.evaluate("document.getElementById('user-menu').open = true")
    page.get_by_role("button", name="Log out").click()


def test_the_network_is_cut_halfway_through_a_relay_house(open_plan, crew):
    plan = make(crew, to=State.READY)
    groups = plan.groups.count()
    page = open_plan(plan)
    switch_groups(page, 2)
    wait_until(page, f"{UNSENT} === 0")

    page.context.set_offline(True)
    find(page, "La-H")
    stand_by(page, "La-H")
    expect(page.locator("#deviation")).to_contain_text("afvigende stilling La-H")
    finish_group(page)
    page.reload()
    expect(page.get_by_text("This is how things stood at")).to_be_visible()
    expect(page.get_by_text("Unsent reports: 2.")).to_be_visible()
    expect(page.get_by_text(f"3 of {groups} done")).to_be_visible()
    assert_fit_for_gloves(page)
    switch_groups(page, groups - 3)
    expect(page.get_by_text("Signing needs a connection")).to_be_visible()

    page.locator("a[data-keep]").click()
    expect(page.get_by_text("This is how things stood at")).to_be_visible()
    page.get_by_text("Report a position outside any plan").click()
    page.get_by_label("Relay group", exact=True).select_option("D80")
    tap_switches(page, "N-M")
    page.get_by_role("button", name="Report N-M").click()
    stand_by(page, "N-M")
    expect(page.get_by_text("but not yet sent")).to_be_visible()
    page.goto(f"/field/plans/{plan.pk}/sign/")
    expect(page.get_by_text("The page that you asked for needs a connection")).to_be_visible()
    assert_fit_for_gloves(page)
    page.locator("#stored-pages").get_by_role("link", name=f"Switch plan {plan.number}").click()
    expect(page.get_by_text("Signing needs a connection")).to_be_visible()
    assert len(recorded_positions()) == 2

    page.context.set_offline(False)
    page.get_by_role("link", name="Check and sign").click()
    sign(page, "Sign the switching")
    expect(page.get_by_text("The switching is signed")).to_be_visible()
    delivered = list(FieldReport.objects.values_list("kind", "outcome"))
    assert delivered == [("found", "applied"), ("switch", "applied")] * groups + [("position", "applied")]
    assert (fresh(plan).state, recorded_position("D80")) == (State.AWAITING_TEST, "N-M")


def test_a_lost_answer_makes_no_second_report(open_plan, crew):
    page = open_plan(make(crew, to=State.READY))

    def lose_answer(route):
        route.fetch()
        route.abort()

    page.context.route("**/field/reports/", lose_answer, times=1)
    find(page)
    expect(page.get_by_text("Unsent reports: 1.")).to_be_visible()
    assert FieldReport.objects.count() == 1
    finish_group(page)
    wait_until(page, f"{UNSENT} === 0")
    assert (FieldReport.objects.count(), Event.objects.filter(action="found").count()) == (2, 1)
    assert open_alerts() == []


def test_a_hanging_network_counts_as_offline(open_plan, crew):
    page = open_plan(make(crew, to=State.SWITCHING))
    hanging = []
    page.context.route("**/field/**/", lambda route: hanging.append(route))
    find(page)
    expect(page.get_by_role("heading", name="Turn to La-L")).to_be_visible()
    page.reload()
    expect(page.get_by_text("This is how things stood at")).to_be_visible()
    assert any(route.request.url == page.url for route in hanging)
    assert not FieldReport.objects.exists()


def test_reports_on_a_plan_that_was_cancelled_meanwhile_are_kept_and_raised(open_plan, crew):
    plan = make(crew, to=State.READY)
    page = open_plan(plan)
    page.context.set_offline(True)
    expect(page.get_by_text("cannot check that this plan still holds")).to_be_visible()
    switch_groups(page, 1)
    planning.cancel(actor=crew.planner, plan=plan, reason="Udsat")
    page.context.set_offline(False)
    expect(page.get_by_text("It is kept as a field report")).to_have_count(2)
    page.reload()
    expect(page.get_by_text("It is kept as a field report")).to_have_count(2)
    expect(page.get_by_text("Turn nothing on this plan")).to_be_visible()
    assert list(recorded_positions().values()) == ["La-L"]
    assert open_alerts() == ["stray_report"]
    assert_fit_for_gloves(page)
    page.get_by_role("button", name="Understood").click()
    expect(page.get_by_text("It is kept as a field report")).to_have_count(0)


def test_raising_needs_a_begun_plan_and_then_a_connection_or_the_coordinators_word(open_plan, crew):
    page = open_plan(lift(crew, added(secure(crew)), to=State.READY))
    page.context.set_offline(True)
    find(page, "La-L")
    expect(page.get_by_text("the plan is not begun")).to_be_visible()
    page.context.set_offline(False)
    finish_group(page)
    wait_until(page, f"{UNSENT} === 0")

    page.context.set_offline(True)
    find(page, "La-L")
    confirmation = page.get_by_role("button", name="The coordinator confirms")
    expect(confirmation).to_be_visible()
    assert "Turn to" not in page.locator("main").inner_text()
    confirmation.click()
    expect(page.get_by_role("heading", name="Turn to N-H")).to_be_visible()
    finish_group(page)
    page.context.set_offline(False)
    wait_until(page, f"{UNSENT} === 0")
    switched = FieldReport.objects.filter(kind="switch")
    assert [report.confirmed_by_phone for report in switched] == [False, True]
    page.goto(f"/field/logbooks/{switched[0].plan.groups.first().relay_house}/")
    expect(page.get_by_text("on the coordinator's word by phone")).to_have_count(1)


def test_a_queue_outlives_the_session_and_waits_for_its_owner(open_plan, crew):
    crew.planner.roles.append("technician")
    crew.planner.save()
    plan = make(crew, to=State.READY)
    page = open_plan(plan)
    page.context.set_offline(True)
    switch_groups(page, 1)
    Session.objects.all().delete()
    page.context.set_offline(False)
    expect(page.get_by_text("No report is lost")).to_be_visible()

    log_in(page, "planner")
    expect(page.get_by_text(f"Unsent reports by {crew.technician.name}")).to_be_visible()
    assert str(crew.technician.pk) not in page.evaluate(STORED_FOR)
    log_out(page)
    page.wait_for_url("**/login/")
    assert not FieldReport.objects.exists()

    log_in(page, "technician")
    wait_until(page, "laplan.outbox.view.plans.length === 1 && " + f"{UNSENT} === 0")
    assert list(FieldReport.objects.values_list("reported_by", flat=True)) == [crew.technician.pk] * 2


def test_logging_out_keeps_unsent_reports_for_their_maker_and_clears_the_pages(open_plan, crew):
    crew.planner.roles.append("technician")
    crew.planner.save()
    page = open_plan(make(crew, to=State.READY))
    page.context.route("**/field/reports/", lambda route: route.abort())
    switch_groups(page, 1)
    with page.expect_event("dialog") as warning:
        log_out(page)
    assert "go out when you log in here again" in warning.value.message
    assert "set to La-L" in warning.value.message
    warning.value.accept()
    page.wait_for_url("**/login/")
    assert page.evaluate(STORED) == []
    page.context.unroute("**/field/reports/")

    log_in(page, "planner")
    expect(page.get_by_text(f"Unsent reports by {crew.technician.name} on this device: 2")).to_be_visible()
    log_out(page)
    page.wait_for_url("**/login/")
    assert not FieldReport.objects.exists()

    log_in(page, "technician")
    wait_until_sent(page)
    delivered = FieldReport.objects.values_list("reported_by", "kind", "outcome")
    assert list(delivered) == [(crew.technician.pk, kind, "applied") for kind in ("found", "switch")]


def test_a_mis_tap_is_undone_and_a_finding_corrected_without_a_connection(open_plan, crew):
    plan = make(crew, la(speed=70), to=State.READY)
    page = open_plan(plan)
    page.context.set_offline(True)
    find(page, "La-M")
    take_back(page)
    expect(page.locator("#find :checked")).to_have_count(0)
    assert page.evaluate(UNSENT) == 0
    find(page, "N-L")
    stand_by(page, "N-L")
    expect(page.get_by_role("heading", name="Turn to La-L")).to_be_visible()
    page.get_by_role("button", name="Correct that").click()
    find(page, "N-H")
    expect(page.get_by_role("heading", name="Turn to La-H")).to_be_visible()
    finish_group(page)

    page.context.set_offline(False)
    wait_until_sent(page)
    assert list(FieldReport.objects.values_list("kind", "position", "outcome")) == [
        ("found", "N-L", "applied"),
        ("position", "N-H", "applied"),
        ("found", "N-H", "applied"),
        ("switch", "La-H", "applied"),
    ]
    assert not Deviation.objects.filter(is_open=True).exists()


@pytest.mark.parametrize("sent", [True, False])
def test_a_stored_house_sheet_expects_what_this_device_has_switched_since(open_plan, crew, sent):
    plan = make(crew, to=State.READY)
    page = open_plan(plan)
    page.context.set_offline(not sent)
    switch_groups(page, 1)
    if sent:
        wait_until_sent(page)
    page.context.set_offline(True)
    page.locator("a[data-keep]").click()
    page.get_by_text("Report a position outside any plan").click()
    page.get_by_label("Relay group", exact=True).select_option(plan.groups.first().relay_group)
    report_position(page, "N-H")
    take_back(page)
    report_position(page, "La-L")
    expect(page.get_by_text("in La-L is stored on this device")).to_be_visible()


def test_a_lifting_under_way_orders_no_raise_once_a_successor_waits_to_be_secured(open_plan, crew):
    plan = lift(crew, added(secure(crew)), to=State.SWITCHING)
    page = open_plan(plan)
    find(page, "La-L")
    expect(page.get_by_role("heading", name="Turn to N-H")).to_be_visible()
    later = la(speed=50, starts=timezone.now() + timedelta(days=1))
    crew.sign(conditions.change_condition(actor=crew.planner, condition=plan.conditions.get(), new=later))
    reason = raising.raise_hindrance(fresh(plan)).message
    page.evaluate("dispatchEvent(new Event('online'))")
    expect(page.get_by_text(reason)).to_be_visible()
    expect(page.locator("#revoked")).to_be_visible()
    page.context.set_offline(True)
    page.reload()
    expect(page.get_by_text(reason)).to_be_visible()
    expect(page.get_by_role("button", name="The coordinator confirms")).to_be_hidden()
    assert "Turn to" not in page.locator("main").inner_text()


def test_a_lifting_that_is_too_early_raises_nothing_whatever_the_devices_clock_says(open_plan, crew):
    condition = added(secure(crew))
    plan = planning.create_lifting(actor=crew.planner, lift=[condition.pk], not_before=condition.ends)
    page = open_plan(crew.carry(plan, State.READY))
    reason = raising.raise_hindrance(fresh(plan)).message
    page.context.set_offline(True)
    page.clock.set_fixed_time(condition.ends + timedelta(days=1))
    page.reload()
    expect(page.get_by_text("This is how things stood at")).to_be_visible()
    expect(page.locator(".page-head")).to_contain_text("No group is raised before")
    expect(page.locator("#obstacle")).to_contain_text(reason)
    expect(page.locator("#group")).to_be_hidden()
    assert_fit_for_gloves(page)

    with time_machine.travel(condition.ends + timedelta(minutes=1)):
        page.context.clear_cookies(name="sessionid")
        page.context.set_offline(False)
        log_in(page, "technician")
        page.goto(f"/field/plans/{plan.pk}/")
        find(page, "La-L")
        expect(page.get_by_role("heading", name="Turn to N-H")).to_be_visible()
