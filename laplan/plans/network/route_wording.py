"""Which revision names the routes that someone reads of, on a page, in an answer, a mail or a PDF.

Sentences are stored with ids, so that a name is no part of what is signed. Inside `routes_in_words`, `say`
puts the names in. An id can mean another route in another revision, so what is old is named by its own.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from functools import cached_property
from uuid import UUID

from django.http import HttpRequest, HttpResponse

from laplan.plans.network.current import railway_by_uid
from laplan.plans.network.railway import Railway
from laplan.plans.network.route_names import route_text
from laplan.plans.texts import Text, naming_routes, say
from stations.models import Revision

AsOf = datetime | int | None
"""A moment, or a revision's number. None is for what the reader has open."""


class _Register:
    """Reads the list of revisions once, and only if a route is to be named."""

    def __init__(self, only: Railway | None) -> None:
        self.only = only
        self.preferred: Revision | AsOf = None

    @cached_property
    def published(self) -> list[tuple[int, datetime, UUID]]:
        revisions = Revision.objects.exclude(number=None).order_by("-number")
        return list(revisions.values_list("number", "published_at", "uid"))  # type: ignore[arg-type]

    def railways(self, as_of: AsOf) -> Iterator[Railway]:
        if self.only:
            yield self.only
            return
        if uid := self._uid(as_of or self.preferred):
            yield railway_by_uid(uid)
        if not as_of and self.published:
            yield railway_by_uid(self.published[0][2])

    def _uid(self, wanted: Revision | AsOf) -> UUID | None:
        if isinstance(wanted, datetime):
            return next((uid for _number, at, uid in self.published if at <= wanted), None)
        if isinstance(wanted, int):
            return next((uid for number, _at, uid in self.published if number == wanted), None)
        return wanted.uid if wanted else None


_register: ContextVar[_Register | None] = ContextVar("register", default=None)


@contextmanager
def routes_in_words(only: Railway | None = None) -> Iterator[None]:
    """By the current revision, unless one railway is given."""
    before = _register.set(_Register(only))
    try:
        with naming_routes(name_of):
            yield
    finally:
        _register.reset(before)


def name_routes(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware."""

    def middleware(request: HttpRequest) -> HttpResponse:
        with routes_in_words():
            return get_response(request)

    return middleware


def prefer_revision(revision: Revision | AsOf) -> None:
    """From here on that revision names the routes, and the current one only those that it lacks."""
    if register := _register.get():
        register.preferred = revision


def name_of(route_id: str, as_of: AsOf = None) -> str | None:
    """None for a route that goes by its id alone."""
    register = _register.get()
    names = (route_text(railway, route_id) for railway in (register.railways(as_of) if register else ()))
    return next((say(name) for name in names if name), None)


def say_as_of(sentence: Text, as_of: AsOf = None) -> str:
    with naming_routes(lambda route_id: name_of(route_id, as_of)):
        return say(sentence)
