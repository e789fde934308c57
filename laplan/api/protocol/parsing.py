"""Reading a JSON body. What is ambiguous, or could not be stored or shown again, is refused here."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework.exceptions import ParseError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import JSONParser
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

from laplan.plans.inputs import LONGEST_TEXT

DEEPEST = 10
NOT_TEXT = re.compile("[\x00\ud800-\udfff]")


class StrictJSONParser(JSONParser):
    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        try:
            body = json.loads(stream.read(), object_pairs_hook=_object, parse_constant=_constant)
        except RecursionError:
            raise _too_deep() from None
        except ValueError as error:
            raise ParseError(_("The body is not JSON in UTF-8: %(reason)s") % {"reason": error}) from None
        _check(body)
        return body


class AlwaysJSON(DefaultContentNegotiation):
    """Whatever the Accept header says. A call that gives a file makes its own response."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Two readings for one interval must not silently become the last of them."""
    found: dict[str, Any] = {}
    for name, value in pairs:
        _check(name)
        if len(name) > LONGEST_TEXT:
            raise ParseError(_("A name has more than %(count)d characters.") % {"count": LONGEST_TEXT})
        if name in found:
            raise ParseError(_("The name %(name)s stands twice in one object.") % {"name": name})
        found[name] = value
    return found


def _constant(name: str) -> None:
    raise ValueError(name)


def _check(value: object, depth: int = 0) -> None:
    if depth > DEEPEST:
        raise _too_deep()
    if isinstance(value, str) and NOT_TEXT.search(value):
        raise ParseError(_("A text holds NUL or half of a surrogate pair. Remove it."))
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            _check(each, depth + 1)


def _too_deep() -> ParseError:
    return ParseError(_("The body is nested more than %(count)d levels deep.") % {"count": DEEPEST})
