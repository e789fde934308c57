import pytest
from playwright.sync_api import expect

from laplan.accounts.tokens import issue_token
from tests.browser.checks import assert_sound

pytestmark = pytest.mark.browser


def test_a_call_can_be_made_from_the_docs_page(open_page, people):
    """Script errors and breaches of the content security policy fail it."""
    page = open_page(people.planner, "tablet", path="/api/v1/docs/", color_scheme="dark")
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".modal-ux input").fill(f"Token {issue_token(user=people.validator)[1]}")
    page.get_by_role("button", name="Apply credentials").click()
    page.locator(".modal-ux .btn-done").click()
    assert_sound(page)

    call = page.locator("#operations-me-me_account")
    call.locator(".opblock-summary-control").click()
    call.get_by_role("button", name="Try it out").click()
    call.get_by_role("button", name="Execute").click()
    expect(call.locator(".live-responses-table")).to_contain_text('"username": "validator"', timeout=30_000)
