"""What a technician does with the tablet, and what every page used with gloves must satisfy."""

from playwright.sync_api import expect

from tests.browser.checks import assert_sound

SMALL_TARGETS = """() => [...document.querySelectorAll("main :is(a, button, input, select, summary)")]
    .filter((each) => each.checkVisibility())
    .map((each) => each.closest("label") ?? each)
    .filter((each) => Math.min(each.offsetWidth, each.offsetHeight) < 48)
    .map((each) => each.outerHTML.slice(0, 120))"""
UNSENT = "laplan.outbox.view.reports.length"
STORED = """async () => (await caches.has("laplan-pages"))
    ? (await (await caches.open("laplan-pages")).keys()).map((each) => new URL(each.url).pathname) : []"""

expect.set_options(timeout=20_000)


def assert_fit_for_gloves(page):
    assert_sound(page)
    assert page.evaluate(SMALL_TARGETS) == []


def wait_until(page, condition):
    for _attempt in range(300):
        if page.evaluate(condition):
            return
        page.wait_for_timeout(100)
    raise AssertionError(condition)


def wait_until_sent(page):
    page.evaluate("laplan.device.ready.then(laplan.outbox.send)")
    wait_until(page, f"{UNSENT} === 0")


def wait_until_stored(page, path):
    stored = f"(await ({STORED})()).includes({path!r})"
    wait_until(page, f"async () => {stored} && !!navigator.serviceWorker.controller")


def tap_switches(page, position, form="#report-position"):
    for name, mark in zip(("switch25", "switch26"), position.split("-"), strict=True):
        page.locator(f"{form} [name={name}][value={mark}]").click()


def find(page, position="N-H"):
    """The second tap makes the report."""
    tap_switches(page, position, "#find")


def stand_by(page, position):
    page.get_by_role("button", name=f"Yes, it stands in {position}").click()


def take_back(page):
    page.get_by_role("button", name="No, I tapped wrongly").click()


def report_position(page, position):
    page.locator("#report").evaluate("(details) => { details.open = true }")
    tap_switches(page, position)
    page.get_by_role("button", name=f"Report {position}").click()


def finish_group(page):
    page.get_by_role("button", name="It stands in").click()
    expect(page.locator("#set")).to_be_hidden()


def switch_groups(page, count, found="N-H"):
    for _group in range(count):
        find(page, found)
        finish_group(page)


def sign(page, button):
    page.get_by_label("Your password").fill("demo")
    page.get_by_role("button", name=button).click()


def tap_reading(page, reading):
    page.locator(f"[data-reading={reading!r}]").click()


def read_as_due(page, train=None):
    """One tap for each interval that is left on the screen. Gives how many."""
    if train:
        page.get_by_label("Train number").fill(train)
    due = page.locator(".reading:not(:has([data-verdict]:checked)) [data-verdict=passed]")
    readings = due.evaluate_all("(options) => options.map((option) => option.value)")
    for reading in readings:
        tap_reading(page, reading)
    return len(readings)


def save_readings(page):
    sheet = page.locator("#sheet").element_handle()
    page.locator("#save").click()
    sheet.wait_for_element_state("hidden")
    expect(page.locator(".htmx-settling, .htmx-added")).to_have_count(0)
