"""Whether a plan that has not begun still comes out as it was calculated: fresh, waiting or stale.

It is worked out each time. The calculation itself is repeated only where its ground has changed.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from django.utils.translation import gettext_noop

from laplan.errors import ServiceError
from laplan.plans.calculation.proposal import Ground, Order, Proposal, propose
from laplan.plans.calculation.survey import Survey, ending_before, may_wait
from laplan.plans.models import Condition, ConditionState, Event, Part, Plan, PlanVersion, State
from laplan.plans.models.record import EventQuerySet
from laplan.plans.texts import Text, text
from laplan.plans.versions.compose import compose
from laplan.plans.versions.content import substance

WAITS = gettext_noop("It waits for the lifting of La no. %(ids)s, and keeps its signatures.")
STILL_STANDS = gettext_noop("La no. %(ids)s was to be lifted two hours before it starts, and still stands.")
NEW_LA = gettext_noop("La no. %(ids)s has come into force near it.")
LA_GONE = gettext_noop("It was calculated with La no. %(ids)s, which is lifted or no longer connected.")
TAKEN_OVER = gettext_noop("Another plan has taken over the La near it.")
PROLONGED = gettext_noop("La no. %(ids)s has been prolonged since the lifting was made.")
OPEN_CAUSE = gettext_noop("The cause of the deviation in %(groups)s is open.")
REFUSED = gettext_noop("It cannot be calculated as things stand.")
NEW_REVISION = gettext_noop("It comes out otherwise on the register's new revision.")
NEW_POSITIONS = gettext_noop("Relay groups within its reach stand otherwise than it was calculated for.")


@dataclass(frozen=True)
class Freshness:
    stale: Text | None = None
    """Why it must be recalculated."""
    awaits: tuple[Condition, ...] = ()
    """The La that end before it starts. It is as calculated once they are lifted, and cannot begin before."""
    can_wait: bool = False
    """Its start is more than two hours away."""
    refusal: ServiceError | None = None
    proposal: Proposal | None = None
    """Only where the calculation was repeated `in_full`."""

    @property
    def waiting(self) -> Text | None:
        return _about(WAITS, self.awaits) if self.awaits else None


class _Calculated(NamedTuple):
    in_force: frozenset[int]
    """The ids of the La that continue on the version."""
    replaces: frozenset[str]
    revision: int


def freshness_of(
    plans: Iterable[Plan], now: datetime, *, in_full: bool = False, survey: Survey | None = None
) -> dict[int, Freshness]:
    """By id, for those that are open and not begun. `in_full` repeats every calculation."""
    plans = [plan for plan in plans if plan.is_open and plan.begun_at is None]
    if not plans:
        return {}
    survey, orders = survey or Survey(), Order.of_each(plans)
    versions = PlanVersion.objects.filter(pk__in=[plan.version_id for plan in plans])
    digests = dict(versions.values_list("pk", "digest"))
    prolonged = _prolonged(orders)
    found = {}
    for plan in plans:
        order, version = orders[plan.pk], (plan.version_id, digests[plan.version_id])
        try:
            judged = _judge(plan, order, version, survey, now, in_full)
        except ServiceError as refusal:
            judged = Freshness(text(REFUSED), refusal=refusal)
        if plan.pk in prolonged:
            judged = Freshness(_about(PROLONGED, prolonged[plan.pk]))
        found[plan.pk] = replace(judged, can_wait=may_wait(order, now))
    return found


def _judge(
    plan: Plan, order: Order, version: tuple[int, str], survey: Survey, now: datetime, in_full: bool
) -> Freshness:
    if gone := [la for la in order.follow + order.lift if la.state != ConditionState.IN_FORCE]:
        return Freshness(_about(LA_GONE, gone))
    was, today = _calculated(*version), survey.ground(order)
    passing = ending_before(order, (la for la in today.continuing if la.pk not in was.in_force))
    ground = survey.ground_without(order, passing) if passing else today
    if new := [la for la in ground.continuing if la.pk not in was.in_force]:
        return Freshness(_about(NEW_LA, new))
    if left := was.in_force.difference(la.pk for la in ground.continuing):
        return Freshness(text(LA_GONE, ids=", ".join(map(str, sorted(left)))))
    if not _replaces_alike(order, was, ground, passing):
        return Freshness(text(TAKEN_OVER))
    if ground.open_causes:
        return Freshness(text(OPEN_CAUSE, groups=", ".join(sorted(ground.open_causes))))

    proposal, known = None, _comparisons(*version, ground.digest)
    if in_full or not (known or ground.digest == plan.calculated_on):
        proposal = propose(order, ground=ground)
        same = _comes_out_the_same(plan, proposal)
        known[:] = [] if proposal.holds else [same]  # A hold rests on more than the ground.
    else:
        same = all(known)
    if not same:
        return Freshness(text(NEW_POSITIONS if was.revision == ground.revision.pk else NEW_REVISION))
    if passing and not may_wait(order, now):
        return Freshness(_about(STILL_STANDS, passing))
    return Freshness(awaits=passing, proposal=proposal if in_full else None)


def _replaces_alike(order: Order, was: _Calculated, ground: Ground, passing: Collection[Condition]) -> bool:
    """A La that comes and goes before the start leaves its neighbours on its lifting, and changes no more."""
    others = [plan for plan in ground.plans if plan.number not in was.replaces]
    if not others:
        return len(ground.plans) == len(was.replaces)
    holders = {la.holder_id for la in passing}
    return order.starts is not None and all(
        plan.pk in holders or (plan.state == State.ACCEPTED and plan.order["lift"]) for plan in others
    )


def _comes_out_the_same(plan: Plan, proposal: Proposal) -> bool:
    content = compose(proposal, number=plan.number, version=plan.version.number)
    content["replaces"] = plan.content["replaces"]
    return substance(content) == substance(plan.content)


@lru_cache(maxsize=1024)
def _calculated(version: int, _digest: str) -> _Calculated:
    columns = ("content__conditions", "content__replaces", "revision")
    conditions, replaces, revision = PlanVersion.objects.values_list(*columns).get(pk=version)
    continuing = frozenset(each["id"] for each in conditions if each["part"] == Part.CONTINUING)
    return _Calculated(continuing, frozenset(replaces), revision)


@lru_cache(maxsize=1024)
def _comparisons(_version: int, _digest: str, _ground: str) -> list[bool]:
    """Whether the version comes out the same on that ground. Empty until it has been calculated."""
    return []


def _prolonged(orders: dict[int, Order]) -> dict[int, list[Condition]]:
    lifted = [str(la.pk) for order in orders.values() for la in order.lift]
    changed = set(_new_periods(lifted).values_list("subject", flat=True))
    found = {
        plan: prolonged_since(Plan(pk=plan), order.lift)
        for plan, order in orders.items()
        if any(str(la.pk) in changed for la in order.lift)
    }
    return {plan: las for plan, las in found.items() if las}


def prolonged_since(plan: Plan, lifted: Iterable[Condition]) -> list[Condition]:
    """Those whose end has been put off since the plan was calculated, even if moved back again."""
    calculated = plan.events.filter(after__has_key="content").order_by("-number").values("number")[:1]
    by_id = {str(la.pk): la for la in lifted}
    ends = _new_periods(by_id).filter(number__gt=calculated).values_list("subject", "before", "after")
    return list(dict.fromkeys(by_id[la] for la, old, new in ends if _is_later(new["ends"], old["ends"])))


def _new_periods(conditions: Collection[str]) -> EventQuerySet:
    return Event.objects.filter(action="change_period", subject__in=conditions)


def _is_later(end: str | None, than: str | None) -> bool:
    return than is not None and (end is None or datetime.fromisoformat(end) > datetime.fromisoformat(than))


def _about(template: str, conditions: Iterable[Condition]) -> Text:
    return text(template, ids=", ".join(str(la.pk) for la in conditions))
