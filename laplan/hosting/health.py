"""Liveness and readiness, for a container runtime or a load balancer."""

import logging
from collections.abc import Callable

from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from laplan.errors import Busy
from laplan.hosting.database import is_migrated
from laplan.hosting.metrics import metrics
from laplan.plans.record import ledger

logger = logging.getLogger(__name__)


@login_not_required
@never_cache
@require_safe
def live(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"status": "ok"})


@login_not_required
@never_cache
@require_safe
def ready(request: HttpRequest) -> JsonResponse:
    """The broker is left out: an urgent plan can be made, signed and fetched without it."""
    try:
        if not is_migrated():
            return JsonResponse({"status": "not_migrated"}, status=503)
        with ledger.writing():
            return JsonResponse({"status": "ok"})
    except Busy:
        logger.warning("A process holds the writers' lock, so nothing can be saved.")
        return JsonResponse({"status": "writers_blocked"}, status=503)
    except Error as error:
        logger.warning("The database does not answer: %s", error)
        return JsonResponse({"status": "database_down"}, status=503)


def answer_probes(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware. A probe calls by IP address and without TLS, which later middleware refuses."""
    probes = {"/health/live": live, "/health/ready": ready, "/metrics": metrics}

    def middleware(request: HttpRequest) -> HttpResponse:
        return probes.get(request.path_info, get_response)(request)

    return middleware


urlpatterns = [
    path("live", live, name="health-live"),
    path("ready", ready, name="health-ready"),
]
