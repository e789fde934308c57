"""The form on a La's page for what a driver reports from it."""

import json
from functools import cached_property
from itertools import groupby

from django import forms
from django.contrib import messages
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from laplan.assurance.needs import steps_of
from laplan.hkt.routes import in_order
from laplan.pages.fields import Segmented
from laplan.pages.templatetags.laplan import km
from laplan.pages.testing.forms import reading_label
from laplan.plans.evidence import facts_about
from laplan.plans.models import Condition, Outcome
from laplan.plans.network.current import current_railway
from laplan.plans.network.route_names import route_label, route_name
from laplan.plans.onsite.sheet import READINGS

OUTCOMES = {
    Outcome.FAILED: (
        messages.ERROR,
        _("The reading is too high. It is recorded, and the fault coordinator is alerted."),
    ),
    Outcome.PASSED: (
        messages.INFO,
        _("The reading is recorded. It agrees with the recorded position, and does not count as a test."),
    ),
    Outcome.INCONCLUSIVE: (
        messages.INFO,
        _("The reading is recorded. It is lower than due, which may be a train ahead."),
    ),
}
"""The level and the words of the message."""

Choices = list[tuple[str, str]]


class DriverReportForm(forms.Form):
    place = forms.ChoiceField(label=_("Route and interval"))
    reading = forms.ChoiceField(
        label=_("The driver read"),
        widget=Segmented,
        choices=lambda: [(each, reading_label(each)) for each in READINGS],
    )
    train = forms.CharField(label=_("Train number"), required=False, max_length=20)

    def __init__(self, data: QueryDict | None, *, la: Condition) -> None:
        super().__init__(data, auto_id="report_%s")
        self.la = la
        self.fields["place"].choices = lambda: [("", "–"), *self.places]  # type: ignore[attr-defined]

    @cached_property
    def places(self) -> list[tuple[str, Choices]]:
        """By route and in the order of travel: each interval that one of the La's groups feeds."""
        railway = current_railway()
        groups = {group for facts in facts_about([self.la]).values() for group in facts.groups}
        steps = (step for group in groups for step in steps_of(railway.network, group) if step.speed)
        places = []
        for route, own in groupby(sorted(steps, key=in_order), key=lambda step: step.route):
            choices: dict[str, str] = {}
            name = route_name(railway, route)
            for step in own:
                section = railway.intervals[step.interval.id].isolation or step.interval.id
                label = f"km {km(step.start)} → {km(step.end)} · {section} · {name}"
                choices.setdefault(json.dumps([route, step.interval.id]), label)
            places.append((route_label(railway, route), list(choices.items())))
        return places

    @property
    def arguments(self) -> dict[str, str]:
        route, interval = json.loads(self.cleaned_data["place"])
        typed = {name: self.cleaned_data[name] for name in ("reading", "train")}
        return {"route": route, "interval": interval, **typed}
