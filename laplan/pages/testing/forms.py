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
class RouteFields:
    """One route as one method tests it. `number` is its place on the sheet."""

    number: int
    route: SheetRoute
    method: Method

    @property
    def key(self) -> str:
        return f"{self.method}-{self.number}"

    @property
    def lines(self) -> dict[str, SheetLine]:
        """By field name."""
        lines = enumerate(self.route.lines)
        return {f"{self.key}-{number}": line for number, line in lines if line.method == self.method}

    @property
    def outcome(self) -> str:
        return self.route.outcomes[self.method]


def fields_of(sheet: list[SheetRoute]) -> list[RouteFields]:
    return [
        RouteFields(number, route, method)
        for method in Method
        for number, route in enumerate(sheet)
        if method in route.outcomes
    ]


class ReadingsForm(forms.Form):
    """One train's whole run is one form, so that nobody has to save while it runs on."""

    round = forms.IntegerField(widget=forms.HiddenInput, required=False)
    """A refused form keeps it, so that readings from before a new switching never count as new ones."""
    same_train = forms.BooleanField(required=False)

    def __init__(
        self, data: QueryDict | None, *, routes: list[RouteFields], round: int, **kwargs: Any
    ) -> None:
        super().__init__(data, initial={"round": round}, **kwargs)
        self.routes = routes
        self.entered: list[tuple[RouteFields, RouteReadings]] = []
        self.unfinished: dict[str, str] = {}
        """A route's key → what it lacks."""

    def typed(self, name: str) -> str:
        return str(self.data.get(name, "")).strip()

    def clean(self) -> None:
        for fields in self.routes:
            self._read(fields)
        if not self.entered:
            raise forms.ValidationError(_("Tap a reading for each interval of a route, then save."))

    def _read(self, fields: RouteFields) -> None:
        if not any(self.typed(name) for name in fields.lines):
            return
        read = {name: self.typed(name) for name in fields.lines if self.typed(name) in READINGS}
        train = self.typed("train") if fields.method == Method.TRAIN else ""
        readings = {fields.lines[name].step["interval"]: reading for name, reading in read.items()}
        if readings:
            self.entered.append((fields, RouteReadings(fields.route.name, readings, train)))
        if any(judge(fields.lines[name], reading) == Outcome.FAILED for name, reading in read.items()):
            return
        missing = [line.step for name, line in fields.lines.items() if name not in read]
        values = {"route": route_in_sentence(fields.route.name)}
        if missing:
            values["sections"] = ", ".join(step["isolation"] or step["interval"] for step in missing)
            self.unfinished[fields.key] = (
                _("Route %(route)s is not saved: %(sections)s has no reading.") % values
            )
        elif fields.method == Method.TRAIN and not train:
            self.unfinished[fields.key] = _("Route %(route)s is not saved: give the train's number.") % values

    def forget(self, fields: RouteFields) -> None:
        """A saved route's readings must not be offered again as if they were new."""
        self.data = {name: value for name, value in self.data.items() if name not in fields.lines}

    def options(self, name: str, line: SheetLine) -> SafeString:
        """Each carries the server's verdict, so that it shows at the tap."""
        chosen = self.typed(name)
        return format_html_join(
            "",
            '<option value="{}" data-verdict="{}"{}>{}</option>',
            (
                (each, judge(line, each), " selected" if each == chosen else "", reading_label(each))
                for each in READINGS
            ),
        )


def keypad() -> list[tuple[str, str, str]]:
    """Each reading with its label and its key. A speed's key is the digit of its tens."""
    letters = {"La30": "A", "La50": "S", "La70": "D", STOP: "X"}
    return [(each, reading_label(each), letters.get(each, each[-2])) for each in READINGS]


def reading_label(reading: str) -> str:
    return _("Stop") if reading == STOP else reading
