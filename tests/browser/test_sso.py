"""Single sign-on in Chromium, against oidc-provider-mock on loopback."""

import pytest
from django.core.management import call_command
from django.urls import reverse
from oidc_provider_mock import User as Person
from oidc_provider_mock import run_server_in_thread
from playwright.sync_api import expect

from laplan.plans.models import Signature
from tests.browser.checks import assert_sound
from tests.plans.support import make

pytestmark = pytest.mark.browser

CLAIMS = {"name": "Ny Bruger", "preferred_username": "ny", "groups": ["planner"]}


@pytest.fixture
def provider(settings, live_server, monkeypatch):
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")  # The provider's own demand for https.
    with run_server_in_thread(require_nonce=True, user_claims=[Person(sub="S-1", claims=CLAIMS)]) as server:
        settings.BASE_URL, settings.OIDC_ISSUER = live_server.url, f"http://localhost:{server.server_port}"
        settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET = "laplan", "secret"
        settings.OIDC_NAME, settings.OIDC_COMPANY, settings.OIDC_ROLES_CLAIM = "Firmalogin", "Banen", "groups"
        yield


def test_a_newcomer_logs_in_and_signs_and_loses_nothing_typed(open_page, provider, crew, straight):
    page = open_page(None, "phone", reverse("plans:detail", args=[make(crew).pk]))
    page.route("https://**/*", lambda route: route.abort())  # The provider's page asks for a stylesheet.

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    page.get_by_role("link", name="Log in with Firmalogin").click()
    press("S-1")
    page.get_by_label("Initials").fill("NB")
    page.get_by_label("Phone").fill("11 22 33 44")
    assert_sound(page)
    press("Save and log in")

    expect(page.get_by_role("button", name="Sign with Firmalogin")).to_be_visible()
    expect(page.get_by_label("Your password")).to_have_count(0)
    press("Sign with Firmalogin")
    press("S-1")
    expect(page.locator(".signatures")).to_contain_text("Ny Bruger")
    assert Signature.objects.get().company == "Banen"
    call_command("check_record")

    page.goto("/accounts/me/")
    page.get_by_label("Phone").fill("55 66 77 88")
    press("Save with Firmalogin")
    press("Deny")
    expect(page.locator(".error-summary")).to_contain_text("Firmalogin did not confirm who you are.")
    expect(page.get_by_label("Phone")).to_have_value("55 66 77 88")
    assert_sound(page)
    press("Save with Firmalogin")
    press("S-1")
    expect(page.get_by_text("The changes are saved.")).to_be_visible()
    expect(page.get_by_label("Phone")).to_have_value("55 66 77 88")
    expect(page.locator(".kept")).to_have_count(0)
    page.goto(reverse("accounts:sso_send"))
    expect(page.get_by_text("No form is waiting")).to_be_visible()
