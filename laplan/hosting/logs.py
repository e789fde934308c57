"""Every log line names the request that it belongs to, and so does the response."""

import logging
import re
import time
import uuid
from collections.abc import Callable
from contextvars import ContextVar

from django.http import HttpRequest, HttpResponse
from django.utils.encoding import escape_uri_path

HEADER = "X-Request-ID"
ACCEPTED_ID = re.compile(r"[A-Za-z0-9_-]{8,64}")

logger = logging.getLogger("laplan.request")
_request_id = ContextVar("request_id", default="-")


class RequestIdFilter(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        # Django logs an error response after the middleware has returned, but passes the request along.
        record.request_id = getattr(getattr(record, "request", None), "id", _request_id.get())
        return True


def log_requests(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware. A proxy's request id is kept, so that its log and ours can be read together."""

    def middleware(request: HttpRequest) -> HttpResponse:
        given = request.META.get("HTTP_X_REQUEST_ID", "")
        request_id = given if ACCEPTED_ID.fullmatch(given) else uuid.uuid4().hex[:16]
        request.id = request_id  # type: ignore[attr-defined]
        token = _request_id.set(request_id)
        started = time.monotonic()
        try:
            response = get_response(request)
            response[HEADER] = request_id
            routine = response.status_code < 400 and request.path.startswith(("/health/", "/static/"))
            logger.log(
                logging.DEBUG if routine else logging.INFO,
                "%s %s %s %.0f ms",
                request.method,
                _loggable_path(request),
                response.status_code,
                (time.monotonic() - started) * 1000,
            )
            return response
        finally:
            _request_id.reset(token)

    return middleware


def _loggable_path(request: HttpRequest) -> str:
    """A password reset link must not end up in the log."""
    token = request.resolver_match.kwargs.get("token") if request.resolver_match else None
    return escape_uri_path(request.path.replace(str(token), "TOKEN") if token else request.path)
