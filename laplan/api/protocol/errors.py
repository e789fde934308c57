"""Every error has one shape: `code`, `message` and, where they apply, `refused` and `fields`."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.http import Http404
from django.utils.translation import gettext as _
from rest_framework import exceptions
from rest_framework.response import Response

from laplan.errors import Busy, ServiceError, shortened
from laplan.hkt.results import RefusalCode
from laplan.transactions import is_timeout

WHOLE_BODY = "non_field_errors"
MOST_IN_MESSAGE, MOST_PROBLEMS = 5, 20
IN_KM = {"from_m": "from_km", "to_m": "to_km"}


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if is_timeout(error):
        error = Busy()
    if isinstance(error, ServiceError):
        fields = {IN_KM.get(error.field, error.field): [error.message]} if error.field else {}
        response = _answer(error.status, error.code, error.message, fields)
        if wait := getattr(error, "retry_after", None):
            response["Retry-After"] = wait
        return response
    if isinstance(error, exceptions.ValidationError):
        return _invalid(dict(islice(_flattened(error.detail), MOST_PROBLEMS)))
    if isinstance(error, Http404):
        return _answer(404, "not_found", _("There is nothing with this id."))
    if isinstance(error, exceptions.APIException):
        response = _answer(error.status_code, error.default_code, _explanation(error))
        if error.status_code == 401:
            response["WWW-Authenticate"] = "Token"
        return response
    return None


def _answer(status: int, code: str, message: str, fields: dict[str, list[str]] | None = None) -> Response:
    body: dict[str, object] = {"code": code, "message": message}
    if code in tuple(RefusalCode):
        body["refused"] = code
    if fields:
        body["fields"] = fields
    return Response(body, status=status)


def _invalid(problems: dict[str, list[str]]) -> Response:
    problems = {
        shortened(path, 100): [shortened(each, 400) for each in texts] for path, texts in problems.items()
    }
    sentences = [f"{path}: {texts[0]}" if path else texts[0] for path, texts in problems.items()]
    fields = {path: texts for path, texts in problems.items() if path}
    return _answer(400, RefusalCode.INVALID_REQUEST, " ".join(sentences[:MOST_IN_MESSAGE]), fields)


def _flattened(detail: Any, path: str = "") -> Iterator[tuple[str, list[str]]]:
    """Each field's messages under a path such as `conditions.0.speed`."""
    if isinstance(detail, str):
        yield path, [str(detail)]
    elif isinstance(detail, list) and detail and all(isinstance(each, str) for each in detail):
        yield path, [str(each) for each in detail]
    else:
        for name, inner in detail.items() if isinstance(detail, dict) else enumerate(detail):
            yield from _flattened(inner, path if name == WHOLE_BODY else f"{path}.{name}".removeprefix("."))


def _explanation(error: exceptions.APIException) -> str:
    if isinstance(error, exceptions.NotAuthenticated):
        return _("Send the header “Authorization: Token …” with a token from POST /api/v1/token/.")
    if isinstance(error, exceptions.UnsupportedMediaType):
        return _("This call cannot read that Content-Type. Send application/json, or a file as multipart.")
    return shortened(str(error.detail), 400)
