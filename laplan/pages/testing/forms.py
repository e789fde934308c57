from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.html import format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from laplan.plans.inputs import LONGEST_TEXT
from laplan.plans.models import Method, Outcome
from laplan.plans.onsite.sheet import READINGS, STOP, SheetLine, SheetRoute, judge
from laplan.plans.services.testing import RouteReadings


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

    round = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: QueryDict | None, *, runs: list[Run], round: int, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.runs, self.current_round = runs, round
        self.entered: list[tuple[Run, RouteReadings]] = []
        self.unfinished: list[str] = []

    def typed(self, name: str) -> str:
        return str(self.data.get(name, "")).strip()

    def clean(self) -> None:
        if self.cleaned_data.get("round", self.current_round) != self.current_round:
            self.data = {}
            raise forms.ValidationError(
                _("Groups have been switched again since this sheet was opened. Test the routes anew.")
            )
        for run in self.runs:
            self._read(run)
        if not self.entered and not self.unfinished:
            raise forms.ValidationError(_("Tap a reading for each interval of a route, then save."))

    def _read(self, run: Run) -> None:
        """A run that the service would refuse is held back, so that it does not stop the others."""
        if not any(self.typed(name) for name in run.lines):
            return
        read = {name: self.typed(name) for name in run.lines if self.typed(name) in READINGS}
        train = self.typed(run.train_field) if run.method == Method.TRAIN else ""
        failed = any(judge(run.lines[name], reading) == Outcome.FAILED for name, reading in read.items())
        missing = [line.step for name, line in run.lines.items() if name not in read]
        values = {"route": run.route.name}
        if missing and not failed:
            values["sections"] = ", ".join(step["isolation"] or step["interval"] for step in missing)
            self.unfinished.append(_("Route %(route)s is not saved: %(sections)s has no reading.") % values)
        elif run.method == Method.TRAIN and not train and not failed:
            self.unfinished.append(_("Route %(route)s is not saved: give the train's number.") % values)
        else:
            readings = {run.lines[name].step["interval"]: reading for name, reading in read.items()}
            self.entered.append((run, RouteReadings(run.route.name, readings, train)))

    def forget(self, run: Run) -> None:
        """A saved route's readings must not be offered again as if they were new."""
        self.data = {name: value for name, value in self.data.items() if name not in run.lines}

    def choices(self, name: str, line: SheetLine) -> SafeString:
        """A button for each reading, carrying the server's verdict so that it shows at the tap."""
        verdicts = tuple(judge(line, reading) for reading in READINGS)
        chosen = self.typed(name)
        return _buttons(name, verdicts, chosen if chosen in READINGS else "", _("Stop"))


@lru_cache(maxsize=1024)
def _buttons(name: str, verdicts: tuple[Outcome, ...], chosen: str, stop: str) -> SafeString:
    return format_html_join(
        "",
        '<label><input type="radio" name="{}" value="{}" data-verdict="{}"{}>{}</label>',
        (
            (name, each, verdict, " checked" if each == chosen else "", stop if each == STOP else each)
            for each, verdict in zip(READINGS, verdicts, strict=True)
        ),
    )
