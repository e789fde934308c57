"""Entering a La that is in force from a paper plan: describe it, give its positions, check, sign."""

import re
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from laplan.accounts.models import Role
from laplan.hkt.model import LaType, Position
from laplan.pages.common import Request, errors_on, posted, render_form, role_required
from laplan.pages.fields import KmField, LocalDateTimeField, Segmented, password_field
from laplan.plans.calculation.new_conditions import NewCondition
from laplan.plans.network.current import current_railway
from laplan.plans.network.railway import Railway
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.services import planning
from laplan.plans.services.paper import LONGEST_NUMBER, enter_paper_plan, preview_paper_plan
from laplan.plans.sorting import natural

GROUP = "group:"
"""Begins the name of each relay group's input."""
SWITCHED = [position.value for position in Position if position != Position.N_H]
SIDES = {"left": "left", "venstre": "left", "right": "right", "højre": "right"}


def _lines_field(label: Any, help_text: Any) -> forms.CharField:
    return forms.CharField(
        label=label, help_text=help_text, required=False, widget=forms.Textarea({"rows": 2})
    )


class ExistingForm(forms.Form):
    paper = forms.CharField(label=_("The paper plan's number"), max_length=LONGEST_NUMBER)
    type = forms.ChoiceField(label=_("Type"), widget=Segmented, choices=[(t.value, t.value) for t in LaType])
    line = forms.ChoiceField(label=_("Line"))
    track = forms.CharField(label=_("Track"))
    from_km = KmField(label=_("From km"))
    to_km = KmField(label=_("To km"))
    speed = forms.IntegerField(label=_("Speed, km/h"), min_value=1, max_value=119)
    starts = LocalDateTimeField(label=_("Starts"))
    ends = LocalDateTimeField(label=_("Ends"), required=False)
    cause = forms.CharField(label=_("Cause"))
    lock = _lines_field(_("Locked points"), _("One a line, such as 01=left. Register each lock first."))
    omit = _lines_field(_("Omitted routes"), _("One a line."))
    omitted_by = forms.CharField(label=_("Omission decided by"), required=False)
    positions = _lines_field(
        _("Other relay groups"),
        _("Those on the paper plan that are not listed above. One a line: 1464=La-L."),
    )
    digest = forms.CharField(widget=forms.HiddenInput, required=False)
    password = password_field(_("Your password"))

    def __init__(self, data: Any, railway: Railway) -> None:
        super().__init__(data, use_required_attribute=False)
        lines = [(line, f"{line} {name}") for line, name in railway.line_names.items()]
        self.fields["line"].choices = lines  # type: ignore[attr-defined]
        self.fields["password"].required = False  # Without it, the entry is only checked.
        self.chosen = {
            name.removeprefix(GROUP): value
            for name, value in (data or {}).items()
            if name.startswith(GROUP) and value
        }

    def _pairs(self, name: str) -> dict[str, str]:
        pairs: dict[str, str] = {}
        for line in filter(str.strip, self.cleaned_data[name].splitlines()):
            found = re.fullmatch(r"(.*\S)\s*=\s*(\S+)", line.strip()[:200])
            if not found or pairs.setdefault(found[1], found[2].lower()) != found[2].lower():
                message = _("“%(line)s” is not a name, = and a position, or its name is given twice.")
                raise ValidationError(message, code="invalid", params={"line": line.strip()})
        return pairs

    def clean_lock(self) -> dict[str, str]:
        return {points: SIDES.get(side, side) for points, side in self._pairs("lock").items()}

    def clean_positions(self) -> dict[str, str]:
        spelt = {position.lower(): position.value for position in Position}
        others = {group: spelt.get(typed, typed) for group, typed in self._pairs("positions").items()}
        if twice := [group for group in others if self.chosen.get(group, others[group]) != others[group]]:
            message = _("Relay group %(group)s is given two positions.")
            raise ValidationError(message, code="twice", params={"group": twice[0]})
        return self.chosen | others

    def condition(self) -> NewCondition:
        typed = self.cleaned_data
        return NewCondition(
            **{name: typed[name] for name in ("type", "line", "track", "speed", "starts", "ends", "cause")},
            from_m=typed["from_km"],
            to_m=typed["to_km"],
            locked_points=typed["lock"],
            omitted_routes=[line.strip() for line in typed["omit"].splitlines() if line.strip()],
            omitted_by=typed["omitted_by"],
        )


@role_required(Role.COORDINATOR)
def enter(request: Request) -> HttpResponse:
    railway = current_railway()
    form, entry, groups = ExistingForm(posted(request), railway), None, set[str]()
    form.is_valid()
    if form.is_bound and form.errors.keys() <= {"positions"}:
        typed, conditions = dict(form.cleaned_data), [form.condition()]
        with errors_on(form):
            groups = set(planning.preview(conditions=conditions).result.reaches["-1"].groups)
            if "positions" in typed and "listed" in request.POST:
                asked = {"paper": typed["paper"], "conditions": conditions, "positions": typed["positions"]}
                entry = preview_paper_plan(**asked)
                if typed["password"]:
                    plan = enter_paper_plan(
                        actor=request.user, digest=typed["digest"], password=typed["password"], **asked
                    )
                    messages.success(request, _("The La is entered as plan %(number)s.") % {"number": plan})
                    return redirect("plans:detail", plan.pk)
    if entry:
        form.data = request.POST.copy()
        form.data["digest"] = entry.digest
    form.fields["password"].required = True
    context = {
        "form": form,
        "entry": entry,
        "rows": _rows(railway, groups | form.chosen.keys(), form.chosen),
        "is_listed": "listed" in request.POST or (form.is_bound and not form.errors),
        "switched": SWITCHED,
    }
    return render_form(request, "register/paper.html", context)


def _rows(railway: Railway, groups: set[str], chosen: dict[str, str]) -> list[dict[str, Any]]:
    """No position is suggested: the paper says how the switches stand, and the calculation does not."""
    rows = [railway.relay_groups[group] for group in groups if group in railway.relay_groups]
    recorded = recorded_positions(groups)
    return [
        {
            "group": row,
            "input": GROUP + row.relay_group,
            "sections": [
                railway.intervals[each.id].isolation
                for each in railway.network.intervals_of_group.get(row.relay_group, ())
            ],
            "recorded": recorded.get(row.relay_group, Position.N_H),
            "chosen": chosen.get(row.relay_group, ""),
        }
        for row in sorted(
            rows, key=lambda row: [natural(row.relay_house), natural(row.field), natural(row.shelf)]
        )
    ]
