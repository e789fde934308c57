"""Every log line names the request that it belongs to, and so does the response. None holds a secret."""

import logging
import re
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.encoding import escape_uri_path

HEADER = "X-Request-ID"
ACCEPTED_ID = re.compile(r"[A-Za-z0-9_-]{8,64}")
LINK_TOKEN = re.compile(r"[0-9a-z]{5,13}-[0-9a-f]{32}")
"""Of a password link, wherever it stands: a mistyped address, `next` or a referrer holds it too."""
SSO_CODE = re.compile(r"(?<=[?&]code=)[^&\s]+")
URL_PASSWORD = re.compile(r"(://[^\s/@:]{0,200}):[^\s/@]{1,200}@")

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
                escape_uri_path(request.path),
                response.status_code,
                (time.monotonic() - started) * 1000,
            )
            return response
        finally:
            _request_id.reset(token)

    return middleware


def keep_secrets_out() -> None:
    """From every logger's records, since Django and the web server log addresses too."""
    make = logging.getLogRecordFactory()

    def make_without_secrets(*arguments: Any, **options: Any) -> logging.LogRecord:
        record = make(*arguments, **options)
        with suppress(TypeError, ValueError, KeyError):  # Logging itself reports a message that is malformed.
            message = record.getMessage()
            if (clean := _without_secrets(message)) != message:
                record.msg, record.args = clean, ()
        if record.exc_info and record.exc_info[0]:
            record.exc_text = _without_secrets(logging.Formatter().formatException(record.exc_info))
        return record

    logging.setLogRecordFactory(make_without_secrets)


def _without_secrets(text: str) -> str:
    return URL_PASSWORD.sub(r"\1:PASSWORD@", LINK_TOKEN.sub("TOKEN", SSO_CODE.sub("CODE", text)))
