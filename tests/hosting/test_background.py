import socket
import threading

import pytest
from celery import shared_task
from django.db import connection, transaction

from laplan import background
from laplan.hosting.models import DemoMark
from tests.hosting.processes import free_port, wait_for

pytestmark = pytest.mark.django_db(transaction=True)
runs = []


@shared_task
def note(word):
    runs.append((word, DemoMark.objects.count(), threading.current_thread(), connection.connection))


@shared_task
def tick():
    runs.append("tick")
    raise RuntimeError("on purpose")


@shared_task
def pass_on(word):
    background.enqueue(note, word)


@pytest.fixture(autouse=True)
def tasks_on(settings, monkeypatch):
    settings.BACKGROUND_TASKS = "on"
    monkeypatch.setattr(background, "_broker_failed_at", float("-inf"))
    runs.clear()
    yield
    background.drain()


def test_without_a_broker_it_runs_after_the_commit_in_another_thread():
    with transaction.atomic():
        background.enqueue(note, "first")
        background.drain()
        assert runs == []
        DemoMark.objects.create()
    background.drain()
    [(word, rows_seen, thread, used)] = runs
    assert (word, rows_seen) == ("first", 1)
    assert thread is not threading.current_thread()
    with pytest.raises(connection.Database.Error, match="closed"):
        used.execute("SELECT 1")


def test_a_rollback_drops_it():
    with transaction.atomic():
        background.enqueue(note, "never")
        transaction.set_rollback(True)
    background.drain()
    assert runs == []


def test_a_failure_is_logged_and_later_tasks_run(caplog):
    background.enqueue(tick)
    background.enqueue(pass_on, "later")
    background.drain()
    assert "on purpose" in caplog.text
    assert runs[1][0] == "later"


def test_a_broker_that_is_down_is_logged(settings, caplog):
    settings.CELERY_BROKER_URL = f"redis://127.0.0.1:{free_port()}/0"
    background.enqueue(note, "one")
    background.enqueue(note, "two")
    background.drain()
    assert caplog.text.count("left to catch-up") == 2
    assert runs == []


def test_the_caller_does_not_wait_for_a_broker_that_hangs(settings, caplog):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.CELERY_BROKER_URL = f"redis://127.0.0.1:{silent.getsockname()[1]}/0"
        background.enqueue(note, "one")
        silent.settimeout(30)
        with silent.accept()[0]:
            assert "left to catch-up" not in caplog.text
    background.drain()
    assert "left to catch-up" in caplog.text


def test_the_schedule_goes_on_after_a_failure(settings):
    settings.CELERY_BEAT_SCHEDULE = {"tick": {"task": tick.name}}
    settings.SCHEDULE_SECONDS = 0.01
    stop = background.start_schedule()
    try:
        wait_for(lambda: len(runs) >= 3)
    finally:
        stop.set()
    assert set(runs) == {"tick"}


def test_every_scheduled_task_exists(settings):
    background.app.loader.import_default_modules()
    assert set(settings.CELERY_BEAT_SCHEDULE) <= set(background.app.tasks)
