"""Likely slips in a km or a period, told while they are typed. A correction is offered, and never made."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from laplan.errors import Invalid
from laplan.pages.common import Request
from laplan.pages.fields import LocalDateTimeField
from laplan.pages.templatetags.laplan import when
from laplan.plans.inputs import check_period

DAY = timedelta(days=1)
HALF_A_YEAR = 183 * DAY
FAR_AHEAD = 366 * DAY


@dataclass(frozen=True)
class Slip:
    text: str
    refused: bool = False
    """The form cannot be saved like this."""
    offer: str = ""
    """What was probably meant, in words."""
    fix: Mapping[str, str] = field(default_factory=dict)
    """The same, as the values of fields."""


def field_slips(form: forms.Form, *names: str) -> Iterator[Slip]:
    """What is wrong with what was typed. What is still empty is no slip."""
    for name in names:
        for error, message in zip(form.errors.as_data().get(name, ()), form[name].errors, strict=True):
            if error.code != "required":
                meant = str((error.params or {}).get("meant", ""))
                yield Slip(f"{form[name].label}: {message}", True, meant, {name: meant})


def period_slips(
    starts: datetime | None, ends: datetime | None, now: datetime, *, begun: bool = False
) -> Iterator[Slip]:
    """What has `begun` is expected to start in the past."""
    if starts is None:
        return
    try:
        check_period(starts, ends)
    except Invalid as refusal:
        later = (_moved(ends, days=1), _moved(ends, years=1)) if ends else ()
        meant = next((each for each in later if each and starts < each < starts + HALF_A_YEAR), None)
        yield _slip(refusal.message, refused=True, ends=meant)
        return
    next_year = _moved(starts, years=1)
    if begun or not (next_year and now < next_year < now + HALF_A_YEAR):
        next_year = None
    if ends and ends <= now:
        end = _moved(ends, years=1) if next_year or begun else None
        words = _("The period is over already: it ended %(time)s. Check the date and the year.")
        likely = end and now < end and (next_year or end < now + HALF_A_YEAR)
        yield _slip(words % {"time": when(ends)}, starts=next_year, ends=end if likely else None)
    elif starts < now - DAY and not begun:
        words = _("The start, %(time)s, has passed, so it applies at once. Check the date and the year.")
        fits = next_year and (ends is None or next_year < ends)
        yield _slip(words % {"time": when(starts)}, starts=next_year if fits else None)
    elif starts > now + FAR_AHEAD:
        yield Slip(_("The start is more than a year away. Check the year."))


def _moved(moment: datetime, *, days: int = 0, years: int = 0) -> datetime | None:
    """The same time on the clock. 29 February has no next year."""
    local = timezone.localtime(moment)
    try:
        return local.replace(year=local.year + years) + days * DAY
    except ValueError:
        return None


def _slip(text: str, *, refused: bool = False, **meant: datetime | None) -> Slip:
    times = {name: moment for name, moment in meant.items() if moment}
    fix = {name: f"{moment:%Y-%m-%dT%H:%M}" for name, moment in times.items()}
    return Slip(text, refused, " – ".join(map(when, times.values())), fix)


class _Period(forms.Form):
    starts = LocalDateTimeField(required=False)
    ends = LocalDateTimeField(required=False)


@require_safe
def period(request: Request) -> HttpResponse:
    """For a form that has a period, and no result of its own to show the slips with."""
    form = _Period(request.GET)
    form.is_valid()
    typed = form.cleaned_data
    slips = period_slips(typed.get("starts"), typed.get("ends"), timezone.now(), begun="begun" in request.GET)
    return render(request, "parts/slips.html", {"slips": list(slips)})
