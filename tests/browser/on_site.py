"""What a technician does with the tablet, and what every page used with gloves must satisfy."""

from playwright.sync_api import expect

from tests.browser.checks import assert_sound

SMALL_TARGETS = """() => [...document.querySelectorAll("main :is(a, button, input, select, summary)")]
    .filter((each) => each.checkVisibility())
    .map((each) => each.closest("label") ?? each)
    .filter((each) => Math.min(each.offsetWidth, each.offsetHeight) < 48)
    .map((each) => each.outerHTML.slice(0, 120))"""

expect.set_options(timeout=20_000)


def assert_fit_for_gloves(page):
    assert_sound(page)
    assert page.evaluate(SMALL_TARGETS) == []


def tap_switches(page, position):
    for name, mark in zip(("switch25", "switch26"), position.split("-"), strict=True):
        page.locator(f"[name={name}][value={mark}]").click()


def find(page, position="N-H"):
    tap_switches(page, position)
    page.get_by_role("button", name=f"Found in {position}").click()


def finish_group(page):
    page.locator("[name=labelled]").check()
    page.locator("[name=logged]").check()
    page.get_by_role("button", name="It stands in").click()
    expect(page.locator("#set")).to_be_hidden()


def switch_groups(page, count, found="N-H"):
    for _group in range(count):
        find(page, found)
        finish_group(page)


def sign(page, button):
    page.get_by_label("Your password").fill("demo")
    page.get_by_role("button", name=button).click()
