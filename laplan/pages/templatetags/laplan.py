"""Numbers, times, badges and switch positions, as every page shows them."""

from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache

from django import template
from django.utils import formats, timezone
from django.utils.html import format_html
from django.utils.translation import gettext

from laplan.hkt.model import Message
from laplan.plans.models import State
from laplan.plans.models.conditions import la_name
from laplan.plans.status import Status

register = template.Library()
register.filter(la_name)

NOTHING = "–"

STATES = dict(State.choices)
STATUSES = dict(Status.choices)


@register.filter
def km(metres: int | str | None) -> str:
    """Whole metres as km with three decimals."""
    if metres is None or metres == "":
        return NOTHING
    return number(Decimal(metres) / 1000, 3)


@register.filter
def number(value: float | Decimal | str | None, decimals: int = 0) -> str:
    if value is None or value == "":
        return NOTHING
    return f"{Decimal(value):.{decimals}f}".replace(".", formats.get_format("DECIMAL_SEPARATOR"))


def _local(value: date | None, format_name: str) -> str:
    if not value:
        return NOTHING
    if isinstance(value, datetime) and timezone.is_aware(value):
        value = timezone.localtime(value)
    return formats.date_format(value, format_name)


@register.filter
def when(value: datetime | None) -> str:
    return _local(value, "DATETIME_FORMAT")


@register.filter
def day(value: date | None) -> str:
    return _local(value, "DATE_FORMAT")


@register.filter
def clock(value: datetime | None) -> str:
    return _local(value, "TIME_FORMAT")


@register.filter
def message(value: Message) -> str:
    return gettext(value.text) % value.values


@register.filter
@lru_cache(maxsize=32)
def position(value: str | None) -> str:
    if not value:
        return NOTHING
    return format_html('<span class="position position-{}">{}</span>', value.lower(), value)


@register.simple_tag
def badge(kind: str, text: object) -> str:
    return format_html('<span class="badge {}">{}</span>', kind, text)


@register.filter
def state_badge(state: str) -> str:
    return badge(f"is-{state}", STATES.get(state, state))


@register.filter
def status_badge(status: str) -> str:
    return badge(f"is-{status}", STATUSES.get(status, status))
