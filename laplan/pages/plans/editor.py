"""Making a plan, editing a draft and changing a La in force: one form, with its result beside it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.forms import Form
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.errors import Changed, Conflict
from laplan.hkt.km import format_km
from laplan.pages.common import (
    Request,
    current_revision,
    errors_on,
    plan_or_404,
    posted,
    render_form,
    role_required,
)
from laplan.pages.once import makes_something, shows_previews
from laplan.pages.plans import lifting
from laplan.pages.plans.calendar import Calendar
from laplan.pages.plans.condition_form import ConditionForm, sets_of, values_of
from laplan.pages.plans.preview import Preview
from laplan.plans.calculation.new_conditions import NewCondition, asked_again
from laplan.plans.calculation.proposal import Order, Standing
from laplan.plans.models import Condition, ConditionState, Plan, Series
from laplan.plans.network.current import railway_of
from laplan.plans.services import copying, planning
from laplan.plans.workflow import PLANNERS, Action, require

LISTS = ("track", "lock", "omit", "night")
FRAGMENTS = {"result": "plans/form/update.html", "offers": "plans/form/offers.html"}


@dataclass(frozen=True, kw_only=True)
class Job:
    """What the form starts from, and what becomes of it."""

    initial: dict[str, Any]
    save: Callable[[list[NewCondition]], Plan]
    repeat: Callable[[list[NewCondition], list[date]], Series] | None = None
    """Saves it for several nights, where the form offers that."""
    source: Sequence[Condition] = ()
    kept: Sequence[Condition] = ()
    supersedes: Condition | None = None
    plan: Plan | None = None
    repeats: Plan | None = None
    """The plan whose Repeat was pressed."""
    ahead: bool = False
    files: Sequence[str] = ()
    """The names of the attachments that go along."""

    @property
    def may_repeat(self) -> bool:
        return self.repeat is not None


@role_required(*PLANNERS)
@makes_something
@shows_previews
def new(request: Request) -> HttpResponse:
    initial: dict[str, Any] = {"type": "A", "starts": timezone.now()}
    for name in request.GET.keys() & ConditionForm.base_fields.keys():
        initial[name] = request.GET.getlist(name) if name in LISTS else request.GET[name]
    job = Job(
        initial=initial,
        save=lambda asked: planning.create_plan(actor=request.user, conditions=asked, ahead=True),
        ahead=True,
        repeat=lambda asked, nights: copying.create_series(
            actor=request.user, conditions=asked, nights=nights
        ),
    )
    return work_on(request, job, {})


@role_required(*PLANNERS)
@makes_something
@shows_previews
def change(request: Request, pk: int) -> HttpResponse:
    """The new La is established first. The old one is lifted when that is secured."""
    old = get_object_or_404(Condition, pk=pk)
    if request.method != "POST" and old.state != ConditionState.IN_FORCE:
        message = _("%(condition)s is not in force, so it cannot be changed this way.")
        raise Conflict("not_in_force", message % {"condition": old})
    now = timezone.now()
    job = Job(
        initial=values_of([old]) | {"starts": now, "ends": None if old.is_overdue(now) else old.ends},
        save=lambda asked: planning.create_plan(
            actor=request.user, conditions=asked, seen_event=request.seen_event
        ),
        supersedes=old,
    )
    return work_on(request, job, {})


@role_required(*PLANNERS)
@shows_previews
def edit(request: Request, pk: int) -> HttpResponse:
    """The form holds one place at a time, and keeps the others. The number after the last adds one."""
    plan = plan_or_404(pk)
    if request.method != "POST":
        require(request.user, plan, Action.EDIT)
    if not is_editable(plan):
        message = _("This plan has no La of its own to edit. Recalculate it, or cancel it and make another.")
        raise Conflict("nothing_to_edit", message)
    if plan.is_lifting:
        return lifting.choose(request, plan)

    sets = sets_of(Order.of(plan).add)
    numbers = {str(number): number for number in range(len(sets) + 1)}
    taken_off = len(sets) if request.seen_event is not None else None  # The service tells of that change.
    if (index := numbers.get(request.GET.get("place", "0"), taken_off)) is None:
        raise Http404
    source = sets[index] if index < len(sets) else []
    before, after = ([each for one in part for each in one] for part in (sets[:index], sets[index + 1 :]))
    common = ("line", "type", "cause", "starts", "ends")

    def save(asked: list[NewCondition]) -> Plan:
        conditions = [*map(asked_again, before), *asked, *map(asked_again, after)]
        return planning.edit_plan(
            actor=request.user, plan=plan, conditions=conditions, seen_event=request.seen_event
        )

    context: dict[str, Any] = {"plan": plan, "sets": sets, "index": index}
    if "remove" in request.POST:
        context["button"] = Form(request.POST)
        with errors_on(context["button"], only=Changed):
            return redirect("plans:detail", save([]).pk)
    job = Job(
        initial=values_of(source) if source else {name: values_of(sets[0])[name] for name in common},
        save=save,
        source=source,
        kept=before + after,
        supersedes=next((each.supersedes for each in source if each.supersedes_id), None),
        plan=plan,
        ahead=Order.of(plan).ahead,
    )
    return work_on(request, job, context)


def is_editable(plan: Plan) -> bool:
    """A follow-up adds nothing."""
    return bool(plan.order["add"] or plan.order["lift"] or plan.order["restore"])


def work_on(request: Request, job: Job, context: dict[str, Any]) -> HttpResponse:
    standing = Standing(current_revision(request))
    railway = railway_of(standing.revision)
    data = None if "button" in context else posted(request)
    typed = ConditionForm(data or _as_typed(job.initial, railway.line_names), railway=railway)
    preview = Preview(
        typed,
        standing,
        [asked_again(each) for each in job.kept],
        own.pk if (own := job.plan or job.repeats) else None,
        ahead=job.ahead,
    )
    context |= {"job": job, "preview": preview}
    if data is not None and request.htmx and (fragment := FRAGMENTS.get(request.htmx.target or "")):
        return render(request, fragment, context | {"new_line": data.get("shown_line") != typed.shown_line})

    if data is not None and "preview" in data:
        # Without script, the result comes on request, and what is still empty is no error.
        shown = {name: typed[name].value() for name in typed.fields}
        form = ConditionForm(None, railway=railway, initial=shown)
    else:
        form = ConditionForm(data, railway=railway, source=job.source, initial=job.initial)
        form.fields["last_night"].required = job.repeats is not None
        if form.is_valid():
            with errors_on(form):
                asked, calendar = form.conditions(job.supersedes), Calendar.of(form.cleaned_data)
                if job.repeat and calendar.days:
                    return redirect("plans:series", job.repeat(asked, calendar.chosen).pk)
                return redirect("plans:detail", job.save(asked).pk)
    return render_form(request, "plans/form.html", context | {"form": form})


def _as_typed(initial: dict[str, Any], lines: Iterable[str]) -> dict[str, Any]:
    """The form's first values as a browser would send them, so that their result is shown at once."""
    km = {name: initial[name] for name in ("from_km", "to_km") if isinstance(initial.get(name), int)}
    return {"line": next(iter(lines), ""), **initial, **{name: format_km(m) for name, m in km.items()}}
