"""Takes the place of Django's `{% csrf_token %}`, so that no form can lack its hidden fields."""

import secrets

from django import template
from django.template.defaulttags import CsrfTokenNode
from django.utils.html import format_html

from laplan.pages.once import KEY_FIELD

register = template.Library()

HIDDEN = '<input type="hidden" name="{}" value="{}">'


@register.simple_tag(takes_context=True)
def csrf_token(context: template.Context) -> str:
    return CsrfTokenNode().render(context) + format_html(HIDDEN, KEY_FIELD, secrets.token_hex(12))
