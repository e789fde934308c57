"""A suspended process, a database with other defaults, and requests as proxies and probes send them."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
import requests
from prometheus_client.parser import text_string_to_metric_families

from tests.hosting.processes import MANAGE, Process, status_of, wait_for
from tests.hosting.visitor import Visitor

pytestmark = pytest.mark.process

SUSPEND = """
import os, signal
from laplan.plans.models import Event
from laplan.plans.record import ledger
from laplan.transactions import snapshot
with {within}:
    Event.objects.count()
    print("suspended", flush=True)
    os.kill(os.getpid(), signal.SIGSTOP)
"""
PLANS = "SELECT count(*) FROM plans_plan"
METRICS = {"Authorization": "Bearer for-the-scraper"}


@contextmanager
def suspended(stack, folder, within, **settings):
    command = [*MANAGE, "shell", "--no-imports", "-c", SUSPEND.format(within=within)]
    process = Process(command, stack.env | settings, folder / "log", ready=lambda: "suspended" in process.log)
    try:
        yield process.start()
    finally:
        process.kill()
        process.log_path.unlink()


@pytest.fixture(scope="module", autouse=True)
def _database(installed):
    installed.start(*(name for name in ("postgres", "redis") if not installed[name].running))


@pytest.fixture(scope="module")
def web(installed):
    """An impatient web server. Tests that need the second web server for themselves come first."""
    settings = {"LAPLAN_LOCK_SECONDS": "0.5", "LAPLAN_METRICS_TOKEN": "for-the-scraper"}
    with installed.second_web(**settings) as url:
        yield url


def figures(url):
    families = text_string_to_metric_families(requests.get(f"{url}/metrics", headers=METRICS).text)
    return {sample.name: sample.value for family in families for sample in family.samples}


def test_plans_made_at_once_are_all_stored_whatever_the_default_isolation(installed):
    installed.sql("ALTER DATABASE laplan SET default_transaction_isolation = 'repeatable read'")
    try:
        with installed.second_web() as url, ThreadPoolExecutor(12) as threads:
            planner = Visitor(url, "planner")
            assert planner.token
            plans = list(threads.map(planner.draft, [9 + number / 10 for number in range(12)]))
    finally:
        installed.sql("ALTER DATABASE laplan RESET default_transaction_isolation")
    assert len({plan["number"] for plan in plans}) == 12


def test_a_suspended_writer_gives_503_and_abandoned_requests_store_nothing(installed, web, tmp_path):
    planner = Visitor(web, "planner")
    session, before = planner.log_in(), installed.sql(PLANS)
    assert planner.token
    with suspended(installed, tmp_path, "ledger.writing()"):
        refusal = planner.send("plans/", planner.order(km=10))
        assert (refusal.status_code, refusal.json()["code"]) == (503, "busy")
        assert refusal.headers["Retry-After"]
        assert requests.get(f"{web}/health/ready").json() == {"status": "writers_blocked"}
        assert session.get(f"{web}/board/").status_code == 200
        assert figures(web)["laplan_lock_wait_seconds_sum"] >= 1
    wait_for(lambda: status_of(f"{web}/health/ready") == 200)
    assert installed.sql(PLANS) == before


def test_the_lock_is_taken_from_a_silent_writer_and_a_reader_holds_none(installed, web, tmp_path):
    planner = Visitor(web, "planner")
    assert planner.token
    for within, settings in (("ledger.writing()", {"LAPLAN_IDLE_SECONDS": "2"}), ("snapshot()", {})):
        with suspended(installed, tmp_path, within, **settings) as process:
            wait_for(lambda: planner.send("plans/", planner.order(km=10)).ok, "a write")
            assert process.running


def test_a_body_in_chunks_is_read_within_the_same_limit(web):
    planner = Visitor(web, "planner")
    headers = {"Authorization": f"Token {planner.token}", "Content-Type": "application/json"}
    body = json.dumps(planner.order(km=10)).encode()
    made = requests.post(f"{web}/api/v1/plans/", iter([body[:20], body[20:]]), headers=headers)
    assert made.status_code == 201
    assert (
        requests.post(f"{web}/api/v1/plans/", iter([b" " * 2**20, body]), headers=headers).status_code == 413
    )


def test_probes_may_call_by_ip_address_and_the_figures_need_their_token(web):
    by_address = {"Host": "10.1.2.3:8000"}
    assert requests.get(f"{web}/health/ready", headers=by_address).status_code == 200
    assert requests.get(f"{web}/accounts/login/", headers=by_address).status_code == 400
    for wrong in ({}, {"Authorization": "Bearer æ"}):
        assert requests.get(f"{web}/metrics", headers=wrong).status_code == 401
    assert figures(web)["laplan_request_seconds_count"] >= 1
