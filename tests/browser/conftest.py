"""A real Chromium against a live server. Any script or CSP error on any page fails the test."""

import os
import shutil

import pytest
from django.conf import settings
from django.test import Client
from playwright.sync_api import sync_playwright

SIZES = {"desktop": (1366, 900), "tablet": (768, 1024), "phone": (390, 844)}
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
REPORT_CSP = """addEventListener("securitypolicyviolation",
    (event) => console.error("CSP: " + event.violatedDirective + " " + event.blockedURI))"""
# The browser and htmx log these for a refused form or a cut network, which tests bring about on purpose.
EXPECTED = ("Failed to load resource", "Response Status Error Code", "htmx:sendError", "htmx:afterRequest")


def chromium_path():
    """LAPLAN_CHROMIUM, or one on PATH. None leaves it to Playwright's own."""
    names = (
        "chromium-headless-shell",
        "chromium",
        "chromium-browser",
        "google-chrome",
        "google-chrome-stable",
    )
    return os.environ.get("LAPLAN_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture(params=["desktop", "tablet"])
def size(request):
    return request.param


@pytest.fixture
def open_page(browser, live_server, transactional_db):
    """Opens a page in a browser profile of its own, logged in as `user` unless that is None."""
    contexts, errors = [], []

    def note_console(message):
        if message.type == "error" and not message.text.startswith(EXPECTED):
            errors.append(message.text)

    def note_response(response):
        if response.status == 500 or (response.status == 404 and "/static/" in response.url):
            errors.append(f"{response.status} from {response.url}")

    def open_page(user, size="desktop", path="/", *, language="en", service_workers="block", **options):
        width, height = SIZES[size]
        context = browser.new_context(
            base_url=live_server.url,
            viewport={"width": width, "height": height},
            has_touch=size != "desktop",
            locale={"en": "en-GB", "da": "da-DK"}[language],
            timezone_id=settings.TIME_ZONE,
            service_workers=service_workers,
            **{"color_scheme": os.environ.get("LAPLAN_SCHEME", "light"), **options},
        )
        contexts.append(context)
        context.set_default_timeout(20_000)
        context.add_init_script(REPORT_CSP)
        context.on("console", note_console)
        context.on("response", note_response)
        context.on("weberror", lambda failure: errors.append(str(failure.error)))
        if user is not None:
            client = Client()
            client.force_login(user)
            name = settings.SESSION_COOKIE_NAME
            context.add_cookies([{"name": name, "value": client.cookies[name].value, "url": live_server.url}])
        page = context.new_page()
        page.goto(path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert errors == []
