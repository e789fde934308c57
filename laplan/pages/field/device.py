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

ASSETS = (
    "css/laplan.css",
    "css/field.css",
    "css/testing.css",
    "django_htmx/htmx-2.min.js",
    "fonts/ibm-plex-sans.woff2",
    "icons/laplan.svg",
    "js/laplan.js",
    "js/field/outbox.js",
    "js/field/device.js",
    "js/field/switches.js",
    "js/field/second-look.js",
    "js/field/position.js",
    "js/field/readings.js",
    "js/field/work.js",
)


def render_for_device(request: Request, template: str, context: dict[str, Any]) -> HttpResponse:
    """Render a page that the service worker may keep. One with a passing message on it is not kept."""
    keep = request.user.has_role(Role.TECHNICIAN) and not get_messages(request)
    response = render(request, template, context)
    if keep:
        response["X-Keep-On-Device"] = str(request.user.pk)
    return response


@require_safe
def device(request: Request) -> HttpResponse:
    """The pages and reports that the device holds. It also stands in for a page that is not stored."""
    return render_for_device(request, "field/device.html", {})


@require_safe
@cache_control(no_cache=True)
def service_worker(request: Request) -> HttpResponse:
    """Served from the root so that it covers every page. It changes, and so is renewed, with any asset."""
    setup = {"assets": [static(name) for name in ASSETS], "device": reverse("field:device")}
    source = (settings.ASSET_DIR / "static/js/field/worker.js").read_text(encoding="utf-8")
    return HttpResponse(f"const SETUP = {json.dumps(setup)};\n{source}", content_type="text/javascript")
