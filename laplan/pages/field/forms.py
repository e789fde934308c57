from datetime import datetime, timedelta
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.pages.fields import SignatureForm
from laplan.plans.inputs import UNPRINTABLE
from laplan.plans.models import Plan

LONGEST_WAIT = timedelta(days=3650)


class QueuedForm(forms.Form):
    """What all that comes from a device's queue has."""

    key = forms.CharField()
    user = forms.IntegerField()
    age = forms.FloatField(
        required=False, help_text="Seconds since it was made: a device's clock may be wrong."
    )

    def made_at(self) -> datetime | None:
        age = self.cleaned_data["age"]
        if age is None:
            return None
        return timezone.now() - timedelta(seconds=min(max(age, 0), LONGEST_WAIT.total_seconds()))


class ReportForm(QueuedForm):
    """One report on a relay group. The service checks what the values mean."""

    kind = forms.CharField()
    plan = forms.ModelChoiceField(Plan.objects.all(), required=False)
    relay_group = forms.CharField()
    position = forms.CharField()
    labelled = forms.BooleanField(required=False)
    logged = forms.BooleanField(required=False)
    remark = forms.CharField(required=False)
    confirmed_by_phone = forms.BooleanField(required=False)
    correction = forms.BooleanField(required=False)
    device = forms.CharField(required=False)
    sequence = forms.IntegerField(required=False)
    seen_event = forms.IntegerField(required=False)

    def clean_remark(self) -> str:
        """A stray character must not cost a report that was made hours ago."""
        return UNPRINTABLE.sub(" ", self.cleaned_data["remark"])


class SwitchingSignatureForm(SignatureForm):
    """With a tick for each relay house where a replaced plan's copy is to be taken down (§14)."""

    def __init__(self, *args: Any, old_copies: dict[str, str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.houses = list(old_copies)
        for number, name in enumerate(old_copies.values()):
            self.fields[f"copy_{number}"] = forms.BooleanField(
                label=_("The old plan's copy is taken down in %(house)s") % {"house": name},
                required=False,
            )

    def copies(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith("copy_")]

    def copies_taken_down(self) -> list[str]:
        return [house for number, house in enumerate(self.houses) if self.cleaned_data[f"copy_{number}"]]
