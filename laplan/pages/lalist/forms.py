from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from laplan.operations.models import Direction
from laplan.pages.fields import DateField, KmField, LocalDateTimeField, Segmented
from laplan.plans.network.railway import Railway


class DayForm(forms.Form):
    date = DateField(label=_("Date"))


class IssueForm(forms.Form):
    digest = forms.CharField(max_length=64)


class EntryForm(forms.Form):
    text = forms.CharField(
        label=_("Announcement"),
        help_text=_("It stands in the speed column. Other texts than the usual three need approval."),
        widget=forms.TextInput({"list": "usual-entries", "autocomplete": "off"}),
    )
    line = forms.ChoiceField(label=_("Line"))
    track = forms.CharField(label=_("Track"), required=False)
    direction = forms.ChoiceField(
        label=_("Direction"), choices=Direction.choices, initial=Direction.BOTH, widget=Segmented
    )
    from_m = KmField(label=_("From km"))
    to_m = KmField(label=_("To km"))
    starts = LocalDateTimeField(label=_("Starts"))
    ends = LocalDateTimeField(label=_("Ends"), required=False)
    cause = forms.CharField(label=_("Cause"), help_text=_("Such as the number of the possession's circular."))

    def __init__(self, data: Any, *, railway: Railway, **options: Any) -> None:
        super().__init__(data, **options)
        lines = [(line, f"{line} {name}") for line, name in railway.line_names.items()]
        self.fields["line"].choices = lines  # type: ignore[attr-defined]


class WithdrawalForm(forms.Form):
    reason = forms.CharField(label=_("Reason"))
