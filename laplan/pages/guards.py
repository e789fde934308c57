"""Middleware that turns away what no view should see."""

import re
from collections.abc import Callable
from tempfile import SpooledTemporaryFile
from typing import Any, BinaryIO, cast

from django.conf import settings
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils.cache import patch_cache_control
from django.utils.deprecation import MiddlewareMixin
from django.utils.translation import gettext as _

from laplan.accounts.sessions import lacks_passkey
from laplan.accounts.tokens import user_for_token
from laplan.pages.common import Request
from laplan.pages.errors import answer_to, error_response, is_api, wants_json
from laplan.plans.record import ledger

MEGABYTE = 1024 * 1024
LONGEST_ADDRESS = 8192
"""A page repeats its query in its links, and not every server sets a limit."""
SEEN_FIELD = "seen_event"
BEFORE_PASSKEY = ("accounts:second_factor", "accounts:add_passkey", "accounts:sso_ask")
OWN_ACCOUNT = (
    "home",
    "accounts:profile",
    "accounts:password",
    "accounts:tokens",
    "accounts:revoke_token",
    "accounts:passkeys",
    "accounts:sso_connect",
    *BEFORE_PASSKEY,
)


class RequestGuard(MiddlewareMixin):
    """Stands before the CSRF check, which reads the body."""

    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        address = request.path + request.META.get("QUERY_STRING", "")
        if len(address) > LONGEST_ADDRESS and not is_api(request):
            message = _("The address is too long. Go back, and search for less or choose fewer at a time.")
            return error_response(request, 414, "too_long", message)
        limit = _size_limit(request)
        if "chunked" in request.headers.get("Transfer-Encoding", "").lower():
            _take_in_chunks(request, limit)
        length = request.META.get("CONTENT_LENGTH") or "0"
        if str(length).isdecimal() and int(length) > limit:
            message = _("At most %(size)d MB can be sent here. Go back and send less.")
            return error_response(request, 413, "too_large", message % {"size": limit // MEGABYTE})
        # PostgreSQL can neither store nor search for NUL. The API's serializers check its bodies.
        if "\0" in request.path or _has_nul(request.GET) or (not is_api(request) and _has_nul(request.POST)):
            message = _(
                "The text holds an invisible NUL character. Go back and type it instead of pasting it."
            )
            return error_response(request, 400, "nul_character", message)
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return answer_to(request, error)

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        if "Cache-Control" not in response:
            patch_cache_control(response, private=True, no_cache=True)
        return response


def _size_limit(request: HttpRequest) -> int:
    """Only someone who is logged in, or has a token, may upload."""
    match = request.resolver_match
    place = (match.view_name if is_api(request) else match.namespace) if match else ""
    secret = request.headers.get("Authorization", "").rpartition(" ")[2]
    if place in settings.REQUEST_LIMITS and (request.user.is_authenticated or user_for_token(secret)):
        return settings.REQUEST_LIMITS[place]
    return settings.DATA_UPLOAD_MAX_MEMORY_SIZE


def _take_in_chunks(request: HttpRequest, limit: int) -> None:
    """Django reads no body that has no length. This reads it, up to one piece beyond the limit."""
    if not request.META.get("CONTENT_LENGTH") and request.META.get("wsgi.input_terminated"):
        body = SpooledTemporaryFile(MEGABYTE)  # noqa: SIM115  It lives as long as the request.
        while body.tell() <= limit and (piece := request.META["wsgi.input"].read(MEGABYTE // 16)):
            body.write(piece)
        request.META["CONTENT_LENGTH"] = str(body.tell())
        body.seek(0)
        request._stream = cast(BinaryIO, body)


def _has_nul(data: QueryDict) -> bool:
    return any("\0" in text for name, values in data.lists() for text in (name, *values))


class OpenedOn(MiddlewareMixin):
    """Notes the newest event before the view reads anything, so a form never claims more than it shows."""

    def process_view(self, request: Request, view: Any, *arguments: Any) -> HttpResponse | None:
        if not getattr(view, "login_required", True):
            return None
        sent = request.POST.get(SEEN_FIELD)
        if sent and not re.fullmatch("[0-9]{1,18}", sent):
            return error_response(request, 400, "bad_request", _("The form is incomplete. Reload the page."))
        request.seen_event = int(sent) if sent else None
        request.shown_event = int(sent) if sent else ledger.last_link()[0]
        return None


class LoginRequired(LoginRequiredMiddleware):
    def process_view(self, request: Any, view_func: Callable[..., Any], *arguments: Any) -> Any:
        """Someone without a role gets no further than their own account."""
        if refusal := super().process_view(request, view_func, *arguments):
            return refusal
        if not getattr(view_func, "login_required", True):
            return None
        if lacks_passkey(request) and request.resolver_match.view_name not in BEFORE_PASSKEY:
            return self.handle_no_permission(request, view_func)
        if request.resolver_match.view_name in OWN_ACCOUNT or request.user.roles:
            return None
        return error_response(
            request, 403, "no_role", _("You have no role yet. Ask an administrator for one.")
        )

    def handle_no_permission(self, request: HttpRequest, view_func: Callable[..., Any]) -> Any:
        """A script would take the login page for its answer."""
        if wants_json(request) or ("HX-Request" in request.headers):
            return error_response(request, 401, "not_authenticated", _("Log in first."))
        if request.user.is_authenticated:
            return redirect_to_login(request.get_full_path(), "accounts:second_factor")
        return super().handle_no_permission(request, view_func)
