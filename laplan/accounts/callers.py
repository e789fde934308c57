"""Where a password comes from, and whether that browser has given the right one before."""

import ipaddress
import re
import secrets
from collections.abc import Callable
from contextvars import ContextVar
from datetime import timedelta

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from laplan.accounts import tokens
from laplan.accounts.models import User

DEVICE_COOKIE = "laplan_device"
DEVICE_AGE = timedelta(days=365)
PEOPLE_PER_DEVICE = 40
LOGGED_IN = "logged in"
WITH_PORT = re.compile(r"^(?:\[(.+)\]|([\d.]+))(?::\d+)?$")

_request: ContextVar[HttpRequest | None] = ContextVar("request", default=None)


def note_caller(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware. Spares every service that takes a password from taking the request too."""

    def middleware(request: HttpRequest) -> HttpResponse:
        before = _request.set(request)
        try:
            return get_response(request)
        finally:
            _request.reset(before)

    return middleware


def address() -> str:
    """Anyone can send X-Forwarded-For, so only what our own proxies added to it is believed."""
    request = _request.get()
    if request is None:
        return "local"
    forwarded = request.headers.get("X-Forwarded-For", "")
    hops = [*filter(None, forwarded.split(",")), request.META.get("REMOTE_ADDR", "")]
    hop = hops[-1 - min(settings.TRUSTED_PROXIES, len(hops) - 1)].strip()
    try:
        client = ipaddress.ip_address(WITH_PORT.sub(r"\1\2", hop))
    except ValueError:
        return "unknown"
    if isinstance(client, ipaddress.IPv6Address):
        # One subscriber has a whole /64.
        return str(client.ipv4_mapped or ipaddress.IPv6Network((int(client), 64), strict=False))
    return str(client)


def standing(user: User) -> str:
    """What shows that the caller has known this person's password. Empty for a stranger."""
    request = _request.get()
    if request is None:
        return ""
    device, people = _device(request)
    if str(user.pk) in people:
        return f"device {device}"
    bearer = tokens.user_for_token(request.headers.get("Authorization", "").rpartition(" ")[2])
    return LOGGED_IN if user in (request.user, bearer) else ""


def remember_device(request: HttpRequest, response: HttpResponse, user: User) -> None:
    device, people = _device(request)
    people = list(dict.fromkeys([str(user.pk), *people]))[:PEOPLE_PER_DEVICE]
    response.set_signed_cookie(
        DEVICE_COOKIE,
        ".".join([device or secrets.token_hex(12), *people]),
        max_age=DEVICE_AGE,
        httponly=True,
        samesite="Lax",
        secure=settings.SESSION_COOKIE_SECURE,
    )


def _device(request: HttpRequest) -> tuple[str, list[str]]:
    cookie = request.get_signed_cookie(DEVICE_COOKIE, default="", max_age=DEVICE_AGE) or ""
    device, *people = cookie.split(".")
    return device, people
