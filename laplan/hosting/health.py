"""Liveness and readiness, for a container runtime or a load balancer."""

import logging

from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from laplan.hosting.database import is_migrated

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
        migrated = is_migrated()
    except Error as error:
        logger.warning("The database does not answer: %s", error)
        return JsonResponse({"status": "database_down"}, status=503)
    if not migrated:
        return JsonResponse({"status": "not_migrated"}, status=503)
    return JsonResponse({"status": "ok"})


urlpatterns = [
    path("live", live, name="health-live"),
    path("ready", ready, name="health-ready"),
]
