"""The technician on a phone: the demo's urgent type A, two in one plan, and an exchanged group."""

import pytest
from playwright.sync_api import expect

from laplan.demo.network import MAIN, training_network
from laplan.plans.models import Deviation, FieldReport, State
from laplan.plans.onsite.positions import recorded_position, recorded_positions
from laplan.plans.services import switching
from tests.browser.on_site import assert_fit_for_gloves, find, stand_by, tap_switches, wait_until_sent
from tests.database import publish
from tests.operations.support import person
from tests.plans.support import added, la, lacks, make, open_alerts, secure, settings_of

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("open_page")]

UNDER_A_FINGER = """(target) => {
    const { left, right, top, bottom } = target.getBoundingClientRect();
    const at = (y) => document.elementFromPoint((left + right) / 2, y);
    return target.contains(at(top + 2)) && target.contains(at(bottom - 2));
}"""
NOTE_WHAT_IS_SAID = """() => {
    window.said = [];
    laplan.outbox.watch(() => said.push(document.getElementById("finished").innerText));
}"""


class Finger:
    """Counts its taps, and never scrolls: what it taps must be whole on the screen, and uncovered."""

    def __init__(self, page):
        self.page, self.taps = page, 0

    def tap(self, selector):
        target = self.page.locator(selector)
        expect(target).to_be_visible()
        self.page.locator(".settling").wait_for(state="detached")
        assert target.evaluate(UNDER_A_FINGER), (self.taps, selector)
        box = target.bounding_box()
        self.page.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        self.taps += 1

    def do_group(self, row):
        expect(self.page.locator(".group-head strong")).to_have_text(row.relay_group)
        if self.page.locator("[data-action=arrived]").is_visible():
            self.tap("[data-action=arrived]")
        assert row.planned not in self.page.locator("#group").inner_text()
        self.tap("#find [value=N]")
        self.tap("#find [value=H]")
        expect(self.page.locator("#set")).to_be_visible()
        assert self.page.evaluate("document.documentElement.scrollWidth") <= self.page.viewport_size["width"]
        self.tap("#set button")


@pytest.fixture
def urgent(crew):
    publish(training_network())
    return make(crew, la(km=("19.000", "19.700"), line=MAIN), to=State.READY)


def test_three_taps_a_group_with_and_without_a_connection(open_page, crew, urgent):
    rows, planned = list(urgent.groups.all()), settings_of(urgent)
    page = open_page(crew.technician, "phone", f"/field/plans/{urgent.pk}/", language="da")
    finger = Finger(page)
    for number, row in enumerate(rows):
        if number == 4:
            wait_until_sent(page)
            page.context.set_offline(True)
        finger.do_group(row)
    expect(page.locator("#sign-later")).to_be_visible()
    page.evaluate(NOTE_WHAT_IS_SAID)
    page.context.set_offline(False)
    wait_until_sent(page)
    assert any("sendes: 1 tilbage" in each and "dækning" not in each for each in page.evaluate("said"))
    houses = len({row.relay_house for row in rows})
    assert (len(rows), finger.taps) == (19, 3 * 19 + houses - 1)
    assert (recorded_positions(), Deviation.objects.count(), open_alerts()) == (planned, 0, [])
    finger.tap("#sign")
    expect(page.locator("#switched [scope=row]")).to_have_count(19)
    assert page.locator(".table-wrap").evaluate("(frame) => frame.scrollWidth <= frame.clientWidth")


def test_two_technicians_split_a_plan_by_relay_house(open_page, crew, urgent):
    colleague, first = person("colleague", "technician"), urgent.groups.first()
    switching.report_found(actor=colleague, plan=urgent, relay_group=first.relay_group, found="N-H")
    mine = urgent.groups.exclude(relay_house=first.relay_house).first()
    page = open_page(crew.technician, "phone", f"/field/plans/{urgent.pk}/")
    expect(page.locator(f"[data-group='{first.relay_group}']")).to_contain_text(f"N-H by {colleague.name}")
    expect(page.locator(".group-head strong")).to_have_text(mine.relay_group)
    page.locator(f"[data-house='{mine.relay_house}']").click()
    find(page, "La-L")
    stand_by(page, "La-L")
    expect(page.locator("#why")).to_be_visible()
    number = "tel:" + crew.coordinator.phone.replace(" ", "")
    expect(page.locator("#why").get_by_role("link")).to_have_attribute("href", number)
    assert_fit_for_gloves(page)
    page.locator(f"[data-group='{first.relay_group}']").click()
    expect(page.locator("#taken:visible")).to_contain_text(colleague.name)
    page.locator("[data-action=arrived]").click()
    expect(page.locator("#their-finding:visible")).to_have_text(f"{colleague.name} found it in N-H.")


@pytest.mark.usefixtures("straight")
def test_an_exchanged_group_is_led_from_its_qr_page_with_and_without_a_connection(open_page, crew):
    condition = added(secure(crew))

    def exchange(group, came, offline):
        page.goto(f"/field/groups/{group}/")
        page.context.set_offline(offline)
        page.get_by_text("Record an exchange of the group").click()
        tap_switches(page, came, "#came")
        page.get_by_role("button", name=f"The new group stands in {came}").click()

    page = open_page(crew.technician, "phone", "/field/")
    exchange("U120", "N-H", offline=False)
    expect(page.get_by_role("heading", name="Turn to La-L")).to_be_visible()
    assert open_alerts() == ["unprotected"]
    assert_fit_for_gloves(page)
    Finger(page).tap("#new-set button")
    expect(page.locator("#exchanged")).to_contain_text("The La is not secured until")
    assert (lacks(condition), open_alerts()) == (["untested"], [])

    exchange("D80", "La-M", offline=True)
    expect(page.get_by_text("Do not turn this group yet")).to_be_visible()
    page.get_by_role("button", name="The coordinator confirms N-H").click()
    Finger(page).tap("#new-set button")
    expect(page.locator("#exchanged")).to_contain_text("not yet sent")
    page.context.set_offline(False)
    wait_until_sent(page)
    last = FieldReport.objects.last()
    assert (last.outcome, last.confirmed_by_phone, recorded_position("D80")) == ("applied", True, "N-H")
    page.goto("/field/logbooks/LI-R/")
    expect(page.get_by_text("Relay group exchanged")).to_have_count(2)


@pytest.mark.usefixtures("straight")
def test_an_exchange_on_a_plan_under_way_offers_one_step_at_a_time(open_page, crew):
    make(crew, to=State.AWAITING_TEST)
    page = open_page(crew.technician, "phone", "/field/groups/U120/")
    page.get_by_text("Record an exchange of the group").click()
    tap_switches(page, "La-L", "#came")
    page.get_by_role("button", name="The new group stands in").click()
    expect(page.locator("#new-set")).to_be_visible()
    to_the_plan = page.get_by_role("link", name="1 group to switch")
    expect(to_the_plan).to_have_count(0)
    Finger(page).tap("#new-set button")
    expect(to_the_plan).to_be_in_viewport()
