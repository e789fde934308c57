"""Stored falls as they are said: with the norm's sign, except to a program."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from typing import Any

from django.utils import formats
from django.utils.translation import gettext_noop

from laplan.hkt.falls import TOO_STEEP_FOR_A, TOO_STEEP_FOR_TABLE
from stations.fall_sign import as_read

REWORDED = {
    TOO_STEEP_FOR_A: gettext_noop(
        "Line %(line)s, track %(track)s has a fall of %(fall)s ‰ between km %(from_km)s and %(to_km)s, and "
        "type A holds only to %(limit_fall)s ‰ (table 11.2-1). Use type B or C with a braking table that "
        "covers this fall."
    ),
    TOO_STEEP_FOR_TABLE: gettext_noop(
        "Line %(line)s, track %(track)s has a fall of %(fall)s ‰ between km %(from_km)s and %(to_km)s, and "
        "the braking table stops at %(limit_fall)s ‰. Check the gradient, or extend the table."
    ),
    (
        "Route %(route)s falls %(fall)s ‰ between km %(from_km)s and %(to_km)s on line %(line)s, "
        "track %(track)s. The distances hold only to %(limit_fall)s ‰ (§%(paragraph)s)."
    ): gettext_noop(
        "Route %(route)s has a fall of %(fall)s ‰ between km %(from_km)s and %(to_km)s on line %(line)s, "
        "track %(track)s. The distances hold only to %(limit_fall)s ‰ (§%(paragraph)s)."
    ),
    "The register lacks gradients before La no. %(id)s. Type A assumes a fall of at most 27.5 ‰.": (
        gettext_noop(
            "The register lacks gradients before La no. %(id)s. Type A assumes no fall steeper than −27.5 ‰."
        )
    ),
}
"""A stored template whose words hold the sign → the one that is said instead."""

_as_stored: ContextVar[bool] = ContextVar("falls_as_stored", default=False)


@contextmanager
def falls_said(*, as_stored: bool) -> Iterator[None]:
    before = _as_stored.set(as_stored)
    try:
        yield
    finally:
        _as_stored.reset(before)


def with_falls(template: str, values: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """A value is a fall if its name ends in `fall`."""
    if _as_stored.get():
        return template, values
    falls = {name: as_read(str(value)) for name, value in values.items() if name.endswith("fall")}
    return REWORDED.get(template, template), values | falls


def fall_in_words(stored: Decimal | None) -> str:
    """For a table or a chart."""
    return "" if stored is None else as_read(stored).replace(".", formats.get_format("DECIMAL_SEPARATOR"))
