from datetime import date, datetime
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from laplan.errors import Invalid
from laplan.pages.fields import DateField, KmField, LocalDateTimeField
from laplan.plans.inputs import LONGEST_TEXT
from laplan.plans.models import PlanType, State

MOST_IDS = 500
ALL = [("", _("All"))]


def listed_ids(data: QueryDict) -> list[str]:
    """The rows that an acknowledging button names."""
    ids = [each for listed in data.getlist("ids") for each in listed.split()]
    if len(ids) > MOST_IDS or not all(each.isascii() and each.isdecimal() and len(each) < 16 for each in ids):
        raise Invalid("invalid_request", _("Choose the notifications from the list."))
    return ids


class ClosingForm(forms.Form):
    note = forms.CharField(label=_("What was done?"), max_length=LONGEST_TEXT)


class SearchForm(forms.Form):
    words = forms.CharField(label=_("Plan, La, cause or relay group"), required=False, max_length=200)
    line = forms.ChoiceField(label=_("Line"), required=False)
    m = KmField(label=_("At km"), required=False)
    type = forms.ChoiceField(label=_("Type"), required=False, choices=[*ALL, *PlanType.choices])
    state = forms.ChoiceField(label=_("State"), required=False, choices=[*ALL, *State.choices])
    first_day = DateField(label=_("From"), required=False)
    last_day = DateField(label=_("To"), required=False)

    def __init__(self, data: Any, lines: dict[str, str]) -> None:
        super().__init__(data)
        self.fields["line"].choices = [*ALL, *((line, f"{line} {name}") for line, name in lines.items())]  # type: ignore[attr-defined]

    def clean(self) -> None:
        days: dict[str, date | None] = {
            name: self.cleaned_data.get(name) for name in ("first_day", "last_day")
        }
        for name, day in days.items():
            if day and not 1970 < day.year < 2200:
                self.add_error(name, _("The year must lie between 1971 and 2199."))
        first, last = days.values()
        if first and last and last < first:
            self.add_error("last_day", _("The period must end after it starts."))


class MomentForm(forms.Form):
    at = LocalDateTimeField(label=_("Date and time"))

    def clean_at(self) -> datetime:
        if self.cleaned_data["at"] > timezone.now():
            raise forms.ValidationError(_("That time has not come yet. Choose one in the past."))
        return self.cleaned_data["at"]
