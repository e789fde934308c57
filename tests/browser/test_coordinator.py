import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from laplan.documents.diagrams import svg
from laplan.operations.models import SchedulerRun
from laplan.operations.tasks import tick
from laplan.plans.models import Alert, State
from laplan.plans.services import alerts, deviations
from tests.browser.checks import assert_sound
from tests.operations.support import hours, overdue_la
from tests.plans.support import added, la, lift, make, secure

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("open_page", "straight")]

REFRESH = "**/board/refresh/"


def open_board(open_page, user, size):
    """With a clock that the test winds on."""
    page = open_page(user, size)
    page.clock.install()
    return page


def refresh(page):
    with page.expect_response(REFRESH):
        page.clock.fast_forward(10_000)


def raise_alert(crew, group):
    """A group that no La needs is found higher than recorded."""
    for position in ("La-L", "La-H"):
        deviations.report_position(actor=crew.technician, relay_group=group, position=position)
    return Alert.objects.get(relay_group=group)


def test_from_an_alert_to_the_archive(open_page, crew, size):
    lift(crew, added(secure(crew, la(track="2"))))
    overdue = secure(crew, overdue_la(cause="Skinnebrud"))
    alert = raise_alert(crew, "D80")
    page = open_board(open_page, crew.coordinator, size)
    assert_sound(page)
    page.get_by_role("link", name="See the alert").click()
    page.wait_for_url("**/board/*")  # While loading, the browser may move the focus to the anchor.
    expect(page.locator("[data-status=overdue]:visible")).to_have_count(1)

    note = page.locator(f"#alert-{alert.pk}").get_by_label("What was done?")
    note.fill("Talt med tekn")
    other = raise_alert(crew, "D82")
    make(crew, la(track="2", starts=hours(3)), to=State.READY)
    refresh(page)
    expect(page.locator(f"#alert-{other.pk}")).to_be_visible()
    expect(page.locator("[data-status=planned]:visible")).to_have_count(1)
    expect(note).to_be_focused()
    assert_sound(page)
    page.keyboard.type("ikeren\n")
    expect(page.get_by_text("The alert is closed.")).to_be_visible()
    assert Alert.objects.get(pk=alert.pk).closing_note == "Talt med teknikeren"

    left = crew.coordinator.notifications.filter(acknowledged_at=None, outdated_at=None).count()
    page.get_by_role("button", name="Acknowledge").first.click()
    expect(page.locator(".bell .count")).to_have_text(str(left - 1))
    page.locator(".bell").click()
    assert_sound(page)
    page.get_by_role("button", name="Acknowledge all shown").click()
    expect(page.get_by_role("heading", name="Nothing to acknowledge")).to_be_visible()

    page.get_by_role("link", name="Archive").click()
    page.get_by_label("Plan, La, cause or relay group").fill("skinnebrud")
    page.get_by_role("button", name="Search").click()
    expect(page.get_by_role("rowheader")).to_have_text([overdue.number])
    assert_sound(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="Export workbook").click()
    assert download.value.suggested_filename.endswith(".xlsx")
    page.get_by_role("link", name="At an earlier time").click()
    assert_sound(page)
    page.get_by_label("Date and time").fill("2020-01-01T03:00")
    page.get_by_role("button", name="Show").click()
    expect(page.get_by_text("There are no records before")).to_be_visible()


def test_the_board_says_when_it_has_lost_contact(open_page, crew, size):
    secure(crew)
    page = open_board(open_page, crew.coordinator, size)
    page.goto("/board/")
    lost, fresh = page.locator("[data-when=lost]"), page.locator("#fresh")

    def recovers():
        page.unroute(REFRESH)
        refresh(page)
        expect(fresh).to_be_visible()
        expect(lost).to_be_hidden()

    page.route(REFRESH, lambda route: route.abort())
    page.clock.fast_forward("05:00")
    expect(lost).to_contain_text("5 minutes ago")
    expect(lost).to_be_visible()
    expect(fresh).to_be_hidden()
    assert_sound(page)
    recovers()

    page.route(REFRESH, lambda route: route.fulfill(body="Sign in to use this network"))
    refresh(page)
    expect(lost).to_be_visible()
    expect(page.get_by_role("row", name="Secured")).to_be_visible()
    recovers()

    hanging = []
    page.route(REFRESH, lambda route: hanging.append(route))
    with page.expect_request(REFRESH):
        page.clock.fast_forward(10_000)
    page.clock.fast_forward(8_000)
    expect(lost).to_be_visible()
    recovers()

    Session.objects.all().delete()
    refresh(page)
    expect(page.get_by_text("You are logged out, so the board is not updated.")).to_be_visible()


def test_a_note_outlives_its_alert(open_page, crew):
    alert = raise_alert(crew, "D80")
    page = open_board(open_page, crew.coordinator, "desktop")
    page.goto("/board/")
    note = page.get_by_label("What was done?")
    note.fill("Halvt skrevet")
    alerts.close_alert(actor=crew.coordinator, alert=alert, note="Fra en anden skærm")
    refresh(page)
    expect(page.get_by_text("This alert has been closed meanwhile")).to_be_visible()
    expect(note).to_have_value("Halvt skrevet")
    expect(note).to_be_focused()
    note.fill("")
    refresh(page)
    expect(page.locator("#alerts")).to_have_count(0)


WATCH_THE_BROWSER = """
    window.sirens = new Set();
    for (const name of ["start", "stop"]) {
        const own = AudioBufferSourceNode.prototype[name];
        AudioBufferSourceNode.prototype[name] = function () {
            if (this.loop) sirens[name === "start" ? "add" : "delete"](this);
            return own.call(this);
        };
    }
    window.AudioContext = class extends AudioContext {
        constructor() { super(); this.suspend(); }  // As a browser does until the page is tapped.
    };
    window.Notification = class {
        static permission = "granted";  // The headless browser has no notifications of its own.
        static open = new Set();
        constructor(title, { body }) { this.body = body; Notification.open.add(this); }
        close() { Notification.open.delete(this); }
    };
"""
WAKING = "[[...sirens].map((each) => each.context.state), Notification.open.size, document.title]"


def test_an_alarm_wakes_until_it_is_acknowledged(open_page, crew):
    secure(crew)
    tick()
    page = open_board(open_page, crew.coordinator, "desktop")
    page.add_init_script(WATCH_THE_BROWSER)
    page.goto("/board/")
    muted = page.get_by_text("The browser blocks sound until you tap the page.")
    expect(muted).to_be_visible()
    page.get_by_role("button", name="Turn the sound on").click()
    expect(muted).to_be_hidden()
    assert page.evaluate(WAKING) == [[], 0, "Board · Laplan"]

    deviations.report_position(actor=crew.technician, relay_group="U120", position="N-H")
    refresh(page)
    alarming = "🔴 TRAINING ALARM (1) · Board · Laplan"
    expect(page).to_have_title(alarming)
    assert page.evaluate(WAKING) == [["running"], 1, alarming]
    assert_sound(page)
    page.get_by_role("button", name="Acknowledge the alarm").click()
    expect(page.get_by_text("is still not protected")).to_be_visible()
    assert page.evaluate(WAKING) == [[], 0, "Board · Laplan"]

    SchedulerRun.objects.update(at=hours(-1))
    refresh(page)
    expect(page.get_by_text("The scheduler has stopped.")).to_be_visible()
    for red in ("[data-status=unprotected]", f".lines svg > rect[fill='{svg.RED}']"):
        expect(page.locator(red).first).to_have_css("filter", "none")
    expect(page.locator("#fresh")).to_have_css("filter", "grayscale(1)")
