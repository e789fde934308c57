"""Copying a plan, once or over chosen nights: the plan form, filled in from the plan."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any

from django.http import HttpResponse
from django.utils import timezone

from laplan.pages.common import Request, plan_or_404, role_required
from laplan.pages.once import makes_something, shows_previews
from laplan.pages.plans.condition_form import sets_of, values_of
from laplan.pages.plans.editor import Job, work_on
from laplan.plans.calculation.new_conditions import NewCondition
from laplan.plans.models import Condition, Plan, Series
from laplan.plans.services import copying
from laplan.plans.versions.attachments import attachments_of
from laplan.plans.workflow import PLANNERS


@role_required(*PLANNERS)
@makes_something
@shows_previews
def copy(request: Request, pk: int) -> HttpResponse:
    """The form holds the first place. The others go along, with the same period."""
    plan = plan_or_404(pk)
    source, *others = sets_of(copying.originals(plan))
    kept = [each for one in others for each in one]
    common: dict[str, Any] = {"actor": request.user, "seen_event": request.seen_event}

    def with_the_others(asked: list[NewCondition]) -> list[NewCondition]:
        rest = (replace(each, starts=asked[0].starts, ends=asked[0].ends) for each in copying.copied(kept))
        return [*asked, *rest]

    def save(asked: list[NewCondition]) -> Plan:
        return copying.copy_plan(plan=plan, conditions=with_the_others(asked), **common)

    def repeat(asked: list[NewCondition], nights: list[date]) -> Series:
        return copying.create_series(repeats=plan, conditions=with_the_others(asked), nights=nights, **common)

    first, now, repeating = source[0], timezone.now(), "repeat" in request.GET
    is_first_night = repeating and first.ends is not None and first.ends > now
    job = Job(
        initial=values_of(source) | ({} if is_first_night else _next_period(first, now)),
        repeats=plan if repeating else None,
        save=save,
        repeat=repeat,
        source=source,
        kept=kept,
        ahead=True,
        files=[each["name"] for each in attachments_of(plan)],
    )
    return work_on(request, job, {"original": plan})


def _next_period(la: Condition, now: datetime) -> dict[str, datetime | None]:
    """Its own if that is ahead, and else the same times on the clock from the next day on which they are."""
    if la.starts > now:
        return {}
    if la.ends is None:
        return {"starts": now}
    starts, ends, today = map(timezone.localtime, (la.starts, la.ends, now))
    later = today.date() - starts.date() + timedelta(days=starts.time() <= today.time())
    return {"starts": starts + later, "ends": ends + later}
