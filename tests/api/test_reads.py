"""Filtered, paged lists."""

import csv

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from laplan.plans.models import State
from laplan.plans.record import ledger
from stations.tables import TABLES
from tests.api.support import ROOT, schema
from tests.database import CASES, publish_case
from tests.plans.support import added, la, make, secure


def paged_paths():
    lists = {path: each["get"] for path, each in schema()["paths"].items() if "get" in each}
    return [
        path.removeprefix(ROOT)
        for path, operation in lists.items()
        if any(parameter["name"] == "page" for parameter in operation.get("parameters", ()))
    ]


def as_cell(value):
    if isinstance(value, dict):
        return " ".join(f"{points}={side}" for points, side in value.items())
    return "" if value is None else str(value)


def test_each_table_reads_as_its_file(api, bilag1):
    for name in TABLES:
        rows = api.admin.rows(f"register/{name.replace('_', '-')}/", page_size=500)
        file = CASES / "bilag1" / "network" / f"{name}.csv"
        written = list(csv.DictReader(file.read_text().splitlines())) if file.exists() else []
        shown = [{column: as_cell(row[column]) for column in written[0]} for row in rows]
        assert shown == written[:500], name


def test_a_table_is_of_the_current_revision_or_a_given_one(api):
    assert api.admin.rows("register/relay-groups/") == []
    publish_case("straight")
    publish_case("bilag1")
    assert api.admin.rows("register/intervals/", relay_group="U80") == []
    [interval] = api.admin.rows("register/intervals/", relay_group="U80", revision=1)
    assert (interval["from_km"], interval["to_km"]) == ("8.000", "8.200")
    api.admin.get("register/intervals/", 404, revision=3)


def test_filters_choose_rows(api, crew, straight):
    secured, draft = secure(crew), make(crew, la("B", track="2", ends=None))

    def ids(path, **query):
        return [row["id"] for row in api.admin.rows(path, **query)]

    assert ids("plans/") == ids("plans/", state=["draft", "accepted"], line="81") == [draft.pk, secured.pk]
    for query in (
        {"state": "draft"},
        {"type": "B"},
        {"number": draft.number},
        {"condition": added(draft).pk},
    ):
        assert ids("plans/", **query) == [draft.pk]
    assert ids("plans/", relay_group=secured.groups.first().relay_group) == [secured.pk]
    assert ids("plans/", until=draft.created_at.isoformat()) == [secured.pk]
    assert ids("conditions/", state="in_force") == ids("conditions/", plan=secured.pk) == [added(secured).pk]
    assert ids("conditions/", since="2199-01-01T00:00 01:00") == [added(draft).pk]


def test_a_filter_that_cannot_be_read_is_refused(api):
    for path, name, value in (
        ("plans/", "stat", "draft"),
        ("plans/", "state", "open"),
        ("plans/", "since", "2026-01-01T00:00"),
        ("plans/", "since", "0001-01-01T00:00+14:00"),
        ("plans/", "number", ["1", "2"]),
        ("plans/", "condition", 10**30),
        ("plans/", "page", 0),
        ("plans/", "page_size", 501),
        ("alerts/", "open", "yes"),
        ("positions/", "relay_group", "U80"),
    ):
        assert list(api.admin.get(path, 400, **{name: value})["fields"]) == [name]
    api.admin.get("plans/", 404, page=2)


def test_the_events_can_be_followed_and_their_chain_checked_from_outside(api, crew, straight):
    secure(crew)
    events = api.admin.rows("events/", page_size=7)
    while more := api.admin.rows("events/", after=events[-1]["number"], page_size=7):
        events += more
    assert len(events) == api.admin.get("events/")["count"] > 14
    previous = ledger.FIRST_HASH
    for event in events:
        covered = ("number", "at", "username", "name", "action", "plan", "subject", "before", "after")
        previous = ledger.digest_of([previous, *(event[name] for name in covered)])
        assert event["hash"] == previous
    assert api.admin.get("events/3/") == events[2]


@pytest.fixture
def busy(api, crew, straight):
    """Several rows of each kind, with their relations filled in."""
    for track in ("1", "2"):
        secure(crew, la(track=track, speed=70))
        plan = make(crew, la(track=track), to=State.AWAITING_TEST)
        crew.test(plan)
        report = {"kind": "found", "plan": plan.pk, "relay_group": "U80", "position": "N-H"}
        api.technician.post("reports/", key=track, **report)
    for alert in api.coordinator.rows("alerts/"):
        api.coordinator.post(f"alerts/{alert['id']}/close/", note="Set")


def test_queries_do_not_grow_with_the_page(api, busy):
    compared = set()
    for path in paged_paths():
        counts = []
        for size in (1, 40):
            with CaptureQueriesContext(connection) as queries:
                rows = api.coordinator.rows(path, page_size=size)
            counts.append(len(queries))
        assert counts[0] == counts[1], path
        if len(rows) > 1:
            compared.add(path.removesuffix("/"))
    assert compared > {"plans", "conditions", "events", "deviations", "alerts", "notifications", "reports"}
