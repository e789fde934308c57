"""Stored texts and routes' names. A filter's argument is the moment or the revision that names the routes."""

from collections.abc import Iterable

from django import template
from django.utils.html import format_html, format_html_join

from laplan.plans.network.route_wording import AsOf, name_of, say_as_of

register = template.Library()
register.filter("say", say_as_of)


@register.filter
def route(route_id: str, as_of: AsOf = None) -> str:
    name = name_of(route_id, as_of)
    return format_html('{} <span class="route-id">{}</span>', name, route_id) if name else route_id


@register.filter
def route_list(route_ids: Iterable[str], as_of: AsOf = None) -> str:
    items = format_html_join("", "<li>{}</li>", ((route(each, as_of),) for each in route_ids))
    return format_html('<ul class="route-list">{}</ul>', items)
