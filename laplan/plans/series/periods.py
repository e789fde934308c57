"""A period moved to other nights, at the same times on the clock. A night goes by the day that it starts."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from laplan.errors import Invalid
from laplan.plans.calculation.new_conditions import NewCondition
from laplan.plans.inputs import check_period

MOST_NIGHTS = 60

Period = tuple[datetime, datetime]


def periods_on(starts: datetime, ends: datetime | None, nights: Collection[date]) -> dict[date, Period]:
    """In order. No two may meet, since each is lifted before the next is established."""
    if ends is None:
        raise Invalid("invalid_request", _("A plan that is repeated needs an end."), field="ends")
    check_period(starts, ends)
    if not 1 <= len(set(nights)) <= MOST_NIGHTS:
        message = _("Choose from 1 to %(count)s nights.") % {"count": MOST_NIGHTS}
        raise Invalid("invalid_request", message, field="nights")
    first = timezone.localdate(starts)
    periods = {day: (moved(starts, first, day), moved(ends, first, day)) for day in sorted(nights)}
    for (day, (_starts, over)), (next_day, (begins, _ends)) in pairwise(periods.items()):
        if begins <= over:
            message = _(
                "The period that starts on %(day)s is not over when the next starts on %(next)s. "
                "Give the start and the end of the first night alone."
            )
            days = {"day": date_format(day), "next": date_format(next_day)}
            raise Invalid("nights_overlap", message % days, field="nights")
    return periods


def on_nights(conditions: Sequence[NewCondition], nights: Collection[date]) -> list[list[NewCondition]]:
    """For each night, the conditions moved by the same number of days."""
    if not conditions:
        raise Invalid("invalid_request", _("Give at least one La."), field="conditions")
    starts, ends = min(each.starts for each in conditions), [each.ends for each in conditions if each.ends]
    days = periods_on(starts, max(ends) if len(ends) == len(conditions) else None, nights)
    first = timezone.localdate(starts)
    return [
        [
            replace(
                each, starts=moved(each.starts, first, day), ends=each.ends and moved(each.ends, first, day)
            )
            for each in conditions
        ]
        for day in days
    ]


def moved(moment: datetime, first: date, night: date) -> datetime:
    """From the first night to another. A time that does not exist there, or exists twice, is not guessed."""
    if night == first:
        return moment.astimezone(UTC)
    clock = timezone.localtime(moment) + (night - first)
    if clock.replace(fold=0).utcoffset() != clock.replace(fold=1).utcoffset():
        message = _(
            "The clocks change on the night of %(day)s, so %(time)s does not exist or comes twice. "
            "Leave that night out, and copy the plan for it."
        )
        values = {"day": date_format(night), "time": date_format(clock, "TIME_FORMAT")}
        raise Invalid("clocks_change", message % values, field="nights")
    return clock.astimezone(UTC)


def clock_change(starts: datetime, ends: datetime | None) -> timedelta:
    """How much longer the period is than the clock makes it."""
    before, after = (timezone.localtime(each).utcoffset() or timedelta() for each in (starts, ends or starts))
    return before - after
