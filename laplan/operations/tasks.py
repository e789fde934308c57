"""Alarms, reminders and e-mail. All of it bears being run twice, and by several processes at once."""

import logging
from collections.abc import Callable

from celery import shared_task
from django.utils import timezone

from laplan.operations.alarms import raising
from laplan.operations.la_list.corrections import correct_issued_lists
from laplan.operations.locks.inspections import send_owed_inspection_reports
from laplan.operations.notifications import mail, reminders
from laplan.operations.scheduler import note_run
from laplan.plans.watch import keep_watch

logger = logging.getLogger(__name__)


@shared_task
def tick() -> None:
    """What needs no mail server comes first, and a step that fails does not hold up the others."""
    steps: dict[str, Callable[[], object]] = {
        "alerts and alarms": _watch,
        "reminders": lambda: reminders.remind(timezone.now()),
        "corrections to the La list": correct_issued_lists,
        "notifications by e-mail": mail.send_owed,
        "inspection reports": send_owed_inspection_reports,
    }
    for name, step in steps.items():
        try:
            step()
        except Exception:
            logger.exception("The %s are still owed.", name)


def _watch() -> None:
    """The scheduler counts as running only while it gets this done."""
    raising.keep_time(timezone.now())
    keep_watch(timezone.now())
    note_run(timezone.now())


@shared_task
def send_new_notifications() -> None:
    mail.send_owed(only_new=True)
