"""Small templates that are drawn once, and kept under all that they show."""

from collections.abc import Hashable
from functools import lru_cache

from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import get_language


def fragment(template: str, **context: Hashable) -> SafeString:
    """The template sees these values and no request. Give no model: it equals itself after a change."""
    return _rendered(template, get_language(), **context)


@lru_cache(maxsize=2048, typed=True)
def _rendered(template: str, _language: str, **context: Hashable) -> SafeString:
    return render_to_string(template, context)
