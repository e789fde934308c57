"""A form that is sent twice takes effect once, and the repeat leads where the first one led.

`{% csrf_token %}` gives each form a key. A post is a repeat if it has the key and the content of one that
was saved, so a form that was refused, or is filled in otherwise, can be sent again.
"""

import re
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.db import Error
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from laplan.accounts import submissions
from laplan.accounts.models import Submission
from laplan.errors import ServiceError
from laplan.pages.common import Request, View
from laplan.pages.errors import answer_to
from laplan.pages.guards import SEEN_FIELD
from laplan.plans.models import Event

KEY_FIELD = "form_key"
SAVED_COOKIE = "saved_form"
"""Names the form that was saved last, so that typed.js stops offering what was typed into it."""
NOT_TYPED = (KEY_FIELD, "csrfmiddlewaretoken", SEEN_FIELD)
SAME_CONTENT_FOR = timedelta(minutes=10)


def _marking(name: str) -> Callable[[View], View]:
    def mark(view: View) -> View:
        setattr(view, name, True)
        return view

    return mark


makes_something = _marking("makes_something")
"""The same content is a repeat whatever its key, for a while, unless what it made has been acted on."""

shows_previews = _marking("shows_previews")
"""A post by htmx or with `preview` stores nothing."""

sets_password = _marking("sets_password")
"""Two such posts differ only in what must not be stored. The old password refuses the repeat."""


class SendOnce(MiddlewareMixin):
    """Stands last, so that only a post which has passed every guard claims a key."""

    def process_view(self, request: Request, view: Any, *arguments: Any) -> HttpResponse | None:
        if not _may_store(request, view):
            return None
        key, makes = request.POST.get(KEY_FIELD), hasattr(view, "makes_something")
        request.META[SAVED_COOKIE] = key
        if not key and not makes:
            return None
        sent = {**dict(request.POST.lists()), **dict(request.FILES.lists())}
        content = submissions.content_of(request.get_full_path(), sent, without=NOT_TYPED)
        try:
            first = submissions.claim(request.user, f"form {key} {content}", content) if key else None
            if makes and not first:
                first = submissions.claim(request.user, f"content {content}", content, _may_be_made_again)
            if first and not first.answer:
                raise submissions.already_stored()
        except (ServiceError, Error) as error:
            if refusal := answer_to(request, error):
                return refusal
            raise
        if first is None:
            return None
        messages.info(request, _("You had already sent this. It was saved the first time, and only then."))
        return HttpResponseRedirect(first.answer)

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        leads_to = response.get("Location", "")
        submissions.settle(response.status_code, leads_to, done=bool(leads_to))
        if leads_to and re.fullmatch("[0-9a-f]{1,64}", key := request.META.get(SAVED_COOKIE) or ""):
            response.set_cookie(SAVED_COOKIE, key, 60, secure=settings.SESSION_COOKIE_SECURE, samesite="Lax")
        return response


def _may_store(request: Request, view: Any) -> bool:
    """Open to those who are not logged in are the API, which has its own keys, and what only sets cookies."""
    if request.method != "POST" or not getattr(view, "login_required", True):
        return False
    is_preview = hasattr(view, "shows_previews") and (request.htmx or "preview" in request.POST)
    return not is_preview and not hasattr(view, "sets_password")


def _may_be_made_again(first: Submission) -> bool:
    """Whoever has cancelled a plan or withdrawn an entry may mean to make the same one anew."""
    made = Event.objects.filter(number=first.event or 0).first()
    if made is None or timezone.now() - first.at > SAME_CONTENT_FOR:
        return True
    later = Event.objects.filter(number__gt=made.number, plan=made.plan_id).exclude(username="")
    return (later if made.plan_id else later.filter(subject=made.subject)).exists()
