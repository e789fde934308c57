from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.html import format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from laplan.pages.fields import SignatureForm
from laplan.plans.inputs import LONGEST_TEXT
from laplan.plans.models import Method, Outcome
from laplan.plans.onsite.sheet import READINGS, STOP, SheetLine, SheetRoute, judge
from laplan.plans.services.testing import RouteReadings
from laplan.plans.texts import route_in_sentence


class AcceptanceForm(SignatureForm):
    other_means = forms.BooleanField(
        label=gettext_lazy("The La is established by other means where HKT cannot enforce it."),
        required=False,
    )


class NoteForm(forms.Form):
    digest = forms.CharField(widget=forms.HiddenInput, max_length=200)
    note = forms.CharField(label=gettext_lazy("Remark"), required=False, max_length=LONGEST_TEXT)


@dataclass(frozen=True)
class Run:
    """One route as one method tests it. `key` names its fields; `direction` names its train's."""

    key: str
    direction: str
    route: SheetRoute
    method: Method

    @property
    def lines(self) -> dict[str, SheetLine]:
        """By field name."""
        lines = enumerate(self.route.lines)
        return {f"{self.key}-{number}": line for number, line in lines if line.method == self.method}

    @property
    def outcome(self) -> str:
        return self.route.outcomes[self.method]

    @property
    def train_field(self) -> str:
        return f"train-{self.direction}"


class ReadingsForm(forms.Form):
    """The whole sheet is one form, so that nobody has to save while the train runs on."""

    round = forms.IntegerField(widget=forms.HiddenInput, required=False)
    """A refused form keeps it, so that readings from before a new switching never count as new ones."""

    def __init__(self, data: QueryDict | None, *, runs: list[Run], round: int, **kwargs: Any) -> None:
        super().__init__(data, initial={"round": round}, **kwargs)
        self.runs = runs
        self.entered: list[tuple[Run, RouteReadings]] = []
        self.unfinished: dict[str, str] = {}
        """A run's key → what it lacks."""

    def typed(self, name: str) -> str:
        return str(self.data.get(name, "")).strip()

    def clean(self) -> None:
        for run in self.runs:
            self._read(run)
        if not self.entered:
            raise forms.ValidationError(_("Tap a reading for each interval of a route, then save."))

    def _read(self, run: Run) -> None:
        if not any(self.typed(name) for name in run.lines):
            return
        read = {name: self.typed(name) for name in run.lines if self.typed(name) in READINGS}
        train = self.typed(run.train_field) if run.method == Method.TRAIN else ""
        readings = {run.lines[name].step["interval"]: reading for name, reading in read.items()}
        if readings:
            self.entered.append((run, RouteReadings(run.route.name, readings, train)))
        if any(judge(run.lines[name], reading) == Outcome.FAILED for name, reading in read.items()):
            return
        missing = [line.step for name, line in run.lines.items() if name not in read]
        values = {"route": route_in_sentence(run.route.name)}
        if missing:
            values["sections"] = ", ".join(step["isolation"] or step["interval"] for step in missing)
            self.unfinished[run.key] = (
                _("Route %(route)s is not saved: %(sections)s has no reading.") % values
            )
        elif run.method == Method.TRAIN and not train:
            self.unfinished[run.key] = _("Route %(route)s is not saved: give the train's number.") % values

    def forget(self, run: Run) -> None:
        """A saved route's readings must not be offered again as if they were new."""
        self.data = {name: value for name, value in self.data.items() if name not in run.lines}

    def choices(self, name: str, line: SheetLine) -> SafeString:
        """A button for each reading, carrying the server's verdict so that it shows at the tap."""
        chosen = self.typed(name)
        return format_html_join(
            "",
            '<label><input type="radio" name="{}" value="{}" data-verdict="{}"{}>{}</label>',
            (
                (name, each, judge(line, each), " checked" if each == chosen else "", reading_label(each))
                for each in READINGS
            ),
        )


def reading_label(reading: str) -> str:
    return _("Stop") if reading == STOP else reading
