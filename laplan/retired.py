"""Released names that Laplan itself has no use for. Only `released.py` leads here."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Model, QuerySet
from django.utils import timezone

from laplan import crosscheck
from laplan.accounts.models import Role, User
from laplan.assurance.switches import findings_on
from laplan.documents.diagrams.layout import merged_windows, panels_around, stretches_in
from laplan.documents.diagrams.strips import Panel, Window
from laplan.hkt.model import Network, Position, Request
from laplan.hkt.switches import lowest
from laplan.plans import turns
from laplan.plans.evidence import assessments, facts_about
from laplan.plans.evidence.successors import has_taken_over, successors_among
from laplan.plans.models import Alert, AlertKind, Condition, Part, Plan, PlanGroup, PointLock, State
from laplan.plans.network.current import current_railway
from laplan.plans.network.railway import Railway
from laplan.plans.onsite.blind import hidden_from
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.services.raising import why_held_down
from laplan.plans.status import Status
from laplan.plans.texts import say
from laplan.plans.watch import keep_watch
from laplan.plans.workflow import makers_of

SIGNED_STATES = (State.AWAITING_VALIDATION, State.READY, State.AWAITING_TEST)
CASTING_DOUBT = (AlertKind.TEST_FAILED, AlertKind.UNTESTED)
MENDED_BY_ACCEPTANCE = (AlertKind.UNPROTECTED, AlertKind.FOLLOW_UP, *CASTING_DOUBT)
MENDED_BY_FOLLOW_UP = (AlertKind.FOLLOW_UP, AlertKind.UNPROTECTED, AlertKind.UNTESTED)
STATEMENTS = {
    "plan": "Har set efter andre La-forhold i La-oversigten (§10)",
    "validation": "Har ikke deltaget i beregningen (§12.1, 13.1)",
    "switching": "Mærkning og logbog er ført",
    "entry": "La er i kraft efter papirplanen, og grupperne står som indført",
}
CHANGES_LA_LIST = {
    "sign",
    "reject",
    "edit",
    "recalculate",
    "set_by_hand",
    "cancel",
    "accept",
    "change_period",
}
TIME_ON_THE_WAY = timedelta(minutes=2)


def laid_parts(railway: Railway, window: Window) -> list[Window]:
    return merged_windows([stretch.window for stretch in stretches_in(railway, window)])


def panels_for(railway: Railway, windows: Sequence[Window]) -> list[Panel]:
    return panels_around(railway, [each for window in windows for each in stretches_in(railway, window)])


def rows_with(model: type[Model], column: str, among: Collection[str | int], *wanted: str) -> list[Any]:
    return list(model._default_manager.filter(**{f"{column}__in": among}).values_list(*wanted))


def with_status(conditions: QuerySet[Condition]) -> QuerySet[Condition]:
    return conditions.select_related("holder")


def status_of(condition: Condition, now: datetime) -> Status:
    return Status(assessments([condition], now)[condition.pk].status)


def lasts_until(condition: Condition, now: datetime) -> datetime | None:
    if condition.lifted_at:
        return condition.lifted_at
    return None if condition.is_overdue(now) else condition.ends


def announced() -> QuerySet[Condition]:
    return Condition.objects.announced()


def superseded_conditions() -> QuerySet[Condition]:
    now = timezone.now()
    assessed = turns.assess_announced(now)
    successors = successors_among(assessed).items()
    due = [old for old, new in successors if all(has_taken_over(each, assessed[each], now) for each in new)]
    return Condition.objects.in_force().filter(pk__in=due)


def hidden_groups(user: User, plan: Plan, rows: Iterable[PlanGroup]) -> set[str]:
    return {row.relay_group for row in rows} & hidden_from(user, plan)


def findings_for(
    network: Network, conditions: Iterable[Condition], positions: Mapping[str, Position]
) -> tuple[crosscheck.Finding, ...]:
    request = Request(tuple(condition.for_rules() for condition in conditions))
    known = {group: position for group, position in positions.items() if group in network.groups}
    return crosscheck.check(network, request, known) if request.conditions else ()


def protected_by(plan: Plan) -> list[Condition]:
    lifted = plan.parts.filter(part=Part.LIFTED).values("condition")
    return list(Condition.objects.in_force().filter(holder=plan).exclude(pk__in=lifted))


def outcome_positions(plan: Plan) -> dict[str, Position]:
    outcome = recorded_positions()
    for row in plan.groups.filter(switched_at=None):
        now = outcome.get(row.relay_group, Position.N_H)
        outcome[row.relay_group] = row.after if row.found or plan.is_lifting else lowest(now, row.after)
    return outcome


def outcome_findings(plan: Plan, network: Network | None = None) -> tuple[crosscheck.Finding, ...]:
    return findings_for(network or current_railway().network, protected_by(plan), outcome_positions(plan))


def exposures(plan: Plan, network: Network) -> dict[Condition, crosscheck.Finding]:
    passing = crosscheck.Kind.SEQUENCE if plan.state == State.SWITCHING else None
    accepted, positions = [la for la in protected_by(plan) if la.accepted_at], recorded_positions()
    found = ((la, each) for la in accepted for each in reversed(findings_for(network, [la], positions)))
    return {la: finding for la, finding in found if finding.kind != passing}


def needs_held_down(plan: Plan, group: str, position: Position) -> crosscheck.Finding | None:
    if not why_held_down(plan, group, position):
        return None
    near = facts_about([la for each in claimants(group) for la in protected_by(each)]).values()
    findings = [f for facts in near for f in findings_on(facts, outcome_positions(plan) | {group: position})]
    return min(findings, key=lambda finding: finding.group != group, default=None)


def review(plan: Plan, *, actor: User | None) -> None:
    keep_watch(timezone.now())


def review_after_release(lock: PointLock, *, actor: User) -> None:
    keep_watch(timezone.now())


def claimants(group: str) -> list[Plan]:
    return list(Plan.objects.claiming(group))


def live_plans() -> list[Plan]:
    return list(Plan.objects.live().order_by("pk"))


@dataclass(frozen=True)
class Need:
    plan: Plan
    alerts: list[Alert]
    unprotected: tuple[Condition, ...]
    mended_by: Plan | None

    @property
    def findings(self) -> str:
        found = (say(alert.text["values"].get("finding", alert.text)) for alert in self.alerts)
        return " ".join(dict.fromkeys(found))


def needs_of(open_alerts: Iterable[Alert]) -> list[Need]:
    by_plan: dict[Plan, list[Alert]] = defaultdict(list)
    for alert in sorted(open_alerts, key=lambda alert: alert.pk):
        if alert.kind in MENDED_BY_FOLLOW_UP and alert.plan:
            by_plan[alert.plan].append(alert)
    needs, found = [], turns.turns_of(by_plan, timezone.now())
    for plan, alerts in by_plan.items():
        follow_ups = [turn.mended_by for turn in found[plan.pk] if turn.task == turns.Task.FOLLOW_UP]
        unprotected = tuple(alert.condition for alert in alerts if alert.condition)
        needs.append(Need(plan, alerts, unprotected, follow_ups[0] if follow_ups else plan))
    return needs


def validators_for(plan: Plan) -> list[User]:
    return turns.Turn(plan, turns.Task.VALIDATE, (Role.VALIDATOR,), barred=makers_of(plan)).people()
