import pytest
from django.utils import timezone
from playwright.sync_api import expect

from laplan.accounts.models import User
from tests.browser.checks import assert_sound

pytestmark = pytest.mark.browser

PASSWORD = "skinner og sveller"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_a_new_validator_is_let_in_and_shut_out_again(open_page, people, bilag1, size):
    page = open_page(people.admin, size)
    page.get_by_role("navigation").get_by_role("link", name="People").click()
    assert_sound(page)

    page.get_by_role("link", name="Add a person").click()
    details = {"Name": "Night validator", "Initials": "NV", "Company": "Training", "Phone": "00 00 00 00"}
    for label, text in {**details, "Username": "planner"}.items():
        page.get_by_label(label, exact=True).fill(text)
    page.get_by_label("Validator", exact=True).check()
    page.locator("[name=stations]").first.check()
    press(page, "Add the person")
    expect(page.locator(".error-summary")).to_be_focused()
    expect(page.get_by_label("Username")).to_have_accessible_description("That username is taken.")
    assert_sound(page)
    page.get_by_label("Username").fill("night")
    press(page, "Add the person")

    page.get_by_label("C and B").check()
    page.get_by_label("Last day").fill("2099-12-31")
    expect(page.locator(".echo").last).to_contain_text("31 December 2099")
    press(page, "Add the approval")
    expect(page.get_by_text("Valid today")).to_be_visible()
    press(page, "Make a password link")
    link = page.get_by_label("Give this link").input_value()
    assert_sound(page)
    added = User.objects.get(username="night")
    assert added.may_validate("B", timezone.localdate())
    assert len(added.stations) == 1

    theirs = open_page(None, size, link)
    theirs.get_by_label("New password", exact=True).fill(PASSWORD)
    theirs.get_by_label("New password again").fill(PASSWORD)
    press(theirs, "Save and log in")
    theirs.locator("#user-menu summary").click()
    theirs.get_by_role("link", name="My account").click()
    expect(theirs.get_by_role("heading", level=1)).to_have_text("Night validator")
    assert_sound(theirs)

    page.once("dialog", lambda question: question.accept())
    press(page, "Deactivate")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Deactivated")
    theirs.reload()
    expect(theirs.get_by_role("heading", level=1)).to_have_text("Log in")


def test_the_frame_by_keyboard_on_a_phone_in_both_languages(open_page, people):
    page = open_page(None, "phone", "/accounts/me/tokens/", language="da")
    expect(page.get_by_role("heading", level=1)).to_have_text("Log ind")
    assert_sound(page)
    for text, key in (("Coordinator ", "Tab"), ("demo", "Enter")):
        page.keyboard.type(text)
        page.keyboard.press(key)
    page.wait_for_url("/accounts/me/tokens/")
    page.keyboard.press("Tab")
    expect(page.locator(".skip")).to_be_focused()
    press(page, "English")
    expect(page.get_by_role("heading", name="You have no tokens")).to_be_visible()
    assert_sound(page)

    page.locator("#user-menu summary").click()
    press(page, "Log out")
    expect(page.get_by_role("heading", level=1)).to_have_text("Log in")


def test_a_failed_htmx_request_says_why(open_page, people):
    page = open_page(people.planner, path="/accounts/me/")
    send = "([verb, path]) => htmx.ajax(verb, path, {target: 'main', select: '.card'}).catch(() => {})"
    page.evaluate(send, ["POST", "/accounts/me/password/"])
    expect(page.locator(".error-summary")).to_contain_text("Present password")
    page.evaluate(send, ["GET", "/accounts/people/"])
    expect(page.locator("#toast")).to_contain_text("This page is for: Administrator")
    page.context.clear_cookies()
    page.evaluate(send, ["GET", "/accounts/me/"])
    expect(page.locator("#toast")).to_contain_text("You have been logged out")
    page.context.set_offline(True)
    page.evaluate(send, ["GET", "/accounts/me/"])
    expect(page.locator("#toast")).to_contain_text("No answer from Laplan")
