"""Kill, stop and break the parts of a production installation while a planner uses it.

Each test first shows that the fault struck where it was meant to, and ends in `assert_signed_once`.
"""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests
from django.utils import translation

from laplan.plans.models import NotificationKind
from tests.hosting import faults
from tests.hosting.processes import status_of, wait_for
from tests.hosting.stack import WORKERS
from tests.hosting.visitor import seal_of, submit

pytestmark = pytest.mark.process

SIGNING_LEAVES = {
    "signatures": "plans_signature WHERE plan_id = %s",
    "events": "plans_event WHERE action = 'sign' AND plan_id = %s",
    "editions": "plans_edition WHERE plan_id = %s",
    "to the technician": "plans_notification WHERE kind = 'waiting' AND plan_id = %s",
    "to the coordinator": "plans_notification WHERE kind = 'signed' AND plan_id = %s",
}
NOTHING, ONCE = dict.fromkeys(SIGNING_LEAVES, 0), dict.fromkeys(SIGNING_LEAVES, 1)
LAST_WRITE = 'INSERT INTO "plans_edition"%'
DOCUMENTS = """
    SELECT content, path FROM documents_document
    WHERE edition_id IN (SELECT id FROM plans_edition WHERE plan_id = %s)
"""
UNSENT = """
    SELECT id FROM plans_notification WHERE sent_at IS NULL AND kind IN ('waiting', 'signed') AND plan_id = %s
"""
TOLD = {"technician": NotificationKind.WAITING, "coordinator": NotificationKind.SIGNED}


@pytest.fixture
def plan(stack, planner):
    return planner.draft(km=10)


@pytest.fixture
def meanwhile():
    """Send a request without waiting for its answer."""
    with ThreadPoolExecutor() as threads:
        yield threads.submit


def rows(stack, query, plan):
    return stack.sql(query, values=[plan["id"]])


def stored(stack, plan):
    return {name: len(rows(stack, f"SELECT 1 FROM {where}", plan)) for name, where in SIGNING_LEAVES.items()}


def mails(mailbox, plan):
    """How many have come to each of those who are told of a signature. Reminders are not counted."""
    with translation.override("da"):
        return {
            username: sum(plan["number"] in text for text in mailbox.to(username, str(kind.label)))
            for username, kind in TOLD.items()
        }


def wait_for_a_worker_to_log(stack, words, since=(0, 0)):
    wait_for(
        lambda: any(words in stack[name].log[start:] for name, start in zip(WORKERS, since, strict=True)),
        words,
    )


def wait_for_catch_up(stack, plan):
    """Nobody asks for anything meanwhile: a download would make the PDF."""
    [(content, path)] = wait_for(lambda: rows(stack, DOCUMENTS, plan), "the PDF")
    wait_for((stack.data / "documents" / path).exists, "the PDF's copy")
    wait_for(lambda: not rows(stack, UNSENT, plan), "the e-mail")
    assert (stack.data / "documents" / path).read_bytes() == content
    return content


@pytest.fixture
def assert_signed_once(stack, planner, mailbox):
    def check(*plans):
        for plan in plans:
            content = wait_for_catch_up(stack, plan)
            assert planner.read(plan)["state"] == "ready"
            assert planner.pdf(plan) == content
            assert plan["number"] in seal_of(content, stack.data).reason
        assert "The record is whole" in stack.laplan("check_record", "--skip-checks").stdout
        for plan in plans:
            assert stored(stack, plan) == ONCE
            assert mails(mailbox, plan) == dict.fromkeys(TOLD, 1)

    return check


def test_the_web_server_is_killed_inside_a_signature(stack, planner, plan, meanwhile, assert_signed_once):
    with faults.writes_wait(stack, "plans_edition"):
        answer = meanwhile(planner.try_to_sign, plan)
        session = faults.wait_until_held(stack, "web", LAST_WRITE)
        assert {"plans_signature", "plans_event", "plans_notification"} <= faults.written_by(stack, session)
        stack["web"].kill()
    assert isinstance(answer.exception(), requests.ConnectionError)
    faults.wait_until_gone(stack, session)
    assert stored(stack, plan) == NOTHING

    stack.start("web")
    assert planner.read(plan) == plan
    planner.sign(plan)
    assert_signed_once(plan)


def test_the_web_server_is_killed_between_the_commit_and_its_answer(
    stack, planner, plan, meanwhile, assert_signed_once
):
    """No task was sent, and the planner cannot know that the signature counts."""
    with faults.commit_waits(stack, "plans_signature"):
        answer = meanwhile(planner.try_to_sign, plan)
        session = faults.wait_until_held(stack, "web", "COMMIT")
        stack["web"].kill()
    assert isinstance(answer.exception(), requests.ConnectionError)
    faults.wait_until_gone(stack, session)
    assert stored(stack, plan) == ONCE
    wait_for_catch_up(stack, plan)

    stack.start("web")
    assert planner.try_to_sign(plan).status_code == 409
    assert_signed_once(plan)


def test_two_web_servers_get_the_same_signature_at_once(stack, planner, plan, meanwhile, assert_signed_once):
    with stack.second_web() as second_url:
        with faults.writes_wait(stack, "plans_edition"):
            first = meanwhile(planner.try_to_sign, plan)
            faults.wait_until_held(stack, "web", LAST_WRITE)
            second = meanwhile(planner.try_to_sign, plan, url=second_url)
            faults.wait_until_held(stack, "second web", "%pg_advisory_xact_lock%")
        assert (first.result().status_code, second.result().status_code) == (200, 409)
        downloads = [meanwhile(planner.pdf, plan, url=url) for url in (stack.url, second_url)]
        assert {download.result() for download in downloads} == {wait_for_catch_up(stack, plan)}
    assert_signed_once(plan)


def test_one_worker_is_killed_while_it_renders_and_one_while_it_stores(
    stack, planner, plan, mailbox, assert_signed_once
):
    for name in WORKERS:
        stack[name].kill()
    planner.sign(plan)
    # A mail whose sender dies while sending it goes again, minutes later. So none is on its way.
    with mailbox.down():
        # The La list's numbers are read when the page is half filled in.
        with faults.reads_wait(stack, "operations_listing"):
            stack["worker"].start(wait=False)
            faults.wait_until_held(stack, "worker", 'SELECT%FROM "operations_listing"%"given_at" <=%')
            stack["worker"].kill()
        with faults.writes_wait(stack, "documents_document"):
            stack["second worker"].start(wait=False)
            session = faults.wait_until_held(stack, "second worker", 'INSERT INTO "documents_document"%')
            stack["second worker"].kill()
        faults.wait_until_gone(stack, session)
    assert rows(stack, DOCUMENTS, plan) == []

    stack.start(*WORKERS)
    assert_signed_once(plan)


def test_an_urgent_plan_is_made_signed_and_downloaded_without_redis(
    stack, planner, mailbox, assert_signed_once
):
    stack["redis"].kill()
    assert status_of(f"{stack.url}/health/ready") == 200
    urgent, other = (planner.sign(planner.draft(km)) for km in (10, 12))
    downloaded = planner.pdf(urgent)
    assert seal_of(downloaded, stack.data).intact
    [(edition,)] = rows(stack, "SELECT id FROM plans_edition WHERE plan_id = %s", other)
    wait_for(lambda: f"make_document({edition},) is left to catch-up" in stack["web"].log)
    assert rows(stack, DOCUMENTS, other) == []
    assert mails(mailbox, other) == dict.fromkeys(TOLD, 0)

    # No catch-up would send this one, so it does not go by the broker.
    submit(requests.Session(), f"{stack.url}/accounts/reset/", username="validator")
    [link] = wait_for(lambda: re.findall(r"http\S+/reset/\S+", "".join(mailbox.to("validator"))), "the link")
    assert 'type="password"' in requests.get(link).text

    stack.start("redis")
    assert_signed_once(urgent, other)
    assert planner.pdf(urgent) == downloaded
    wait_for(lambda: stack.listening_workers() == len(WORKERS), "both workers to come back")


def test_postgresql_crashes_after_one_signature_and_inside_another(
    stack, planner, plan, mailbox, meanwhile, assert_signed_once
):
    cut_off = planner.draft(km=12)
    with mailbox.down():
        planner.sign(plan)
        with faults.writes_wait(stack, "plans_edition"):
            answer = meanwhile(planner.try_to_sign, cut_off)
            faults.wait_until_held(stack, "web", LAST_WRITE)
            recoveries = stack["postgres"].log.count("automatic recovery")
            stack["postgres"].stop()
        assert (answer.result().status_code, answer.result().json()["code"]) == (500, "server_error")
        assert status_of(f"{stack.url}/health/live") == 200
        assert status_of(f"{stack.url}/health/ready") == 503
        assert not stack.is_healthy("web")
        stack.start("postgres")
    assert stack["postgres"].log.count("automatic recovery") == recoveries + 1

    # No other service is restarted, and no request meets a dead connection.
    assert [status_of(f"{stack.url}/health/ready") for _ in range(8)] == [200] * 8
    assert (stored(stack, plan), stored(stack, cut_off)) == (ONCE, NOTHING)
    planner.sign(cut_off)
    assert_signed_once(plan, cut_off)


def test_the_documents_table_is_full_and_the_mail_server_down(
    stack, planner, plan, mailbox, assert_signed_once
):
    since = [len(stack[name].log) for name in WORKERS]
    with faults.disk_is_full(stack, "documents_document"), mailbox.down():
        planner.sign(plan)
        refusal = planner.send(f"plans/{plan['id']}/pdf/")
        assert (refusal.status_code, refusal.json()["code"]) == (503, "pdf_unavailable")
        wait_for_a_worker_to_log(stack, "No space left on device")
        wait_for_a_worker_to_log(stack, "The mail server cannot be used", since)
        assert rows(stack, DOCUMENTS, plan) == []
        assert rows(stack, UNSENT, plan)
    assert_signed_once(plan)


def test_the_documents_folder_is_lost(stack, planner, plan, assert_signed_once):
    folder = stack.data / "documents"
    with faults.unusable(folder):
        planner.sign(plan)
        [(content, path)] = wait_for(lambda: rows(stack, DOCUMENTS, plan), "the PDF")
        assert planner.pdf(plan) == content
        wait_for_a_worker_to_log(stack, f"{path} could not be written")
    assert_signed_once(plan)
    everything = {
        folder / path: pdf for path, pdf in stack.sql("SELECT path, content FROM documents_document")
    }
    wait_for(lambda: set(folder.glob("*/*")) == set(everything), "every copy, and nothing else")
    assert {path: path.read_bytes() for path in everything} == everything
