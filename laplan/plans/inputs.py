"""Checks on what people type, shared by the services."""

import re
from datetime import datetime

from django.utils.translation import gettext as _

from laplan.errors import Invalid
from laplan.hkt.model import Position

LONGEST_TEXT = 1000
UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def clean_text(value: str, field: str, *, missing: str | None = None) -> str:
    """The trimmed text. With `missing`, an empty one is refused in those words."""
    value = value.strip()
    if missing and not value:
        raise Invalid("invalid_request", missing, field=field)
    if len(value) > LONGEST_TEXT:
        message = _("The text may have at most %(count)s characters.") % {"count": LONGEST_TEXT}
        raise Invalid("invalid_request", message, field=field)
    if UNPRINTABLE.search(value):
        raise Invalid("invalid_request", _("The text holds a control character. Remove it."), field=field)
    return value


def clean_position(value: str, field: str) -> Position:
    try:
        return Position(value)
    except ValueError:
        message = _("A position is one of %(positions)s.") % {"positions": ", ".join(Position)}
        raise Invalid("invalid_request", message, field=field) from None


def check_year(moment: datetime | None, field: str) -> None:
    if moment is not None and not 1970 < moment.year < 2200:
        raise Invalid("invalid_request", _("The year must lie between 1971 and 2199."), field=field)


def check_period(starts: datetime, ends: datetime | None) -> None:
    check_year(starts, "starts")
    check_year(ends, "ends")
    if ends is not None and ends.timestamp() <= starts.timestamp():
        raise Invalid("invalid_request", _("The period must end after it starts."), field="ends")
