from dataclasses import replace
from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from laplan.demo.rehearsal import fresh
from laplan.pages.templatetags.laplan import when
from laplan.plans.models import Deviation, FieldReport, State
from laplan.plans.network.current import current_railway
from laplan.plans.onsite.positions import recorded_position, recorded_positions
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.services import conditions, deviations, testing
from tests.browser.on_site import (
    assert_fit_for_gloves,
    find,
    finish_group,
    read_as_due,
    report_position,
    sign,
    stand_by,
    switch_groups,
    take_back,
    tap_switches,
    wait_until_sent,
)
from tests.database import publish
from tests.plans.support import added, la, la_for_c, lift, make, secure

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("open_page", "straight")]


def test_a_type_c_plan_from_the_first_switch_to_the_signed_copy(open_page, crew, size):
    plan = make(crew, la_for_c(), to=State.READY)
    first, *others = plan.groups.all()
    page = open_page(crew.technician, size, "/field/")
    page.get_by_role("link", name=plan.number).click()
    expect(page.locator("#find")).to_be_visible()
    assert first.planned not in page.locator("main").inner_text()

    page.locator("[name=switch25][value=La]").click()  # A slip of the glove, mended before it is sent.
    assert_fit_for_gloves(page)
    find(page, "N-M")
    stand_by(page, "N-M")
    expect(page.locator("#deviation")).to_contain_text("står omskifteren i afvigende stilling N-M")
    expect(page.get_by_role("heading", name=f"Turn to {first.planned}")).to_be_visible()
    assert_fit_for_gloves(page)
    finish_group(page)
    switch_groups(page, len(others))
    page.get_by_role("link", name="Check and sign").click()
    assert_fit_for_gloves(page)
    sign(page, "Sign the switching")

    expect(page.get_by_text("LF2")).to_be_visible()
    assert recorded_positions() == {row.relay_group: row.planned for row in plan.groups.all()}
    read_as_due(page)
    page.get_by_role("button", name="Save the readings").click()
    expect(page.locator("#queued").get_by_text("passed.")).to_be_visible()
    page.get_by_role("link", name="Sign the copy").click()
    sign(page, "Sign the copy")
    expect(page.get_by_text("The copy is signed")).to_be_visible()
    assert testing.unsigned_copies(fresh(plan)) == []


def test_nothing_is_raised_while_a_group_is_left_to_lower(open_page, crew):
    going = added(secure(crew))
    secure(crew, la(km=("12.700", "12.800"), speed=50))
    loose = max(recorded_positions(), key=lambda group: int(group[1:]))
    deviation = deviations.report_position(actor=crew.technician, relay_group=loose, position="N-H")
    deviations.record_cause(actor=crew.planner, deviation=deviation, cause="Udvekslet", resolution="go_back")
    plan = lift(crew, going, to=State.READY)
    to_raise = plan.groups.filter(planned="N-H").first().relay_group

    page = open_page(crew.technician, "tablet", f"/field/plans/{plan.pk}/")
    page.locator(f"[data-group={to_raise}]").click()
    find(page, "La-L")
    expect(page.get_by_text("must be lowered first")).to_be_visible()
    assert "Turn to" not in page.locator("main").inner_text()
    page.locator(f"[data-group={loose}]").click()
    switch_groups(page, 1)
    page.locator(f"[data-group={to_raise}]").click()
    expect(page.get_by_role("heading", name="Turn to N-H")).to_be_visible()
    expect(page.get_by_text("The label is off")).to_be_visible()


def test_moving_on_to_another_relay_house_is_said_first(open_page, crew):
    dataset = current_railway().dataset
    other = replace(dataset.relay_houses[0], relay_house="ZZ", name="Relæhus Øst")
    groups = [
        row if row.relay_group == "U108" else replace(row, relay_house="ZZ") for row in dataset.relay_groups
    ]
    publish(replace(dataset, relay_houses=(*dataset.relay_houses, other), relay_groups=tuple(groups)))
    page = open_page(crew.technician, "tablet", f"/field/plans/{make(crew, to=State.READY).pk}/")
    switch_groups(page, 1)
    expect(page.locator("#find")).to_be_hidden()
    page.reload()
    page.get_by_role("button", name="I am in Relæhus Øst").click()
    expect(page.locator("#find")).to_be_visible()


def test_a_stale_plan_offers_nothing_to_turn(open_page, crew):
    plan = make(crew, to=State.READY)
    make(crew, la(km=("12.400", "12.500")), to=State.SWITCHING)
    page = open_page(crew.technician, "tablet", f"/field/plans/{plan.pk}/")
    expect(page.locator("#obstacle")).to_contain_text("out of date")
    expect(page.locator("#group")).to_be_hidden()


def test_a_position_that_was_sent_wrongly_can_be_corrected(open_page, crew):
    plan = make(crew, la(speed=70), to=State.READY)
    page = open_page(crew.technician, "tablet", f"/field/plans/{plan.pk}/")
    find(page, "N-L")
    stand_by(page, "N-L")
    expect(page.get_by_role("heading", name="Turn to La-L")).to_be_visible()
    expect(page.locator("#stays-lower:visible")).to_contain_text("The plan says La-H")
    page.get_by_role("button", name="Correct that").click()
    find(page, "N-H")
    expect(page.get_by_role("heading", name="Turn to La-H")).to_be_visible()
    expect(page.locator("#stays-lower")).to_be_hidden()
    deviation = Deviation.objects.get()
    assert (deviation.found, deviation.is_open, bool(deviation.withdrawn_at)) == ("N-L", False, True)
    page.goto(f"/field/plans/{plan.pk}/sign/")
    expect(page.locator("#withdrawn")).to_contain_text("was entered as N-L")
    expect(page.get_by_text("Tell the station master")).to_have_count(0)
    page.goto(f"/field/logbooks/{plan.groups.first().relay_house}/")
    expect(page.get_by_text("Correction")).to_have_count(1)


def test_correcting_an_expected_finding_to_an_unexpected_one_is_asked_about(open_page, crew):
    page = open_page(
        crew.technician, "tablet", f"/field/plans/{make(crew, la(speed=70), to=State.READY).pk}/"
    )
    find(page, "N-H")
    page.get_by_role("button", name="Correct that").click()
    find(page, "N-L")
    stand_by(page, "N-L")
    expect(page.get_by_role("heading", name="Turn to La-L")).to_be_visible()
    assert list(FieldReport.objects.values_list("outcome", flat=True)) == ["applied"] * 3


def test_an_unexpected_finding_is_asked_about_once_and_a_mis_tap_costs_nothing(open_page, crew):
    plan = lift(crew, added(secure(crew)), to=State.READY)
    page = open_page(crew.technician, "phone", f"/field/plans/{plan.pk}/")
    find(page, "N-M")
    expect(page.get_by_role("button", name="Yes, it stands in N-M")).to_be_enabled()
    assert "La-L" not in page.locator("body").inner_text()
    assert_fit_for_gloves(page)
    take_back(page)
    wait_until_sent(page)
    assert (FieldReport.objects.count(), fresh(plan).state) == (0, State.READY)
    find(page, "N-M")
    expect(page.locator("#deviation")).to_contain_text("afvigende stilling N-M")


def test_a_position_outside_a_plan_is_asked_about_and_can_be_corrected(open_page, crew):
    page = open_page(crew.technician, "phone", "/field/groups/U80/")
    page.get_by_text("Report a position outside any plan").click()
    page.get_by_label("Remark").fill("Eftersyn")
    report_position(page, "La-H")
    take_back(page)
    report_position(page, "La-M")
    stand_by(page, "La-M")
    expect(page.get_by_text("U80 is reported in La-M")).to_be_visible()
    assert list(FieldReport.objects.values_list("position", "remark")) == [("La-M", "Eftersyn")]
    page.get_by_label("This is a correction").check()
    report_position(page, "N-H")
    expect(page.get_by_text("U80 is corrected to N-H")).to_be_visible()
    assert (recorded_position("U80"), Deviation.objects.filter(is_open=True).count()) == ("N-H", 0)
    assert_fit_for_gloves(page)


def test_switching_long_ahead_is_asked_about_once_with_the_period_as_it_now_is(open_page, crew):
    starts = timezone.now() + timedelta(days=7)
    plan = make(crew, la(starts=starts, ends=None), to=State.READY)
    page = open_page(crew.technician, "tablet", f"/field/plans/{plan.pk}/")
    expect(page.locator("[data-step=ahead]:visible")).to_contain_text(when(starts))
    expect(page.locator("#find")).to_be_hidden()
    assert_fit_for_gloves(page)
    page.get_by_role("button", name="Yes, switch now").click()
    switch_groups(page, 1)
    wait_until_sent(page)
    ends = starts + timedelta(days=3)
    conditions.change_period(
        actor=crew.planner, condition=added(plan), starts=starts, ends=ends, reason="Aftalt"
    )
    page.evaluate("dispatchEvent(new Event('online'))")
    expect(page.locator(".page-head")).to_contain_text(when(ends))
    page.reload()
    expect(page.locator("#find")).to_be_visible()


def test_an_order_that_is_taken_back_asks_for_the_position_of_a_group_already_turned(open_page, crew):
    plan = lift(crew, added(secure(crew)), to=State.READY)
    page = open_page(crew.technician, "tablet", f"/field/plans/{plan.pk}/")
    find(page, "La-L")
    expect(page.get_by_role("heading", name="Turn to N-H")).to_be_visible()
    make(crew, la(km=("12.400", "12.500")), to=State.SWITCHING)
    page.evaluate("dispatchEvent(new Event('online'))")
    expect(page.locator("#revoked:visible")).to_contain_text(plan.groups.first().relay_group)
    assert_fit_for_gloves(page)
    page.locator("#revoked a").click()
    expect(page.locator("#report")).to_be_visible()


def test_from_the_labels_to_a_group_its_house_and_the_logbook(open_page, crew, size):
    plan = secure(crew)
    group = plan.groups.first().relay_group
    page = open_page(crew.technician, size, f"/field/plans/{plan.pk}/labels/")
    assert_fit_for_gloves(page)
    page.goto(f"/field/groups/{group}/")
    page.get_by_text("Report a position outside any plan").click()
    tap_switches(page, "La-M")
    page.get_by_label("Remark").fill("Udvekslet")
    page.get_by_role("button", name="Report La-M").click()
    stand_by(page, "La-M")
    expect(page.locator("#device-status").get_by_text(f"{group} is reported in La-M")).to_be_visible()
    assert recorded_position(group) == "La-M"
    assert_fit_for_gloves(page)
    page.get_by_role("link", name="The relay house").click()
    assert_fit_for_gloves(page)
    page.get_by_role("link", name="Logbook").click()
    expect(page.get_by_text("Udvekslet")).to_be_visible()
    assert_fit_for_gloves(page)


def test_groups_that_come_back_from_a_failed_test_say_why(open_page, crew):
    plan = make(crew, to=State.AWAITING_TEST)
    route = current_sheet(plan)[0]
    readings = {line.step["interval"]: "120" for line in route.lines}
    testing.record_readings(
        actor=crew.stationmaster, plan=plan, route=route.name, readings=readings, train="1"
    )
    page = open_page(crew.technician, "tablet", f"/field/plans/{plan.pk}/")
    expect(page.locator("#failure:visible")).to_contain_text(route.lines[0].step["relay_group"])
    assert_fit_for_gloves(page)


def test_a_higher_position_is_answered_with_a_warning_and_nothing_green(open_page, crew):
    group = make(crew, to=State.ACCEPTED).groups.first().relay_group
    page = open_page(crew.technician, "phone", f"/field/groups/{group}/")
    page.get_by_text("Report a position outside any plan").click()
    report_position(page, "N-H")
    stand_by(page, "N-H")
    expect(page.locator("#device-status .danger")).to_contain_text("a La may be unprotected")
    expect(page.locator("#report-answer")).to_be_hidden()
