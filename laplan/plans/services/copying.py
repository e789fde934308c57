"""Making a plan from another, and making one plan for each of some nights."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date

from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts.models import User
from laplan.errors import Conflict
from laplan.plans import unseen
from laplan.plans.calculation.new_conditions import NewCondition, asked_again
from laplan.plans.calculation.proposal import Order
from laplan.plans.models import Condition, Plan, Series, State
from laplan.plans.record import ledger
from laplan.plans.record.event_names import COPY, REPEAT
from laplan.plans.series.periods import on_nights
from laplan.plans.services import attachments, planning
from laplan.plans.versions.attachments import attachments_of
from laplan.plans.workflow import PLANNERS, require_role


def originals(plan: Plan) -> tuple[Condition, ...]:
    """The La that a copy asks for again: those that the plan adds or follows up."""
    order = Order.of(plan)
    if not (found := order.add or order.follow):
        raise Conflict("nothing_to_copy", _("This plan establishes no La, so there is nothing to copy."))
    return found


def copied(conditions: Sequence[Condition]) -> list[NewCondition]:
    """A copy is a La of its own, and takes the place of none."""
    return [replace(asked_again(each), supersedes=None, ends_old=False) for each in conditions]


def copy_plan(
    *, actor: User, plan: Plan, conditions: Sequence[NewCondition], seen_event: int | None = None
) -> Plan:
    """A new draft for `conditions`, with the plan's attachments.

    It gets the plan's changes by hand if the conditions differ from the plan's in period and cause alone.
    """
    require_role(actor, *PLANNERS)
    with ledger.writing():
        plan = _as_seen(plan, seen_event)
        copy = _draft(actor, conditions, plan)
        ledger.record(actor=actor, action=COPY, plan=copy, subject=plan.number)
    return copy


def create_series(
    *,
    actor: User,
    conditions: Sequence[NewCondition],
    nights: Collection[date],
    repeats: Plan | None = None,
    seen_event: int | None = None,
) -> Series:
    """A draft for each night, or none at all. The conditions' period gives the times on the clock.

    Each is a copy of `repeats`, if that is given. On a night that it covers itself, it is that night's plan.
    """
    require_role(actor, *PLANNERS)
    each_night = on_nights(conditions, nights)
    with ledger.writing():
        original = _as_seen(repeats, seen_event) if repeats else None
        series = Series.objects.create(created_by=actor, created_at=timezone.now())
        for asked in each_night:
            plan = original if original and _covers(original, asked) else _draft(actor, asked, original)
            series.plans.add(plan)
            subject = original.number if original and plan != original else ""
            ledger.record(actor=actor, action=REPEAT, plan=plan, subject=subject, after={"series": series.pk})
    return series


def _as_seen(plan: Plan, seen_event: int | None) -> Plan:
    plan = Plan.objects.select_related("latest").get(pk=plan.pk)
    originals(plan)
    unseen.require_seen(seen_event, unseen.contents_of(plan))
    return plan


def _covers(plan: Plan, asked: Sequence[NewCondition]) -> bool:
    return plan.state != State.CANCELLED and _same(copied(Order.of(plan).add), asked)


def _same(one: Sequence[NewCondition], other: Sequence[NewCondition]) -> bool:
    one, other = ([_plain(each) for each in part] for part in (one, other))
    return (
        len(one) == len(other) and all(each in other for each in one) and all(each in one for each in other)
    )


def _plain(new: NewCondition) -> NewCondition:
    low, high = sorted((new.from_m, new.to_m))
    return replace(new, from_m=low, to_m=high, omitted_routes=sorted(new.omitted_routes))


def _draft(actor: User, asked: Sequence[NewCondition], original: Plan | None) -> Plan:
    """It is made ahead, since the night before is often in force and will be lifted by then."""
    plan = planning.create_plan(actor=actor, conditions=asked, ahead=True)
    if original is None:
        return plan
    first = asked[0]
    alike = (
        [replace(each, starts=first.starts, ends=None, cause="") for each in part]
        for part in (copied(originals(original)), asked)
    )
    if _same(*alike):
        for group, change in original.order["by_hand"].items():
            plan = planning.set_by_hand(actor=actor, plan=plan, relay_group=group, **change)
    for entry in attachments_of(original):
        if file := attachments.file_of(original, entry["id"]):
            plan = attachments.attach(actor=actor, plan=plan, name=file.name, content=bytes(file.content))
    return plan
