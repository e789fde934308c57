"""Sentences that are stored in English with their values, and shown in the reader's language."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypedDict

from django.utils.translation import get_language, gettext

from laplan.assurance.tests import NOT_ON_SHEET, TO_TEST
from laplan.hkt.model import Message
from laplan.plans.falls import with_falls

DECIMAL_VALUES = ("km", "fall", "permille")
NAMES_ARE_ROUTES = (TO_TEST, NOT_ON_SHEET)
"""In all other sentences, routes are the values `route` and `routes`."""

_route_name: ContextVar[Callable[[str], str | None]] = ContextVar("route_name", default=lambda route_id: None)


class Text(TypedDict):
    text: str
    values: dict[str, Any]


def text(template: str, **values: "str | int | Text") -> Text:
    """`template` must be marked with `gettext_noop`. A value may itself be a text."""
    return {"text": template, "values": values}


def stored(message: Message) -> Text:
    return text(message.text, **message.values)


def say(sentence: Text | Message) -> str:
    if isinstance(sentence, Message):
        sentence = stored(sentence)
    template, values = with_falls(sentence["text"], sentence["values"])
    return gettext(template) % {name: _value(template, name, value) for name, value in values.items()}


@contextmanager
def naming_routes(name_of: Callable[[str], str | None]) -> Iterator[None]:
    """Outside it, and where `name_of` gives None, a route goes by its id."""
    before = _route_name.set(name_of)
    try:
        yield
    finally:
        _route_name.reset(before)


def route_in_sentence(route_id: str) -> str:
    name = _route_name.get()(route_id)
    return gettext("“%(name)s” (%(id)s)") % {"name": name, "id": route_id} if name else route_id


def _routes_in_sentence(listed: str) -> str:
    """Ids with commas between them, and perhaps a count of the rest. An id may hold a comma itself."""
    ids = re.sub(r" \(\+\d+\)$", "", listed)
    pieces, said, name_of = ids.split(", "), [], _route_name.get()
    while pieces:
        count = next((n for n in range(len(pieces), 1, -1) if name_of(", ".join(pieces[:n]))), 1)
        said.append(route_in_sentence(", ".join(pieces[:count])))
        del pieces[:count]
    return ", ".join(said) + listed[len(ids) :]


def _value(template: str, name: str, value: Any) -> Any:
    if isinstance(value, dict):
        return say(text(value["text"], **value["values"]))
    if name == "route":
        return route_in_sentence(str(value))
    if name == "routes" or (name == "names" and template in NAMES_ARE_ROUTES):
        return _routes_in_sentence(str(value))
    if name.endswith(DECIMAL_VALUES) and get_language() == "da":
        return str(value).replace(".", ",")
    return value
