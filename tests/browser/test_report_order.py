"""What a device sends with each report so that the server can tell which sighting is the newest."""

import pytest
from playwright.sync_api import expect

from laplan.plans.models import Event, FieldReport, RecordedPosition, Sighting, State
from laplan.plans.onsite.positions import recorded_position
from laplan.plans.services import deviations
from tests.browser.on_site import (
    UNSENT,
    assert_fit_for_gloves,
    report_position,
    stand_by,
    switch_groups,
    wait_until,
    wait_until_sent,
)
from tests.plans.support import make

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("open_page", "straight")]

GROUP_PAGE = "/field/groups/U80/"
# The database as the first release made it. The connection stays open, as it does in a tab of that release.
QUEUE_AS_RELEASED = """(reports) => new Promise((resolve) => {
    const request = indexedDB.open("laplan", 1);
    request.onupgradeneeded = () => {
        request.result.createObjectStore("reports", { keyPath: "order", autoIncrement: true });
        request.result.createObjectStore("notices", { keyPath: "key" });
        request.result.createObjectStore("plans", { keyPath: "plan" });
    };
    request.onsuccess = () => {
        window.released = request.result;
        const transaction = request.result.transaction("reports", "readwrite");
        const store = transaction.objectStore("reports");
        for (const report of reports) store.add({ ...report, madeAt: Date.now() });
        transaction.oncomplete = () => resolve();
    };
})"""


def report_as_recorded(page):
    count = FieldReport.objects.count()
    report_position(page, "N-H")
    expect(page.get_by_role("button", name="Tap both switches")).to_be_visible()
    wait_until_sent(page)
    assert FieldReport.objects.count() == count + 1


def test_the_sequence_rises_across_tabs_and_reloads_and_a_lost_counter_gives_a_new_id(open_page, crew):
    page = open_page(crew.technician, "tablet", GROUP_PAGE)
    tab = page.context.new_page()
    tab.goto(GROUP_PAGE)
    add = """async () => {
        const fields = { kind: "position", relay_group: "U80", position: "N-H" };
        await Promise.all([1, 2, 3].map(() => laplan.outbox.add({ fields, label: "U80" })));
    }"""
    tab.evaluate(f"() => {{ window.adding = ({add})() }}")
    page.evaluate(add)
    tab.evaluate("adding")
    wait_until_sent(tab)
    tab.close()
    page.reload()
    report_as_recorded(page)
    devices, sequences = zip(*Sighting.objects.values_list("device", "sequence"), strict=True)
    assert (len(set(devices)), sequences) == (1, (1, 2, 3, 4, 5, 6, 7))

    page.goto("/static/icons/laplan.svg")
    page.evaluate("new Promise((done) => { indexedDB.deleteDatabase('laplan').onsuccess = () => done() })")
    page.goto(GROUP_PAGE)
    report_as_recorded(page)
    newest = Sighting.objects.last()
    assert newest.sequence == 1
    assert newest.device not in ("", devices[0])


def test_a_report_made_offline_leaves_a_doubt_that_a_look_from_an_open_page_settles(open_page, crew):
    deviations.report_position(actor=crew.technician, relay_group="D80", position="N-H")
    seen = Event.objects.last().number
    offline = open_page(crew.technician, "tablet", GROUP_PAGE)
    connected = open_page(crew.technician, "tablet", GROUP_PAGE)
    wait_until_sent(offline)
    offline.context.set_offline(True)
    report_position(offline, "La-L")
    stand_by(offline, "La-L")
    wait_until(offline, f"{UNSENT} === 1")
    report_as_recorded(connected)

    offline.context.set_offline(False)
    wait_until_sent(offline)
    assert (Sighting.objects.last().seen, FieldReport.objects.last().outcome) == (seen, "in_doubt")
    expect(offline.get_by_role("button", name="Understood")).to_be_visible()
    offline.reload()
    expect(offline.get_by_role("heading", name="In doubt: N-H or La-L")).to_be_visible()
    assert_fit_for_gloves(offline)
    offline.get_by_role("link", name="The relay house").click()
    expect(offline.locator("#in-doubt")).to_contain_text("U80")
    assert_fit_for_gloves(offline)

    report_position(connected, "La-M")
    stand_by(connected, "La-M")
    expect(connected.get_by_text("U80 is reported in La-M")).to_be_visible()
    recorded = RecordedPosition.objects.get(relay_group="U80")
    assert (recorded.position, bool(recorded.lower)) == ("La-M", False)


def test_a_device_does_not_claim_events_that_a_restored_backup_lacks(open_page, crew):
    page = open_page(crew.technician, "tablet", GROUP_PAGE)
    before_the_restore = {"lastEvent": 5000, "recorded": {}}
    page.route("**/field/news/*", lambda route: route.fulfill(json=before_the_restore), times=1)
    page.evaluate("laplan.outbox.catchUp('U80')")
    wait_until(page, "laplan.outbox.view.seenEvent === 5000")
    deviations.report_position(actor=crew.technician, relay_group="D80", position="N-H")
    last = Event.objects.last().number
    report_as_recorded(page)
    assert Sighting.objects.last().seen == last


def test_reports_queued_by_the_first_release_are_delivered_and_the_work_goes_on(open_page, crew):
    plan = make(crew, to=State.READY)
    group = plan.groups.first().relay_group
    step = {"plan": plan.pk, "relay_group": group}
    ticks = {"labelled": True, "logged": True, "confirmed_by_phone": False}
    queue = [
        {**step, "kind": "found", "position": "N-H"},
        {**step, "kind": "switch", "position": "La-L", **ticks},
        {"kind": "position", "relay_group": "D80", "position": "N-M", "remark": ""},
    ]
    maker = {"user": str(crew.technician.pk), "name": crew.technician.name, "label": ""}
    old_tab = open_page(crew.technician, "tablet", "/static/icons/laplan.svg")
    old_tab.evaluate(
        QUEUE_AS_RELEASED, [{**maker, "key": f"k{n}", "fields": fields} for n, fields in enumerate(queue)]
    )
    page = old_tab.context.new_page()
    page.goto(f"/field/plans/{plan.pk}/")
    wait_until_sent(page)
    switch_groups(page, 1)
    wait_until_sent(page)
    assert list(FieldReport.objects.values_list("outcome", flat=True)) == ["applied"] * 5
    assert list(Sighting.objects.values_list("sequence", flat=True)) == [None, None, None, 1, 2]
    assert (recorded_position(group), recorded_position("D80")) == ("La-L", "N-M")
