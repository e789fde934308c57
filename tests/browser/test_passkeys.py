"""Passkeys in Chromium, with its virtual authenticator."""

import pytest
from django.core.management import call_command
from django.urls import reverse
from playwright.sync_api import expect

from laplan.demo.rehearsal import fresh
from laplan.plans.models import Event, State
from laplan.plans.services import testing
from laplan.register.drafts import still_open
from tests.browser.checks import assert_sound
from tests.plans.support import la_for_c, make, repeat
from tests.register.support import draft_of, renamed, with_roles

pytestmark = pytest.mark.browser

DEVICE = {"protocol": "ctap2", "transport": "internal", "hasResidentKey": True, "hasUserVerification": True}


@pytest.fixture(autouse=True)
def _passkeys_on(settings, live_server):
    settings.PASSKEYS, settings.BASE_URL = "optional", live_server.url


def plug_in(page):
    """Gives a function that sets whether the key recognises its owner."""
    session = page.context.new_cdp_session(page)
    session.send("WebAuthn.enable")
    key = session.send("WebAuthn.addVirtualAuthenticator", {"options": DEVICE | {"isUserVerified": True}})
    return lambda known: session.send("WebAuthn.setUserVerified", key | {"isUserVerified": known})


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def make_passkey(page):
    page.get_by_label("Where is it kept?").fill("Work phone")
    press(page, "Make the passkey")
    expect(page.get_by_text("The passkey is added.")).to_be_visible()


def enrol(page):
    page.get_by_label("Your password").fill("demo")
    press(page, "Confirm")
    make_passkey(page)


def log_in_with_password(page):
    page.get_by_label("Username").fill("planner")
    page.get_by_label("Password").fill("demo")
    press(page, "Log in")


def test_a_required_passkey_from_the_first_login_to_a_token(open_page, people, settings):
    settings.PASSKEYS = "required"
    page = open_page(None, "phone", "/accounts/me/passkeys/")
    plug_in(page)
    log_in_with_password(page)
    expect(page.get_by_text("Everyone needs a passkey")).to_be_visible()
    enrol(page)
    expect(page.get_by_role("radio", name="Work phone")).to_be_visible()
    assert_sound(page)

    page.context.clear_cookies()
    page.goto("/accounts/me/tokens/")
    log_in_with_password(page)
    press(page, "Log in with a passkey")
    expect(page.get_by_label("Your password")).to_have_count(0)
    page.get_by_label("What is it for?").fill("Script")
    press(page, "Make token with a passkey")
    expect(page.get_by_label("Copy the token now")).to_be_visible()

    page.context.clear_cookies()
    page.goto("/accounts/me/")
    assert_sound(page)
    press(page, "Log in with a passkey")
    expect(page.get_by_role("heading", name=people.planner.name)).to_be_visible()


def test_every_page_that_takes_a_signature_takes_one_touch(open_page, crew, straight):
    plan, draft = make(crew, la_for_c()), draft_of(crew.planner, renamed())
    user = with_roles(crew.validator, "technician", "stationmaster", "coordinator")
    page = open_page(user, "phone", reverse("accounts:add_passkey"))
    recognises = plug_in(page)
    enrol(page)

    def sign(view, *arguments):
        if view:
            page.goto(reverse(view, args=arguments))
        for tick in page.locator("form:has(.signature) [type=checkbox][required]").all():
            tick.check()
        with page.expect_navigation():
            page.locator("[data-passkey]").click()
        expect(page.locator(".error-summary")).to_have_count(0)

    sign("plans:review", crew.sign(plan).pk)
    crew.turn_groups(fresh(plan))
    sign("field:sign", plan.pk)
    crew.technician = user
    for house in testing.unsigned_copies(crew.test(plan)):
        sign("testing:copy", plan.pk, house)
    sign("testing:sheet", plan.pk)
    assert fresh(plan).state == State.ACCEPTED

    nights, plans = repeat(crew, 3)
    page.goto(reverse("plans:series", args=[nights.pk]))
    page.locator("[name=plans]").first.uncheck()
    sign(None)
    assert [fresh(each).state for each in plans] == [State.DRAFT, State.READY, State.READY]
    sign("plans:detail", plans[0].pk)

    page.goto(reverse("register:existing"))
    typed = {"paper": "17", "cause": "Sporfejl", "track": "1", "speed": "30", "starts": "2020-01-01T10:00"}
    for name, value in (typed | {"from_km": "9,050", "to_km": "9,150"}).items():
        page.locator(f"[name={name}]").fill(value)
    page.locator("[name=type][value=A]").check()
    press(page, "List the relay groups")
    page.locator("#group-1").select_option("La-L")
    press(page, "Check the positions")
    sign(None)

    page.goto(reverse("register:draft", args=[still_open(draft).pk]))
    page.locator("[name=braking_source]").fill("Made up")
    page.locator("[name=despite_training]").check()
    sign(None)

    proved = Event.objects.filter(after__has_key="proof").values_list(
        "after__proof__statement__kind", flat=True
    )
    assert set(proved) == {"plan", "validation", "switching", "copy", "acceptance", "entry", "revision"}
    call_command("check_record")

    page.goto("/accounts/me/")
    recognises(False)
    page.get_by_label("Phone").fill("11 22 33 44")
    page.get_by_role("button", name="Save with a passkey").click()
    expect(page.locator("#toast")).to_contain_text("No passkey answered")
    page.get_by_label("Your password").fill("demo")
    press(page, "Save")
    expect(page.get_by_label("Phone")).to_have_value("11 22 33 44")
