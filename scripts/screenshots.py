"""Remake the README's pictures from a fresh demo. Run it from the checkout: make screenshots."""

import subprocess
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from tests.browser.conftest import QUIET, chromium_path
from tests.browser.on_site import find
from tests.hosting.processes import MANAGE, environment, serving_demo

IMAGES = Path("docs/images")
ACCEPTED_TYPE_C = 5


def log_in(browser: Browser, url: str, username: str, width: int, height: int) -> Page:
    page = browser.new_page(base_url=url, locale="en-GB", viewport={"width": width, "height": height})
    page.goto("/")
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill("demo")
    page.get_by_role("button", name="Log in").click()
    page.wait_for_url(f"{url}/")
    return page


def save(page: Page, name: str) -> None:
    page.wait_for_load_state("networkidle")
    page.screenshot(path=IMAGES / f"{name}.png")


def take_pictures(browser: Browser, url: str, folder: Path) -> None:
    planner = log_in(browser, url, "planner", 1280, 900)
    planner.goto("/plans/new/?line=85&track=2&from_km=18.1&to_km=18.3&speed=30&type=B&cause=Banens tilstand")
    save(planner, "planner")

    coordinator = log_in(browser, url, "coordinator", 1280, 1100)
    coordinator.goto("/board/")
    save(coordinator, "board")

    technician = log_in(browser, url, "technician", 768, 1024)
    technician.get_by_role("link", name="Begin switching").first.click()
    find(technician)
    technician.locator("#set").wait_for()
    save(technician, "technician")

    pdf = folder / "plan.pdf"
    pdf.write_bytes(planner.request.get(f"/documents/{ACCEPTED_TYPE_C}/", timeout=120_000).body())
    subprocess.run(["pdftoppm", "-png", "-singlefile", "-r", "110", pdf, IMAGES / "pdf"], check=True)


def main() -> None:
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = Path(name)
        with serving_demo(MANAGE, environment(LAPLAN_DATA=folder / "data"), folder) as demo:
            browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
            take_pictures(browser, demo.url, folder)


if __name__ == "__main__":
    main()
