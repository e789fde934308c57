"""When the scheduler last ran. Without it nothing that time brings is noticed, so the board must say so."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings

from laplan.operations.models import SchedulerRun

SLOW_RUN = timedelta(minutes=1)
"""A run may wait this long for the mail server, and the next one waits for it."""


@dataclass(frozen=True)
class Scheduler:
    ran_at: datetime | None
    stopped: bool


def note_run(now: datetime) -> None:
    SchedulerRun.objects.bulk_create(
        [SchedulerRun(pk=1, at=now)], update_conflicts=True, unique_fields=["id"], update_fields=["at"]
    )


def scheduler_at(now: datetime) -> Scheduler:
    """A run that lies far ahead tells of a wrong clock, and nothing of the scheduler."""
    ran_at = SchedulerRun.objects.values_list("at", flat=True).first()
    patience = 2 * timedelta(seconds=settings.SCHEDULE_SECONDS) + SLOW_RUN
    return Scheduler(ran_at, ran_at is None or abs(now - ran_at) > patience)
