"""Rendered parts that the process keeps until the record changes or the minute turns."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.core.cache import cache
from django.middleware.csrf import get_token
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import get_language

from laplan.pages.common import Request, current_revision
from laplan.plans.record.ledger import digest_of, last_link

TOKEN_FIELD = '<input type="hidden" name="csrfmiddlewaretoken" value="{}">'
NO_TOKEN = "kept"


def kept(
    request: Request, template: str, reader: object, context: Callable[[datetime], dict[str, Any]]
) -> SafeString:
    """`reader` is JSON for all that the part takes from the request; each has one place in the cache.

    The last event is read before the data, so a part is never older than the version that it is kept as.
    """
    now, revision = timezone.now(), current_revision(request)
    number, last_event = last_link()
    version = (last_event, revision.uid if revision else None, now.replace(second=0, microsecond=0))
    key = digest_of([template, get_language(), reader])
    kept_version, html = cache.get(key, (None, ""))
    if kept_version != version or number == 0:
        html = render_to_string(template, {**context(now), "csrf_token": NO_TOKEN})
        cache.set(key, (version, html))
    return mark_safe(html.replace(TOKEN_FIELD.format(NO_TOKEN), TOKEN_FIELD.format(get_token(request))))
