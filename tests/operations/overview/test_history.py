import csv
import io
from datetime import timedelta

import pytest
from django.utils import timezone
from openpyxl import load_workbook

from laplan.operations.overview import board
from laplan.operations.overview.board import BY_URGENCY
from laplan.operations.overview.history import state_at
from laplan.plans.models import Condition, Plan, State
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.search import search
from laplan.plans.services import approval, conditions, deviations, planning
from laplan.plans.services.paper import enter_paper_plan, preview_paper_plan
from tests.operations.support import HOSTILE, fail_test, hours, overdue_la
from tests.plans.support import added, la, lift, make, secure


def picture(all_la, positions, alerts):
    rows = [
        (
            each.condition.pk,
            each.status,
            each.overdue,
            each.late,
            each.condition.holder.number,
            each.condition.ends,
        )
        for each in all_la
    ]
    return rows, positions, [alert.pk for alert in alerts]


def eventful_life(crew):
    """Yields wherever the board is to be looked at."""
    yield
    first = make(crew, la("B"))
    yield
    yield crew.sign(first)
    yield approval.reject(actor=crew.validator, plan=first, reason="Forkert")
    yield crew.sign(first)
    yield planning.edit_plan(actor=crew.planner, plan=first, conditions=[overdue_la(speed=50)])
    for state in (State.READY, State.SWITCHING, State.AWAITING_TEST, State.ACCEPTED):
        yield crew.carry(first, state)
    for ends in (hours(5), None, hours(-2)):
        yield conditions.change_period(
            actor=crew.planner, condition=added(first), starts=hours(-9), ends=ends, reason="Ny frist"
        )
    dropped = make(crew, la(track="2"), to=State.READY)
    yield
    yield planning.cancel(actor=crew.planner, plan=dropped, reason="Udsat")
    second = make(crew, la(km=("12.400", "12.500")), to=State.AWAITING_TEST)
    yield
    yield fail_test(crew, second)
    third = make(crew, la(km=("12.600", "12.700")), to=State.READY)
    for state in (State.READY, State.SWITCHING, State.AWAITING_TEST, State.ACCEPTED):
        yield crew.carry(third, state)
    found = deviations.report_position(actor=crew.technician, relay_group="U124", position="N-H")
    yield
    deviations.record_cause(actor=crew.planner, deviation=found, cause="Udvekslet", resolution="go_back")
    yield crew.carry(planning.create_follow_up(actor=crew.planner, plan=third))
    yield lift(crew, added(second), to=State.SWITCHING)
    yield secure(crew, la(km=("12.800", "12.900")))
    yield lift(crew, *Condition.objects.filter(state="in_force"))
    entry = {"paper": "17", "conditions": [overdue_la()], "positions": {"U80": "La-L"}}
    digest = preview_paper_plan(**entry).digest
    yield enter_paper_plan(actor=crew.coordinator, digest=digest, password="demo", **entry)


def test_each_past_moment_is_as_the_board_showed_it(crew, straight):
    shown = {}
    for _step in eventful_life(crew):
        now = timezone.now()
        shown[now] = picture(board.all_la(now), recorded_positions(), board.open_alerts())
    assert {row[1] for rows, *_ in shown.values() for row in rows} == set(BY_URGENCY)
    for step, (moment, expected) in enumerate(shown.items()):
        past = state_at(moment)
        positions = {each.relay_group: each.position for each in past.groups}
        assert picture(past.la, positions, past.alerts) == expected, step


def test_the_page_and_the_files_show_a_la_that_has_since_been_lifted(crew, straight, get, client):
    condition = added(secure(crew, la(cause=HOSTILE)))
    then = timezone.now().isoformat()
    lift(crew, condition)
    assert "No La was in force" in get(crew.coordinator, "/archive/past/")
    page = get(crew.coordinator, "/archive/past/", at=then)
    assert 'data-status="secured"' in page
    assert "<b>x</b>" not in page

    book = load_workbook(io.BytesIO(client.get("/archive/past/", {"at": then, "export": "xlsx"}).content))
    row = {head.value: cell for head, cell in zip(*book["La"].rows, strict=True)}
    assert [row[name].value for name in ("Data", "From km", "Status")] == ["TRAINING", 12.05, "Secured"]
    assert row["Cause"].data_type == "s"
    assert ("U120", "La-L") in [each[2:4] for each in book["Relay groups"].values]


@pytest.mark.parametrize("at", ["2150-01-01T00:00", "2026-03-29T02:30", "2025-10-26T02:30", "i går", ""])
def test_a_time_that_is_no_one_past_moment_is_refused(people, client, at):
    client.force_login(people.coordinator)
    response = client.get("/archive/past/", {"at": at, "export": "csv"})
    assert response.status_code == 400
    assert "field-error" in response.text


def test_the_archive_is_searched_and_filtered(crew, straight):
    old = secure(crew, la(cause="Ændret (spor)"))
    other = make(crew, la("B", km=("10.000", "10.100"), track="2"))
    today = timezone.localdate()
    Plan.objects.filter(pk=old.pk).update(created_at=hours(-24 * 9))
    for wanted, expected in (
        ({}, [other, old]),
        ({"words": "ændret ("}, [old]),
        ({"words": other.number}, [other]),
        ({"words": f"la {added(old).pk}"}, [old]),
        ({"words": f"La nr. {added(old).pk}"}, [old]),
        ({"words": "U120"}, [old]),
        ({"words": "%"}, []),
        ({"line": "81", "m": 10050}, [other]),
        ({"line": "82"}, []),
        ({"type": "B"}, [other]),
        ({"state": State.ACCEPTED}, [old]),
        ({"first_day": today - timedelta(1), "last_day": today}, [other, old]),
        ({"last_day": today - timedelta(2)}, [old]),
        ({"first_day": today + timedelta(2)}, [old]),
    ):
        assert list(search(**wanted)) == expected, wanted


def test_the_export_follows_the_filter_and_keeps_text_as_text(crew, straight, get, client):
    plan = make(crew, la(cause=HOSTILE))
    make(crew, la("B"))
    assert "<b>x</b>" not in get(crew.coordinator, "/archive/")
    assert client.get("/archive/", {"first_day": "0001-01-01", "m": "x"}).status_code == 400

    sheet = load_workbook(io.BytesIO(client.get("/archive/?type=A&export=xlsx").content)).active
    row = {head.value: cell for head, cell in zip(*sheet.rows, strict=True)}
    assert (row["Plan"].value, row["Cause"].data_type) == (plan.number, "s")
    assert row["Made"].value == timezone.make_naive(plan.created_at).replace(microsecond=0)

    danish = client.get("/archive/?type=A&export=csv", headers={"Accept-Language": "da"})
    _heading, cells = csv.reader(io.StringIO(danish.content.decode("utf-8-sig")), delimiter=";")
    assert f"{timezone.localtime(plan.created_at):%Y-%m-%d %H:%M:%S}" in cells
    assert {"12,050", f"'{HOSTILE}", "ØVELSE"} <= set(cells)
