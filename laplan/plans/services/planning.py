"""Making, changing and cancelling a plan, before its first switch."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import chain, repeat
from types import EllipsisType

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from laplan.accounts.models import User
from laplan.errors import Conflict, Invalid
from laplan.hkt.model import Purpose
from laplan.plans import notices, unseen
from laplan.plans.calculation.new_conditions import NewCondition, prepare
from laplan.plans.calculation.proposal import Order, Proposal, Standing, propose
from laplan.plans.calculation.survey import propose_in_turn
from laplan.plans.inputs import check_year, clean_position, clean_text
from laplan.plans.models import (
    Condition,
    ConditionState,
    Method,
    NotificationKind,
    Plan,
    PlanCondition,
    PlanGroup,
    PlanVersion,
    State,
)
from laplan.plans.network.current import current_railway, railway_of
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.record import ledger, lost
from laplan.plans.services.correcting import corrected_order
from laplan.plans.services.raising import successor_hindrance
from laplan.plans.services.steps import acting, move, require_passed_check
from laplan.plans.texts import text
from laplan.plans.versions.compose import compose
from laplan.plans.versions.content import Content
from laplan.plans.versions.editions import issue_edition, refresh_digest
from laplan.plans.workflow import PLANNERS, Action, Consequence, require_role


def preview(*, conditions: Sequence[NewCondition], standing: Standing | None = None) -> Proposal:
    """What a plan for these would do now. Nothing is stored; the conditions have ids -1, -2 and so on."""
    standing = standing or Standing()
    unsaved = prepare(railway_of(standing.revision), conditions)
    for number, condition in enumerate(unsaved, 1):
        condition.pk = -number
    return propose(Order(add=unsaved), standing)


def create_plan(
    *, actor: User, conditions: Sequence[NewCondition], ahead: bool = False, seen_event: int | None = None
) -> Plan:
    """A draft that establishes these conditions, and takes in every connected one in force.

    With `ahead`, it leaves out those that end before it starts, and waits for their lifting.
    """
    require_role(actor, *PLANNERS)
    with ledger.writing():
        for old in filter(None, (each.supersedes for each in conditions)):
            unseen.require_seen(seen_event, unseen.changes_of(old))
        plan = new_plan(actor, Purpose.ESTABLISH)
        order = Order(add=add_conditions(plan, conditions), ahead=ahead)
        _store_version(plan, _propose(order), actor, Consequence.CREATE)
        refresh_digest(plan)
    return plan


def create_lifting(
    *,
    actor: User,
    lift: Sequence[int] = (),
    restore: Sequence[str] = (),
    not_before: datetime | None = None,
    seen_event: int | None = None,
) -> Plan:
    """A draft that lifts conditions by id, or returns stray groups towards N-H (§14)."""
    require_role(actor, *PLANNERS)
    with ledger.writing():
        unseen.require_seen(seen_event, unseen.periods_of(lift))
        return _create(actor, lifting_order(lift=lift, restore=restore, not_before=not_before))


def lifting_order(
    *, lift: Sequence[int] = (), restore: Sequence[str] = (), not_before: datetime | None = None
) -> Order:
    """Without `not_before`, the lifting is for now."""
    check_year(not_before, "not_before")
    if not lift and not restore:
        raise Invalid("invalid_request", _("Choose at least one La to lift."), field="lift")
    found = Condition.objects.in_bulk([pk for pk in lift if 0 < pk < 2**63])
    if unknown := [str(pk) for pk in lift if pk not in found]:
        raise Invalid(
            "invalid_request", _("There is no La no. %(id)s.") % {"id": ", ".join(unknown)}, field="lift"
        )
    if normal := sorted(set(restore) - recorded_positions().keys()):
        message = _("Relay group %(group)s is not recorded as switched.") % {"group": ", ".join(normal)}
        raise Invalid("invalid_request", message, field="restore")
    lifted = tuple(found[pk] for pk in sorted(found))
    order = Order(lift=lifted, restore=tuple(sorted(set(restore))), not_before=not_before)
    if hindrance := successor_hindrance(order):
        raise hindrance
    return order


def create_follow_up(*, actor: User, plan: Plan, seen_event: int | None = None) -> Plan:
    """A draft that takes the plan's conditions over, from the switches as they stand.

    A half-done lifting is made again, unless a successor has yet to take over: then its La are established.
    """
    with acting(actor, plan, Action.FOLLOW_UP, seen_event=seen_event) as plan:
        if plan.is_lifting and plan.is_under_way:
            again = replace(Order.of(plan), by_hand={})
            if not successor_hindrance(again):
                return _create(actor, again)
        held = tuple(plan.held.filter(state=ConditionState.IN_FORCE))
        if not held:
            raise Conflict(
                "not_in_force", _("The plan holds no La in force, so there is nothing to follow up.")
            )
        return _create(actor, Order(follow=held))


def edit_plan(
    *,
    actor: User,
    plan: Plan,
    conditions: Sequence[NewCondition] = (),
    lift: Sequence[int] = (),
    restore: Sequence[str] | None = None,
    not_before: datetime | EllipsisType | None = ...,
    seen_event: int | None = None,
) -> Plan:
    """Give the plan other conditions to add or, if it is a lifting, to lift. Changes by hand are dropped.

    Its La keep their numbers.
    A lifting keeps its `restore` groups and its `not_before` where they are left out.
    """
    with acting(actor, plan, Action.EDIT, seen_event=seen_event) as plan:
        if conditions if plan.is_lifting else (lift or restore or isinstance(not_before, datetime)):
            raise Invalid(
                "invalid_request", _("A plan either establishes or lifts. Make a new plan for the other.")
            )
        if plan.is_lifting:
            unseen.require_seen(seen_event, unseen.periods_of(lift))
            order = lifting_order(
                lift=lift,
                restore=list(recorded_positions(plan.order["restore"])) if restore is None else restore,
                not_before=plan.not_before if isinstance(not_before, EllipsisType) else not_before,
            )
        else:
            asked = _still_superseding(Order.of(plan).add, conditions)
            order = corrected_order(plan, _prepared(asked))
        _store_version(plan, _propose(order), actor, Action.EDIT)
    return plan


def _still_superseding(before: Sequence[Condition], asked: Sequence[NewCondition]) -> list[NewCondition]:
    """An edited change of a La is still a change of that La, unless the edit itself says what it changes."""
    if any(each.supersedes for each in asked):
        return list(asked)
    changes = [
        la if la.supersedes and la.supersedes.state == ConditionState.IN_FORCE else None for la in before
    ]
    return [
        replace(new, supersedes=was.supersedes, ends_old=was.ends_old) if was else new
        for new, was in zip(asked, chain(changes, repeat(None)), strict=False)
    ]


def recalculate(*, actor: User, plan: Plan, seen_event: int | None = None) -> Plan:
    with acting(actor, plan, Action.RECALCULATE, seen_event=seen_event) as plan:
        proposal = _propose(Order.of(plan))
        if proposal.findings and proposal.order.by_hand:
            # What was allowed by hand may be unsafe now; the new version shows that it is gone.
            proposal = _propose(replace(proposal.order, by_hand={}))
        _store_version(plan, proposal, actor, Action.RECALCULATE)
    return plan


def set_by_hand(
    *,
    actor: User,
    plan: Plan,
    relay_group: str,
    position: str | None,
    reason: str = "",
    seen_event: int | None = None,
) -> Plan:
    """Set a group otherwise than calculated, where the check allows. No position undoes it."""
    with acting(actor, plan, Action.SET_BY_HAND, seen_event=seen_event) as plan:
        order = Order.of(plan)
        by_hand = {group: each for group, each in order.by_hand.items() if group != relay_group}
        if position is not None:
            by_hand[relay_group] = {
                "position": clean_position(position, "position").value,
                "reason": clean_text(
                    reason, "reason", missing=_("Give the reason for setting the group by hand.")
                ),
            }
        proposal = _propose(replace(order, by_hand=by_hand))
        reaches = proposal.result.reaches.values()
        if relay_group not in order.by_hand and not any(relay_group in each.groups for each in reaches):
            message = _("Relay group %(group)s is not within reach of the plan's La.") % {
                "group": relay_group
            }
            raise Invalid("invalid_request", message, field="relay_group")
        require_passed_check(proposal, field="position")
        _store_version(plan, proposal, actor, Action.SET_BY_HAND)
    return plan


def cancel(*, actor: User, plan: Plan, reason: str, seen_event: int | None = None) -> Plan:
    with acting(actor, plan, Action.CANCEL, seen_event=seen_event) as plan:
        plan.reason = clean_text(reason, "reason", missing=_("Give the reason for cancelling."))
        Condition.objects.filter(holder=plan).withdraw()
        _tell_holders(plan, actor, gettext_noop("Plan %(number)s has been cancelled. Do not switch by it."))
        move(plan, State.CANCELLED, actor, Action.CANCEL, reason=plan.reason)
        if plan.editions.exists():
            issue_edition(plan)
    return plan


def _propose(order: Order) -> Proposal:
    return propose_in_turn(order, timezone.now())


def _create(actor: User, order: Order) -> Plan:
    proposal = propose(order)
    plan = new_plan(actor, order.purpose)
    _store_version(plan, proposal, actor, Consequence.CREATE)
    refresh_digest(plan)
    return plan


def new_plan(actor: User, purpose: Purpose) -> Plan:
    """Numbers are consecutive by year: a refused plan is rolled back, and takes none."""
    now = timezone.now()
    year = timezone.localdate(now).year
    serial = lost.next_serial(year)
    return Plan.objects.create(
        year=year,
        serial=serial,
        number=f"{year}-{serial:04}",
        purpose=purpose,
        created_by=actor,
        created_at=now,
        state_since=now,
    )


def add_conditions(plan: Plan, asked: Sequence[NewCondition]) -> tuple[Condition, ...]:
    conditions = _prepared(asked)
    for condition in conditions:
        condition.holder = plan
        condition.save()
    return conditions


def _prepared(asked: Sequence[NewCondition]) -> tuple[Condition, ...]:
    conditions = prepare(current_railway(), asked)
    for condition in conditions:
        old = condition.supersedes
        if old and not Condition.objects.filter(pk=old.pk, state=ConditionState.IN_FORCE).exists():
            message = _("%(condition)s is not in force, so it cannot be changed this way.") % {
                "condition": old
            }
            raise Conflict("not_in_force", message)
    return conditions


def _tell_holders(plan: Plan, actor: User, template: str) -> None:
    """A draft has not gone out; any other plan may be on somebody's tablet or printer."""
    if plan.state != State.DRAFT:
        others = [user for user in notices.holders_of(plan) if user != actor]
        notices.notify(others, NotificationKind.CHANGED, text(template, number=plan.number), plan=plan)


def _store_version(plan: Plan, proposal: Proposal, actor: User, action: str) -> None:
    number = plan.latest.number + 1 if plan.latest else 1
    store_content(plan, proposal, compose(proposal, number=plan.number, version=number), actor, action)


def store_content(plan: Plan, proposal: Proposal, content: Content, actor: User, action: str) -> None:
    """Make the content the plan's next version. The signatures given so far are void."""
    number = content["version"]
    if plan.latest:
        _tell_holders(
            plan, actor, gettext_noop("Plan %(number)s is a draft again. Do not use the signed version.")
        )
        plan.draft_round += 1
        plan.coordinator_notified_at = None
        plan.parts.all().delete()
        plan.groups.all().delete()
    plan.latest = version = PlanVersion.objects.create(
        plan=plan,
        number=number,
        revision=proposal.revision,
        content=content,
        digest=ledger.digest_of(content),
        made_by=actor,
        made_at=timezone.now(),
    )
    PlanCondition.objects.bulk_create(
        PlanCondition(plan=plan, condition_id=entry["id"], part=entry["part"])
        for entry in content["conditions"]
    )
    PlanGroup.objects.bulk_create(
        PlanGroup(
            plan=plan,
            order=order,
            relay_group=entry["relay_group"],
            relay_house=entry["relay_house"],
            before=entry["before"],
            planned=entry["after"],
            by_indicator=entry["method"] == Method.INDICATOR,
        )
        for order, entry in enumerate(content["groups"])
    )
    plan.order, plan.type, plan.stations = proposal.order.stored(), content["type"], content["stations"]
    plan.calculated_on = proposal.ground_digest
    move(plan, State.DRAFT, actor, action, version=number, content=version.digest)
