"""Figures for Prometheus. They are off until `LAPLAN_METRICS_TOKEN` is set."""

import os
import socket
import time
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import MiddlewareNotUsed
from django.db.models import Min
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from laplan.documents.tasks import without_pdf
from laplan.operations.locks.inspections import unsent_reports
from laplan.operations.models import Alarm
from laplan.operations.notifications import mail
from laplan.operations.scheduler import scheduler_at
from laplan.plans.signals import lock_awaited
from laplan.plans.turns import assess_announced

if TYPE_CHECKING:
    from prometheus_client import Histogram, Metric

FOLDER_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"


class Timings(NamedTuple):
    requests: "Histogram"
    lock_waits: "Histogram"


@cache
def _timings() -> Timings:
    """The web processes add them up in one folder, which must be named before the library is imported."""
    folder = os.environ.setdefault(FOLDER_VARIABLE, str(settings.DATA_DIR / "metrics" / socket.gethostname()))
    Path(folder).mkdir(parents=True, exist_ok=True)
    from prometheus_client import Histogram

    return Timings(
        Histogram("laplan_request_seconds", "Time to answer a request.", ["view", "status"], registry=None),
        Histogram("laplan_lock_wait_seconds", "Time waited for the writers' lock.", registry=None),
    )


def time_requests(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware. A view is named by its route, so no id or secret in an address becomes a label."""
    if not settings.METRICS_TOKEN:
        raise MiddlewareNotUsed
    timings = _timings()
    lock_awaited.connect(_note_wait)

    def middleware(request: HttpRequest) -> HttpResponse:
        started = time.monotonic()
        response = get_response(request)
        view = request.resolver_match.view_name if request.resolver_match else "other"
        timings.requests.labels(view, f"{response.status_code // 100}xx").observe(time.monotonic() - started)
        return response

    return middleware


def _note_wait(seconds: float, **_signal: Any) -> None:
    _timings().lock_waits.observe(seconds)


@login_not_required
@never_cache
@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        return JsonResponse({"code": "not_found", "message": "Set LAPLAN_METRICS_TOKEN."}, status=404)
    if not constant_time_compare(
        request.headers.get("Authorization", ""), f"Bearer {settings.METRICS_TOKEN}"
    ):
        refusal = {
            "code": "not_authenticated",
            "message": "Send “Authorization: Bearer” and the metrics token.",
        }
        return JsonResponse(refusal, status=401, headers={"WWW-Authenticate": "Bearer"})
    _timings()
    from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, generate_latest, multiprocess

    registry = CollectorRegistry()
    multiprocess.MultiProcessCollector(registry)
    return HttpResponse(generate_latest(_Standing()) + generate_latest(registry), CONTENT_TYPE_PLAIN_0_0_4)


class _Standing:
    """Read from the database at each scrape, so every web server gives the same."""

    def collect(self) -> Iterator["Metric"]:
        from prometheus_client.core import GaugeMetricFamily as Gauge

        now = timezone.now()
        exposed = sum(not each.protected for each in assess_announced(now).values())
        oldest = Alarm.objects.sounding().aggregate(since=Min("unanswered_since"))["since"]
        yield Gauge("laplan_la_not_protected", "La that are red on the board.", exposed)
        yield Gauge(
            "laplan_oldest_unacknowledged_alarm_seconds", "0 if no alarm sounds.", _age(oldest or now, now)
        )
        yield Gauge("laplan_pdfs_owed", "Sealed PDFs still to make.", without_pdf().count())
        yield Gauge(
            "laplan_mail_owed", "E-mails still to send.", mail.count_unsent() + unsent_reports().count()
        )
        yield Gauge(
            "laplan_scheduler_age_seconds",
            "Time since the scheduler last ran. +Inf if it never has.",
            _age(scheduler_at(now).ran_at, now),
        )


def _age(moment: datetime | None, now: datetime) -> float:
    return abs((now - moment).total_seconds()) if moment else float("inf")
