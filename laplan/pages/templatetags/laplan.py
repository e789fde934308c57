"""Numbers, times, badges and switch positions, as every page shows them."""

from datetime import date, datetime
from decimal import Decimal

from django import template
from django.utils import formats, timezone
from django.utils.html import format_html
from django.utils.translation import gettext, pgettext_lazy

from laplan.hkt.model import Message

register = template.Library()

NOTHING = "–"

STATES = {
    "draft": pgettext_lazy("plan state", "Draft"),
    "awaiting_validation": pgettext_lazy("plan state", "Awaiting validation"),
    "ready": pgettext_lazy("plan state", "Ready to switch"),
    "switching": pgettext_lazy("plan state", "Being switched"),
    "awaiting_test": pgettext_lazy("plan state", "Awaiting test"),
    "accepted": pgettext_lazy("plan state", "Accepted"),
    "replaced": pgettext_lazy("plan state", "Replaced"),
    "cancelled": pgettext_lazy("plan state", "Cancelled"),
}
STATUSES = {
    "planned": pgettext_lazy("La status", "Planned"),
    "switching": pgettext_lazy("La status", "Being switched"),
    "untested": pgettext_lazy("La status", "Untested"),
    "secured": pgettext_lazy("La status", "Secured"),
    "overdue": pgettext_lazy("La status", "Overdue"),
    "lifting": pgettext_lazy("La status", "Being lifted"),
    "lifted": pgettext_lazy("La status", "Lifted"),
    "unprotected": pgettext_lazy("La status", "Unprotected"),
}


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
