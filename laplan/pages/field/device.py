"""What lets a technician's device work without a connection."""

import json
from typing import Any

from django.conf import settings
from django.contrib.messages import get_messages
from django.http import HttpResponse
from django.shortcuts import render
from django.templatetags.static import static
from django.urls import reverse
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from laplan.accounts.models import Role
from laplan.pages.common import Request

STATIC = settings.ASSET_DIR / "static"
ASSETS = (
    "django_htmx/htmx-2.min.js",
    "fonts/ibm-plex-sans.woff2",
    "icons/laplan.svg",
    "js/laplan.js",
    "js/typed.js",
    *sorted(
        path.relative_to(STATIC).as_posix()
        for pattern in ("css/*.css", "js/field/*.js")
        for path in STATIC.glob(pattern)
    ),
)


def is_for_storing(request: Request) -> bool:
    """The service worker asks for it, and nobody is looking."""
    return "X-For-Storing" in request.headers


def render_for_device(request: Request, template: str, context: dict[str, Any]) -> HttpResponse:
    """Render a page that the service worker may keep. One with a passing message on it is not kept.

    A page that is fetched only to be stored leaves the messages for the next that is shown.
    """
    unseen = is_for_storing(request)
    keep = request.user.has_role(Role.TECHNICIAN) and (unseen or not get_messages(request))
    response = render(request, template, {**context, "messages": ()} if unseen else context)
    if keep:
        response["X-Keep-On-Device"] = str(request.user.pk)
        response["X-Shown-Event"] = str(request.shown_event)
    return response


@require_safe
def device(request: Request) -> HttpResponse:
    """The pages and reports that the device holds. It also stands in for a page that is not stored."""
    return render_for_device(request, "field/device.html", {})


@require_safe
@cache_control(no_cache=True)
def service_worker(request: Request) -> HttpResponse:
    """Served from the root so that it covers every page. It changes, and so is renewed, with any asset."""
    setup = {
        "assets": [static(name) for name in ASSETS],
        "device": reverse("field:device"),
        "waiting": reverse("field:waiting"),
    }
    source = (STATIC / "js/field/worker.js").read_text(encoding="utf-8")
    return HttpResponse(f"const SETUP = {json.dumps(setup)};\n{source}", content_type="text/javascript")
