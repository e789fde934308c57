"""Work that follows a commit: handed to the broker, or done in this process where there is none.

Nothing here is durable. Whoever enqueues a task has first stored what is owed, and the scheduled
tasks catch up on whatever was not done. So a task must bear being run twice.
"""

import logging
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from celery import Task
from django.conf import settings
from django.db import connections, transaction
from django.utils.module_loading import import_string

from laplan.celery import app

logger = logging.getLogger(__name__)

BROKER_REST_SECONDS = 5

# One thread for each app's tasks: a long import does not hold up a PDF, and PDFs are made in turn.
_lanes: dict[str, ThreadPoolExecutor] = {}
_lanes_lock = threading.Lock()
_broker_failed_at = float("-inf")

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_lanes.clear)


def enqueue(task: Task, *args: Any, here: bool = False, lane: str = "") -> None:
    """Run the task once the transaction has committed. The caller neither waits for it nor fails with it.

    `here` keeps it from the broker. It is for a short task that no catch-up would make good, or that
    must not wait for a broker. In this process, a `lane` is a thread that it shares with no other work.
    """
    if settings.BACKGROUND_TASKS == "inline":
        transaction.on_commit(lambda: task(*args))
    elif settings.BACKGROUND_TASKS == "on":
        transaction.on_commit(lambda: _hand_over(task, args, here, lane), robust=True)


def drain() -> None:
    """Wait for all that this process has taken on, and for what that leads to."""
    while True:
        with _lanes_lock:
            if not _lanes:
                return
            _name, lane = _lanes.popitem()
        lane.shutdown(wait=True)


def start_schedule() -> threading.Event:
    """Run beat's schedule in this process, starting now. Setting the event stops it."""
    stop = threading.Event()
    tasks = [entry["task"] for entry in settings.CELERY_BEAT_SCHEDULE.values()]

    def keep_time() -> None:
        latest: dict[str, Future[None]] = {}
        while not stop.is_set():
            for name in tasks:
                if name not in latest or latest[name].done():
                    latest[name] = _run_here(name, ())
            stop.wait(settings.SCHEDULE_SECONDS)

    threading.Thread(target=keep_time, name="schedule", daemon=True).start()
    return stop


def _hand_over(task: Task, args: tuple[Any, ...], here: bool, lane: str) -> None:
    if settings.CELERY_BROKER_URL and not here:
        _submit("broker", _publish, task.name, args)
    else:
        _run_here(task.name, args, lane)


def _run_here(name: str, args: tuple[Any, ...], lane: str = "") -> Future[None]:
    return _submit(lane or name.rpartition(".")[0], _run, name, args)


def _submit(lane: str, work: Callable[..., None], *args: Any) -> Future[None]:
    with _lanes_lock:
        if lane not in _lanes:
            _lanes[lane] = ThreadPoolExecutor(max_workers=1, thread_name_prefix=lane)
        return _lanes[lane].submit(work, *args)


def _run(name: str, args: tuple[Any, ...]) -> None:
    try:
        (app.tasks.get(name) or import_string(name))(*args)
    except Exception:
        logger.exception("Task %s%r failed.", name, args)
    finally:
        connections.close_all()


def _publish(name: str, args: tuple[Any, ...]) -> None:
    """After a failure the broker is left alone for a moment, so that time-outs do not pile up."""
    global _broker_failed_at
    if time.monotonic() - _broker_failed_at < BROKER_REST_SECONDS:
        logger.warning("The broker is down. Task %s%r is left to catch-up.", name, args)
        return
    try:
        with app.connection_for_write(settings.CELERY_BROKER_URL) as connection:
            connection.ensure_connection(max_retries=0)
            app.send_task(name, args, connection=connection, retry=False, ignore_result=True)
    except Exception as error:
        _broker_failed_at = time.monotonic()
        logger.warning("The broker is down (%s). Task %s%r is left to catch-up.", error, name, args)
