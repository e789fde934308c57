"""The small forms around a plan. The services check what the texts say."""

from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from laplan.pages.fields import LocalDateTimeField
from laplan.plans.models import PlanType, Resolution, State
from laplan.plans.record.ledger import optional_stamp
from laplan.plans.search import OPEN
from stations.limits import NAME_LENGTH

MOST_NAMES = 500


class TextField(forms.CharField):
    def __init__(self, label: Any, rows: int = 2, **options: Any) -> None:
        super().__init__(label=label, widget=forms.Textarea({"rows": rows}), **options)

    def to_python(self, value: Any) -> str:
        """Browsers send each line break as two characters, which would change a text that was left alone."""
        return (super().to_python(value) or "").replace("\r\n", "\n")


class SometimesNeeded(TextField):
    """It is not labelled as optional. Its help says when the service asks for it."""

    is_sometimes_needed = True

    def __init__(self, label: Any, help_text: Any, rows: int = 2) -> None:
        super().__init__(label, rows, required=False, help_text=help_text)


class Names(forms.Field):
    """Any number of ticked names. Whether they exist is for the service to say."""

    widget = forms.CheckboxSelectMultiple

    def __init__(self, **options: Any) -> None:
        super().__init__(required=False, **options)

    def to_python(self, value: Any) -> list[str]:
        names = list(dict.fromkeys(str(name) for name in value or () if name))
        if len(names) > MOST_NAMES:
            raise ValidationError(_("Choose fewer at a time."), code="too_many")
        if any(len(name) > NAME_LENGTH for name in names):
            message = _("A name has more than %(count)d characters.")
            raise ValidationError(message, code="too_long", params={"count": NAME_LENGTH})
        return names

    def prepare_value(self, value: Any) -> Any:
        """What is too long for a name was never ticked, and gets no box."""
        return value and [name for name in value if len(str(name)) <= NAME_LENGTH]


class ReasonForm(forms.Form):
    reason = TextField(_("Reason"), rows=3)


class LiftForm(forms.Form):
    condition = Names(label=_("La to lift"))
    restore = Names(label=_("Groups to restore"))

    def clean_condition(self) -> list[int]:
        names = self.cleaned_data["condition"]
        if not all(name.isascii() and name.isdigit() and len(name) < 19 for name in names):
            raise ValidationError(_("A La is named by its number."), code="invalid")
        return [int(name) for name in names]


class LiftingTimeForm(forms.Form):
    """The time follows what is proposed for the ticked La, until the planner gives another."""

    not_before = LocalDateTimeField(
        label=_("No group is raised before"),
        required=False,
        help_text=_("The end of the La is proposed. Empty means now."),
    )
    proposed = forms.DateTimeField(required=False, widget=forms.HiddenInput)

    @classmethod
    def showing(cls, time: datetime | None, proposed: datetime | None) -> "LiftingTimeForm":
        return cls(initial={"not_before": time, "proposed": optional_stamp(proposed)})

    def shows(self, time: datetime | None) -> bool:
        """The field has no seconds, but a time that was left alone keeps its own."""
        return self.cleaned_data["not_before"] == (time and time.replace(second=0, microsecond=0))


class CauseForm(forms.Form):
    cause = TextField(_("Why did the group stand so?"), rows=3)
    resolution = forms.ChoiceField(
        label=_("What is to happen?"), widget=forms.RadioSelect, choices=Resolution.choices
    )

    def for_a_group_put_back(self) -> None:
        """There is nothing left to decide."""
        self.fields["resolution"].widget = forms.HiddenInput()
        self.initial = {**self.initial, "resolution": Resolution.GO_BACK}


class PeriodForm(forms.Form):
    starts = LocalDateTimeField(label=_("Starts"))
    ends = LocalDateTimeField(label=_("Ends"), required=False)
    reason = TextField(_("Reason"))


class FilterForm(forms.Form):
    q = forms.CharField(label=_("Number or cause"), required=False, max_length=200)
    state = forms.ChoiceField(
        label=_("State"), required=False, choices=[("", _("All")), (OPEN, _("All open")), *State.choices]
    )
    type = forms.ChoiceField(label=_("Type"), required=False, choices=[("", _("All")), *PlanType.choices])
    mine = forms.BooleanField(label=_("Made by me"), required=False)
