"""What the device keeps by itself, and what happens when the browser takes its storage away."""

import pytest
from playwright.sync_api import expect

from laplan.plans.models import FieldReport, State
from tests.browser.on_site import (
    STORED,
    UNSENT,
    assert_fit_for_gloves,
    switch_groups,
    wait_until,
    wait_until_sent,
    wait_until_stored,
)
from tests.plans.support import make

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("open_page", "straight")]

NOTE_CONNECTIONS = """const begin = IDBDatabase.prototype.transaction;
    IDBDatabase.prototype.transaction = function (...given) {
        window.connection = this;
        const transaction = begin.apply(this, given);
        if (window.aborts > 0 && window.aborts--) transaction.objectStore("plans").count().onsuccess = () => {
            transaction.abort();
            this.close();
        };
        return transaction;
    }"""
REPORT = """(remark) => laplan.outbox.add(
    { fields: { kind: "position", relay_group: "U80", position: "N-H", remark }, label: remark })"""


def test_no_report_is_lost_when_the_browser_closes_or_clears_the_database(open_page, crew, live_server):
    page = open_page(crew.technician, "tablet", "/field/groups/U80/")
    page.evaluate(f"() => {{ {NOTE_CONNECTIONS} }}")
    page.context.set_offline(True)
    assert page.evaluate(REPORT, "before")
    page.evaluate("connection.close()")
    assert page.evaluate(REPORT, "after a close")
    page.evaluate("laplan.outbox.send().then(() => { window.aborts = 2 })")
    assert page.evaluate(REPORT, "cut off twice")

    page.evaluate("laplan.outbox.send().then(() => { window.old = connection })")
    wipe = {"origin": live_server.url, "storageTypes": "indexeddb"}
    page.context.new_cdp_session(page).send("Storage.clearDataForOrigin", wipe)
    wait_until(page, "connection !== old")
    assert page.evaluate(REPORT, "after a wipe")
    assert page.evaluate(UNSENT) == 4

    page.evaluate("connection.close()")
    page.context.set_offline(False)
    wait_until(page, f"{UNSENT} === 0")
    remarks = ["before", "after a close", "cut off twice", "after a wipe"]
    assert list(FieldReport.objects.values_list("remark", "outcome")) == [(r, "applied") for r in remarks]
    expect(page.locator("#toast")).to_be_empty()


def test_waiting_work_is_stored_unopened_and_the_sheet_shows_what_was_just_reported(open_page, crew):
    plan = make(crew, to=State.READY)
    first, *_others, last = plan.groups.all()
    page = open_page(crew.technician, "tablet", service_workers="allow", color_scheme="dark")
    expect(page.get_by_text("This browser may delete stored pages")).to_be_visible()
    page.get_by_role("button", name="Hide for a week").click()
    wait_until_stored(page, f"/field/groups/{last.relay_group}/")
    assert f"/testing/plans/{plan.pk}/" in page.evaluate(STORED)

    fetched = []
    page.context.on("request", lambda request: request.service_worker and fetched.append(request.url))
    page.goto("/field/device/")
    expect(page.get_by_text("pages for the waiting plans are stored")).to_be_visible()
    expect(page.get_by_text("This browser may delete stored pages")).to_be_visible()
    assert {url.split("/field/")[1] for url in fetched if "/static/" not in url} == {"device/", "waiting/"}

    page.context.set_offline(True)
    page.goto(f"/field/plans/{plan.pk}/")
    expect(page.get_by_text("This is how things stood at")).to_be_visible()
    expect(page.locator("#not-persistent")).to_have_count(0)
    switch_groups(page, 1)
    page.goto(f"/field/groups/{first.relay_group}/")
    expect(page.locator("#reported")).to_contain_text("La-L")
    page.goto(f"/field/houses/{first.relay_house}/")
    row = page.get_by_role("link").filter(has_text=first.relay_group)
    expect(row).to_contain_text("Not yet sent")
    expect(row).to_contain_text("La-L")
    assert_fit_for_gloves(page)
    page.context.set_offline(False)
    wait_until_sent(page)
    expect(row).to_contain_text("Sent")
