from dataclasses import replace
from datetime import timedelta
from html import escape

from django.db import connection
from django.test.utils import CaptureQueriesContext

from laplan.operations.models import Inspection, IssuedList, ListEntry
from laplan.plans.models import PointLock
from laplan.plans.selectors import unconfirmed_locks
from tests.database import case_dataset, publish
from tests.operations.la_list.support import (
    HOSTILE,
    KEYS,
    THURSDAY,
    at,
    entry,
    locked,
    on_friday,
    signed,
    without_drive,
)
from tests.plans.support import la

DAY = "/la-list/?date=2027-01-15"
LOCK = {"position": "left", "case": "not_thrown", "drives": "1", "locked_by": HOSTILE, **KEYS}


def shows_as_text(response):
    return escape(HOSTILE) in response.text and HOSTILE not in response.text


def test_the_coordinator_issues_what_the_page_showed(client, crew, straight):
    client.force_login(crew.coordinator)
    stale = client.get(DAY).context["list"].digest
    signed(crew, on_friday(cause=HOSTILE))
    refusal = client.post(DAY, {"digest": stale})
    assert (refusal.status_code, shows_as_text(refusal)) == (409, True)
    digest = refusal.context["list"].digest

    client.force_login(crew.technician)
    assert "Issue the list" not in client.get(DAY).text
    assert client.post(DAY, {"digest": digest}).status_code == 403
    client.force_login(crew.coordinator)
    assert "Issue the list" not in client.post(DAY, {"digest": digest}, follow=True).text
    assert IssuedList.objects.get().rows[0]["number"] == "5001"


def test_the_lists_queries_do_not_grow_with_its_rows(client, crew, straight):
    def queries():
        with CaptureQueriesContext(connection) as made:
            client.get(DAY)
        return len(made)

    client.force_login(crew.coordinator)
    signed(crew)
    queries()
    few = queries()
    signed(crew, on_friday(track="2"), on_friday(track="3"))
    entry(crew, direction="both")
    assert queries() == few


DATED_PATHS = ["", "pdf/", "workbook/", "entries/new/"]


def test_a_bad_date_is_refused(client, crew, straight):
    for path in DATED_PATHS:
        client.force_login(crew.coordinator)
        for date in ("2027-02-30", "9999-12-31", "<i>"):
            assert client.get(f"/la-list/{path}", {"date": date}).status_code == 400


def test_the_files_are_named_by_their_day(client, crew, straight):
    client.force_login(crew.validator)
    for path, name in (("pdf", "la-2027-01-14.pdf"), ("workbook", "la-2027-01-14.xlsx")):
        assert name in client.get(f"/la-list/{path}/")["Content-Disposition"]


def test_the_pages_open_on_an_empty_register(client, crew):
    client.force_login(crew.coordinator)
    assert "No La on this day" in client.get("/la-list/").text
    assert "No points are locked" in client.get("/locks/").text


def test_an_entry_is_added_and_withdrawn(client, crew, straight):
    client.force_login(crew.planner)
    typed = {
        "text": HOSTILE,
        "line": "81",
        "direction": "both",
        "from_m": "9",
        "to_m": "99",
        "cause": "Arbejde",
    }
    typed["starts"] = "2027-01-15T01:00"
    refusal = client.post("/la-list/entries/new/", typed)
    assert (refusal.status_code, shows_as_text(refusal)) == (400, True)
    assert "from km 8.000 to 15.000" in refusal.text
    assert shows_as_text(client.post("/la-list/entries/new/", typed | {"to_m": "10"}, follow=True))
    url = f"/la-list/entries/{ListEntry.objects.get().pk}/withdraw/?date=2027-01-15"
    assert client.post(url, {}).status_code == 400
    assert "No La on this day" in client.post(url, {"reason": "Aflyst"}, follow=True).text


def test_a_lock_is_registered_and_released(client, crew, bilag1):
    client.force_login(crew.technician)
    assert "Proposed from the ratio 1:9" in client.get("/locks/new/?points=01").text
    refusal = client.post("/locks/new/?points=01", LOCK | {"case": "no_drive", "stationmaster": ""})
    assert (refusal.status_code, shows_as_text(refusal)) == (400, True)
    assert set(refusal.context["form"].errors) == {"stationmaster", "branch"}
    page = client.post("/locks/new/?points=01", LOCK, follow=True)
    assert shows_as_text(page)
    assert "In all 2 bolts and 4 padlocks." in page.text
    assert shows_as_text(client.get("/locks/"))
    client.post(f"/locks/{PointLock.objects.get().pk}/release/")
    assert "No points are locked" in client.get("/locks/").text
    assert shows_as_text(client.get("/locks/?released=1"))


def test_an_unknown_ratio_is_asked_about(client, crew):
    dataset = case_dataset("bilag1")
    publish(replace(dataset, points=tuple(replace(row, ratio="1:11") for row in dataset.points)))
    client.force_login(crew.technician)
    page = client.get("/locks/new/?points=01")
    assert "Give the number." in page.text
    assert page.context["form"]["drives"].value() is None


def test_the_offered_la_fills_in_the_planners_form(client, crew, bilag1):
    lock = without_drive(crew, branch="curved")
    client.force_login(crew.planner)
    form = client.get(client.get(f"/locks/{lock.pk}/").context["new_la"]).context["form"]
    filled = [form[name].value() for name in ("line", "track", "from_km", "to_km", "speed", "lock")]
    assert filled == ["81", ["1"], "1.300", "1.400", "40", ["01:left"]]


def test_an_overdue_inspection_is_shown_recorded_and_offered_for_printing(client, crew, bilag1, settings):
    settings.EMAIL_ENABLED = False
    lock = without_drive(crew, locked_at=at(THURSDAY) - timedelta(days=8))
    client.force_login(crew.technician)
    assert "Inspection overdue" in client.get("/locks/").text
    typed = {"in_order": "no", "inspected_by": HOSTILE, "recipient": "ny@example.org"}
    refusal = client.post(f"/locks/{lock.pk}/", typed)
    assert (refusal.status_code, shows_as_text(refusal)) == (400, True)
    report = client.post(f"/locks/{lock.pk}/", typed | {"in_order": "yes"}, follow=True)
    assert shows_as_text(report)
    assert "E-mail is not set up here. Print the report" in report.text
    assert Inspection.objects.get().recipient == "ny@example.org"
    assert "Inspection overdue" not in client.get("/locks/").text


def test_a_plans_locks_are_registered_and_confirmed_in_one_visit(client, crew, bilag1):
    plan = signed(crew, la(km=("1.450", "1.580"), locked_points={"01": "left", "02": "right"}))
    first, url = locked(crew), f"/locks/plans/{plan.pk}/"
    typed = {f"lock1-{name}": value for name, value in LOCK.items()} | {"digest": plan.digest}
    client.force_login(crew.technician)
    assert client.post(url, typed).status_code == 403

    client.force_login(crew.stationmaster)
    for wrong, status in (({"lock1-case": "to_be_thrown"}, 400), ({"digest": "old"}, 409)):
        refusal = client.post(url, typed | wrong)
        assert (refusal.status_code, shows_as_text(refusal)) == (status, True)
    assert client.post(url, typed).status_code == 302
    assert (unconfirmed_locks(plan), PointLock.objects.get(points="02").position) == ({}, "right")
    assert client.post(f"/locks/{first.pk}/release/").status_code == 409


def test_a_lock_the_wrong_way_blocks_the_confirmation(client, crew, bilag1):
    plan = signed(crew, la(km=("1.450", "1.580"), locked_points={"01": "left"}))
    locked(crew, position="right")
    client.force_login(crew.stationmaster)
    page = client.get(f"/locks/plans/{plan.pk}/").text
    assert "does not hold the points in this position" in page
    assert "Confirm that the points are locked" not in page
