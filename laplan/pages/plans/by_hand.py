"""Setting a group by hand: it is picked in the diagram, and the speeds are shown before anything is saved."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from laplan.assurance.needs import steps_of
from laplan.documents.diagrams import paths_through, speed_chart, track_diagram
from laplan.hkt.model import Position
from laplan.pages.common import Request, errors_on, plan_or_404, posted, render_form, role_required
from laplan.pages.once import shows_previews
from laplan.pages.plans.forms import SometimesNeeded
from laplan.pages.plans.wording import DIAGRAM_WIDTH
from laplan.plans.calculation.by_hand import Trial, calculated_position, positions_of, settable_groups, trials
from laplan.plans.calculation.proposal import Order, Proposal
from laplan.plans.calculation.survey import propose_in_turn
from laplan.plans.services import planning
from laplan.plans.texts import say
from laplan.plans.versions.workings import direction
from laplan.plans.workflow import PLANNERS, Action, require

AS_CALCULATED = "calculated"
MOST_FINDINGS = 3


class ByHandForm(forms.Form):
    relay_group = forms.ChoiceField(label=gettext_lazy("Relay group"))
    position = forms.ChoiceField(
        label=gettext_lazy("Position"),
        choices=[(each, each) for each in (*map(str, Position), AS_CALCULATED)],
    )
    reason = SometimesNeeded(
        gettext_lazy("Reason"),
        gettext_lazy("Needed unless the group goes back to what was calculated."),
    )


class Tried:
    """The plan with the chosen group in the chosen position, or else as it stands."""

    def __init__(self, proposal: Proposal, group: str, position: str) -> None:
        self.railway, self.planned, self.groups = proposal.railway, proposal, settable_groups(proposal)
        self.group = group if group in self.groups else ""
        self.trials = trials(proposal, group) if self.group else {}
        self.calculated = calculated_position(proposal, group)
        self.on_plan = positions_of(proposal).get(group, Position.N_H)
        named = {each.value: each for each in Position} | {AS_CALCULATED: self.calculated}
        self.position = named.get(position, self.on_plan)
        self.proposal = self.trials[self.position].proposal if self.group else proposal

    @property
    def group_choices(self) -> list[tuple[str, str]]:
        planned = positions_of(self.planned)
        return [("", "–"), *((name, f"{name} ({planned.get(name, Position.N_H)})") for name in self.groups)]

    @cached_property
    def normal_speeds(self) -> list[int]:
        return sorted({step.speed for step in steps_of(self.railway.network, self.group) if step.speed})

    @property
    def choices(self) -> list[dict[str, Any]]:
        return [self._choice(trial) for trial in self.trials.values()]

    def _choice(self, trial: Trial) -> dict[str, Any]:
        sent = (str(trial.sends(speed) or "?") for speed in self.normal_speeds)
        return {
            "position": trial.position.value,
            "value": AS_CALCULATED if trial.position == self.calculated else trial.position.value,
            "sends": " / ".join(dict.fromkeys(sent)),
            "allowed": not trial.proposal.findings,
        }

    @property
    def speeds(self) -> Iterator[dict[str, Any]]:
        """A row for each of the group's intervals, each direction, and each normal information there."""
        steps = steps_of(self.railway.network, self.group)
        for name, up, normal in sorted({(s.interval.id, s.ascending, s.speed) for s in steps if s.speed}):
            interval = self.railway.intervals[name]
            yield {
                "interval": interval,
                "direction": direction(self.railway.stations_on_line.get(interval.line, []), up),
                "normal": normal,
                "on_plan": self.trials[self.on_plan].sends(normal),
                "tried": self.trials[self.position].sends(normal),
            }

    @property
    def findings(self) -> list[str]:
        return list(dict.fromkeys(say(each.message) for each in self.proposal.findings))[:MOST_FINDINGS]

    @property
    def diagram(self) -> str:
        return track_diagram(
            self.railway,
            conditions=self.proposal.request.conditions,
            positions=positions_of(self.proposal),
            groups={*self.groups, *self.proposal.settings},
            width=DIAGRAM_WIDTH,
        )

    @property
    def charts(self) -> list[str]:
        """In each direction, the first path that runs through both the group and a La."""
        found: dict[bool, str] = {}
        for condition in self.proposal.request.conditions if self.group else ():
            for path in paths_through(self.railway, condition):
                if path.ascending not in found and any(s.interval.group == self.group for s in path.steps):
                    found[path.ascending] = speed_chart(
                        self.railway,
                        condition=condition,
                        positions=positions_of(self.proposal),
                        path=path,
                        result=self.proposal.result,
                        width=DIAGRAM_WIDTH,
                    )
        return list(found.values())


@role_required(*PLANNERS)
@shows_previews
def by_hand(request: Request, pk: int) -> HttpResponse:
    plan, data = plan_or_404(pk), posted(request)
    looking = data is None or bool(request.htmx) or "preview" in data
    if looking:
        require(request.user, plan, Action.SET_BY_HAND)
    group = request.GET.get("group", "")
    typed: dict[str, Any] = (
        {"relay_group": group, **plan.order["by_hand"].get(group, {})} if data is None else data.dict()
    )
    group, position = typed.get("relay_group", ""), typed.get("position", "")
    if looking and typed.get("shown_group", group) != group:
        position = ""  # It was chosen for another group.
    form = ByHandForm(None if looking else data, initial=typed)
    choices = [(group, group)]  # Whether it is within reach is for the service to say.
    form.fields["relay_group"].choices = choices  # type: ignore[attr-defined]
    if form.is_valid():
        with errors_on(form):
            asked = form.cleaned_data | {"position": None if position == AS_CALCULATED else position}
            planning.set_by_hand(actor=request.user, plan=plan, seen_event=request.seen_event, **asked)
            messages.success(request, _("The independent check passes. Read the plan before you sign."))
            return redirect("plans:detail", pk)
    tried = None
    if plan.is_open and plan.begun_at is None:  # Otherwise the form has been refused, and says why.
        tried = Tried(propose_in_turn(Order.of(plan), timezone.now()), group, position)
        form.fields["relay_group"].choices = tried.group_choices  # type: ignore[attr-defined]
    context = {"plan": plan, "form": form, "tried": tried}
    if request.htmx:
        return render(request, "plans/by_hand/update.html", context)
    return render_form(request, "plans/by_hand.html", context)
