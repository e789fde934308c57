from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from laplan.operations.locks import table
from laplan.operations.locks.table import Case, Holder
from laplan.operations.models import Branch, MissingDrive
from laplan.pages.fields import LocalDateTimeField, Segmented
from laplan.plans.network.railway import Railway
from laplan.plans.sorting import natural

OWNER_EMAIL = _("E-mail of the technical system owner")


class PointsForm(forms.Form):
    points = forms.ChoiceField(label=_("Points"))

    def __init__(self, data: Any, *, railway: Railway) -> None:
        super().__init__(data)
        names = sorted(railway.network.points, key=natural)
        choices = [("", "–"), *((name, _with_station(railway, name)) for name in names)]
        self.fields["points"].choices = choices  # type: ignore[attr-defined]


def _with_station(railway: Railway, name: str) -> str:
    row = railway.points.get(name)
    return f"{name} · {railway.station_names[row.station]}" if row else name


class LockForm(forms.Form):
    """The page shows those of the last four fields that the chosen case needs."""

    position = forms.ChoiceField(
        label=_("Locked to"), choices=[("left", _("left")), ("right", _("right"))], widget=Segmented
    )
    case = forms.ChoiceField(label=_("The work means"), choices=Case.choices, widget=forms.RadioSelect)
    drives = forms.TypedChoiceField(
        label=_("Drives"), choices=[(each, each) for each in table.DRIVES], coerce=int, widget=Segmented
    )
    locked_by = forms.CharField(label=_("Locked by"))
    locked_at = LocalDateTimeField(label=_("Locked at"), required=False, help_text=_("Empty means now."))
    technician = forms.CharField(label=_("Key held by, signalling staff"), required=False)
    stationmaster = forms.CharField(label=_("Key held by, station master"), required=False)
    branch = forms.ChoiceField(
        label=_("The points lead to"),
        choices=Branch.choices,
        required=False,
        widget=Segmented,
        help_text=_("80 km/h in the straight branch, 40 km/h in the curved one."),
    )
    owner_email = forms.EmailField(
        label=OWNER_EMAIL, required=False, help_text=_("The weekly inspection's report goes there.")
    )

    def __init__(
        self, data: Any, *, railway: Railway, points: str, position: str = "", **options: Any
    ) -> None:
        """With a `position`, the lock is one that a plan counts on."""
        super().__init__(data, **options)
        self.points, self.wanted, self.row = points, position, railway.points.get(points)
        self.station = railway.station_names[self.row.station] if self.row else ""
        drives = table.known_drives(self.row)
        last_address = MissingDrive.objects.exclude(owner_email="").values_list("owner_email", flat=True)
        self.initial = {"drives": drives, "owner_email": last_address.last(), **self.initial}
        self.fields["drives"].help_text = self._source_of(drives)
        if position:
            del self.fields["position"]
            holding = [each for each in Case.choices if each[0] != Case.TO_BE_THROWN]
            self.fields["case"].choices = holding  # type: ignore[attr-defined]

    def _source_of(self, drives: int | None) -> str:
        if self.row is None or drives is None:
            return str(_("The register does not tell how many drives these points have. Give the number."))
        if self.row.drives:
            return _("The register has %(count)s.") % {"count": drives}
        return _("Proposed from the ratio %(ratio)s (SODB §2.3). Check it.") % {"ratio": self.row.ratio}

    def clean(self) -> None:
        """Of several locks on one page, each shows its own missing answers."""
        case = self.cleaned_data.get("case")
        needed = [holder.value for holder in table.holders_in(case)] if case else []
        for name in [*needed, *(["branch"] if case == Case.NO_DRIVE else [])]:
            if name not in self.errors and not self.cleaned_data.get(name):
                self.add_error(name, self.fields[name].error_messages["required"])

    @property
    def checklist(self) -> dict[str, Any] | None:
        return checklist_of(self["case"].value(), self["drives"].value())

    def details(self) -> dict[str, Any]:
        typed = dict(self.cleaned_data)
        holders = {holder.value: typed.pop(holder) for holder in Holder}
        return {"points": self.points, "position": self.wanted, "key_holders": holders, **typed}


def checklist_of(case: object, drives: object, names: dict[str, str] | None = None) -> dict[str, Any] | None:
    """What `locks/checklist.html` shows, once both case and drives are chosen."""
    if case not in Case.values or str(drives) not in map(str, table.DRIVES):
        return None
    items = table.checklist(str(case), int(str(drives)))
    return {
        "items": [
            (item, [(holder.label, (names or {}).get(holder)) for holder in item.holders]) for item in items
        ],
        "bolts": sum(item.bolts for item in items),
        "padlocks": sum(item.padlocks for item in items),
        "without_drive": case == Case.NO_DRIVE,
        "running": table.running(str(case)),
    }


class ConfirmationForm(forms.Form):
    digest = forms.CharField(widget=forms.HiddenInput, max_length=200)


class InspectionForm(forms.Form):
    in_order = forms.TypedChoiceField(
        label=_("The bolts' placing and function"),
        choices=[("yes", _("In order")), ("no", _("Not in order"))],
        coerce=lambda answer: answer == "yes",
        widget=Segmented,
    )
    inspected_by = forms.CharField(label=_("Inspected by"))
    inspected_at = LocalDateTimeField(
        label=_("Inspected at"), required=False, help_text=_("Empty means now.")
    )
    remark = forms.CharField(
        label=_("Remark"),
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text=_("Required with “Not in order”: say what was wrong."),
    )
    recipient = forms.EmailField(label=OWNER_EMAIL, required=False)
