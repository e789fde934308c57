"""What forbids raising a group: the time, a successor that has not taken over, or a La that needs it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from laplan.assurance.switches import findings_on
from laplan.crosscheck import Kind
from laplan.errors import Conflict
from laplan.hkt.model import Position
from laplan.hkt.switches import no_higher
from laplan.plans.calculation.proposal import Order
from laplan.plans.evidence import assessments, facts_about
from laplan.plans.evidence.successors import has_taken_over, successors_among
from laplan.plans.models import Condition, Plan
from laplan.plans.network.current import current_revision
from laplan.plans.texts import say


def raise_hindrance(plan: Plan) -> Conflict | None:
    """Why the plan may raise no group at this moment, if so."""
    if not plan.is_lifting:
        return None
    now = timezone.now()
    if plan.not_before and now < plan.not_before:
        message = _("It is too early: plan %(number)s raises no group before %(time)s.")
        return Conflict("too_early", message % {"number": plan.number, "time": _when(plan.not_before)})
    return successor_hindrance(replace(Order.of(plan), not_before=None), under_way=plan)


def successor_hindrance(order: Order, under_way: Plan | None = None) -> Conflict | None:
    """A La is lifted only once each signed successor is secured and has started."""
    now, pairs = timezone.now(), _with_successors(order.lift)
    if not pairs:
        return None
    assessed = assessments({new for _old, new in pairs}, now, excused=under_way)
    for old, new in pairs:
        if has_taken_over(new, assessed[new.pk], max(now, order.not_before or now)):
            continue
        if has_taken_over(new, assessed[new.pk], new.starts):
            message = _("%(new)s takes the place of %(old)s from %(time)s. No group is raised before then.")
        else:
            message = _(
                "%(new)s is to take the place of %(old)s, and is not secured. Secure or cancel it first."
            )
        return Conflict("successor_not_ready", message % {"old": old, "new": new, "time": _when(new.starts)})
    return None


def proposed_not_before(lifted: Sequence[Condition]) -> datetime | None:
    """The latest end that is still to come, among the La whose place no successor has taken. None is now."""
    now, pairs = timezone.now(), _with_successors(lifted)
    assessed = assessments({new for _old, new in pairs}, now)
    replaced = {old for old, new in pairs if has_taken_over(new, assessed[new.pk], now)}
    return max((la.ends for la in lifted if la not in replaced and la.ends and la.ends > now), default=None)


def _with_successors(lifted: Sequence[Condition]) -> list[tuple[Condition, Condition]]:
    if not lifted:
        return []
    changes = Condition.objects.announced().exclude(supersedes=None).select_related("holder", "supersedes")
    successors = successors_among(changes, [each.pk for each in lifted])
    return [(old, new) for old in lifted for new in successors.get(old.pk, ())]


def require_free_to_raise(plan: Plan, group: str, found: Position, target: Position) -> None:
    if no_higher(target, found):
        return
    if hindrance := raise_hindrance(plan):
        raise hindrance
    if why := why_held_down(plan, group, target):
        message = _("Do not raise %(group)s: the register has changed. Ask for a follow-up plan. %(finding)s")
        raise Conflict("follow_up_needed", message % {"group": group, "finding": why})


def why_held_down(plan: Plan, group: str, position: Position) -> str:
    """What forbids a raise that the plan's revision allowed: a later one may make a La need the group."""
    if current_revision().pk == plan.version.revision_id:
        return ""
    near = Condition.objects.in_force().filter(holder__claims__relay_group=group)
    planned = {row.relay_group: row.after for row in plan.groups.filter(switched_at=None)}
    for facts in facts_about(list(near)).values():
        if facts.liftings or group not in facts.reach:
            continue
        outcome = {**facts.site.positions, **planned, group: position}
        findings = findings_on(facts, outcome)
        refusal = facts.needs.refusal or next((f.message for f in findings if f.kind == Kind.REFUSED), None)
        if why := refusal or next((each.message for each in findings if each.group == group), None):
            return say(why)
    return ""


def _when(moment: datetime) -> str:
    return date_format(timezone.localtime(moment), "SHORT_DATETIME_FORMAT")
