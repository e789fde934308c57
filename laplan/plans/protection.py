"""The independent check, run on the positions actually set."""

from collections.abc import Iterable, Mapping

from django.db.models import Q
from django.utils.translation import gettext_noop

from laplan import crosscheck
from laplan.accounts.models import User
from laplan.hkt.calculator import reach
from laplan.hkt.model import Network, Position, Request
from laplan.hkt.results import Refusal
from laplan.hkt.switches import lowest
from laplan.plans.calculation.routes_to_test import missing_from_sheet, runs_against
from laplan.plans.models import (
    Alert,
    AlertKind,
    Claim,
    Condition,
    ConditionState,
    Part,
    Plan,
    PointLock,
    State,
)
from laplan.plans.network.current import current_railway, current_revision, railway_of
from laplan.plans.notices import describe, raise_alert
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.texts import stored, text


def findings_for(
    network: Network, conditions: Iterable[Condition], positions: Mapping[str, Position]
) -> tuple[crosscheck.Finding, ...]:
    request = Request(tuple(condition.for_rules() for condition in conditions))
    if not request.conditions:
        return ()
    known = {group: position for group, position in positions.items() if group in network.groups}
    return crosscheck.check(network, request, known)


def protected_by(plan: Plan) -> list[Condition]:
    """The conditions in force that the plan holds and does not lift."""
    kept = (Part.ADDED, Part.CONTINUING)
    return list(plan.held.filter(state=ConditionState.IN_FORCE, parts__plan=plan, parts__part__in=kept))


def outcome_positions(plan: Plan) -> dict[str, Position]:
    """The positions that a plan under way will leave."""
    return _as_left_by(plan, recorded_positions())


def _as_left_by(plan: Plan, positions: Mapping[str, Position]) -> dict[str, Position]:
    outcome = dict(positions)
    for row in plan.groups.filter(switched_at=None):
        standing = outcome.get(row.relay_group, Position.N_H)
        outcome[row.relay_group] = row.after if row.found or plan.is_lifting else lowest(standing, row.after)
    return outcome


def outcome_findings(plan: Plan, network: Network | None = None) -> tuple[crosscheck.Finding, ...]:
    return findings_for(network or current_railway().network, protected_by(plan), outcome_positions(plan))


def exposures(plan: Plan, network: Network) -> dict[Condition, crosscheck.Finding]:
    """Each accepted condition of the plan that the recorded positions fail, with the first finding.

    While groups are turned one at a time, La, normal, La cannot be avoided; it is judged on the outcome.
    """
    return _exposures(plan, network, protected_by(plan), recorded_positions())


def _exposures(
    plan: Plan, network: Network, conditions: list[Condition], positions: Mapping[str, Position]
) -> dict[Condition, crosscheck.Finding]:
    passing = {crosscheck.Kind.SEQUENCE} if plan.state == State.SWITCHING else set()
    found = {}
    for condition in conditions:
        findings = findings_for(network, [condition], positions) if condition.accepted_at else ()
        if first := next((finding for finding in findings if finding.kind not in passing), None):
            found[condition] = first
    return found


def review(plan: Plan, *, actor: User | None) -> None:
    """Alert the coordinator to each La of the plan that is not protected, or will not be."""
    if not (conditions := protected_by(plan)):
        return
    network, positions = current_railway().network, recorded_positions()
    standing = Alert.objects.filter(closed_at=None)
    for condition, finding in _exposures(plan, network, conditions, positions).items():
        if not standing.filter(kind=AlertKind.UNPROTECTED, condition=condition).exists():
            template = gettext_noop("%(condition)s is not protected. %(finding)s")
            words = text(template, condition=describe(condition), finding=stored(finding.message))
            raise_alert(AlertKind.UNPROTECTED, words, actor=actor, plan=plan, condition=condition)
    findings = findings_for(network, conditions, _as_left_by(plan, positions)) if plan.is_under_way else ()
    if findings and not standing.filter(kind=AlertKind.FOLLOW_UP, plan=plan).exists():
        template = gettext_noop("Plan %(number)s needs a follow-up plan. %(finding)s")
        words = text(template, number=plan.number, finding=stored(findings[0].message))
        raise_alert(AlertKind.FOLLOW_UP, words, actor=actor, plan=plan)


def routes_added_since(plan: Plan) -> list[str]:
    """Routes through the groups of a plan under way that a later revision has brought."""
    revision = current_revision()
    if revision.pk == plan.version.revision_id:
        return []
    return [route.id for route in missing_from_sheet(plan, railway_of(revision).network)]


def needs_held_down(plan: Plan, group: str, position: Position) -> crosscheck.Finding | None:
    """What forbids a raise that the plan's revision allowed: a later one may make a La need the group."""
    revision = current_revision()
    if revision.pk == plan.version.revision_id:
        return None
    conditions = [condition for each in claimants(group) for condition in protected_by(each)]
    findings = findings_for(
        railway_of(revision).network, conditions, outcome_positions(plan) | {group: position}
    )
    return next((finding for finding in findings if finding.group == group), None)


def review_after_release(lock: PointLock, *, actor: User) -> None:
    """Trains may now take routes that the lock kept off the test sheet of a La in force."""
    network = current_railway().network
    locked = dict(PointLock.objects.filter(released_at=None).values_list("points", "position"))
    for plan in live_plans():
        opened = [
            route.id
            for route in missing_from_sheet(plan, network)
            if route.id in plan.content["routes_left_out"]
            and lock.points in route.points
            and not runs_against(route, locked)
        ]
        if opened:
            _alert_untested(plan, opened, actor)


def _alert_untested(plan: Plan, routes: list[str], actor: User | None) -> None:
    template = gettext_noop("Plan %(number)s has not tested routes %(routes)s. A follow-up plan tests them.")
    words = text(template, number=plan.number, routes=", ".join(routes))
    raise_alert(AlertKind.UNTESTED, words, actor=actor, plan=plan)


def claimants(group: str) -> list[Plan]:
    return list(Plan.objects.filter(claims__relay_group=group).order_by("pk"))


def live_plans() -> list[Plan]:
    """Those that are under way or hold conditions in force."""
    holding = Condition.objects.filter(state=ConditionState.IN_FORCE).values("holder")
    under_way = Q(state__in=(State.SWITCHING, State.AWAITING_TEST), begun_at__isnull=False)
    return list(Plan.objects.filter(Q(pk__in=holding) | under_way).order_by("pk"))


def claim(plan: Plan, groups: Iterable[str]) -> None:
    Claim.objects.bulk_create(
        [Claim(plan=plan, relay_group=group) for group in groups], ignore_conflicts=True
    )


def review_after_revision(*, actor: User | None) -> None:
    """A new revision may stretch a condition's reach, or leave it unprotected.

    Old claims stay, so that lifting still finds the groups that were switched for it.
    """
    network = current_railway().network
    for plan in live_plans():
        for condition in plan.held.filter(state=ConditionState.IN_FORCE):
            try:
                claim(plan, reach(network, condition.for_rules()).groups)
            except Refusal:
                continue  # The review reports it: the check refuses the same.
        review(plan, actor=actor)
        if plan.is_under_way and (routes := routes_added_since(plan)):
            _alert_untested(plan, routes, actor)
