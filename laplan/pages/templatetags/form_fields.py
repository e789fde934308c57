"""Takes the place of Django's `{% csrf_token %}`, so that no form can lack its hidden fields."""

import secrets

from django import template
from django.template.defaulttags import CsrfTokenNode
from django.utils.html import format_html_join

from laplan.pages.guards import SEEN_FIELD
from laplan.pages.once import KEY_FIELD

register = template.Library()

HIDDEN = '<input type="hidden" name="{}" value="{}">'


@register.simple_tag(takes_context=True)
def csrf_token(context: template.Context) -> str:
    """The CSRF token, the form's key, and the event that it was opened on."""
    fields: dict[str, object] = {KEY_FIELD: secrets.token_hex(12)}
    if (shown := getattr(context.get("request"), "shown_event", None)) is not None:
        fields[SEEN_FIELD] = shown
    return CsrfTokenNode().render(context) + format_html_join("", HIDDEN, fields.items())
