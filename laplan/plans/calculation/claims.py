"""A plan claims the groups within its reach, so that finding connected La is a look-up (§10)."""

from collections.abc import Iterable
from dataclasses import dataclass

from laplan.plans.evidence import facts_about
from laplan.plans.models import Claim, Condition, Plan


@dataclass(frozen=True)
class Surroundings:
    """The plans that a new one takes over, and all that they hold."""

    plans: tuple[Plan, ...]
    conditions: tuple[Condition, ...]
    groups: frozenset[str]


def surroundings(groups: Iterable[str], conditions: Iterable[Condition]) -> Surroundings:
    """Follow shared groups and shared plans as far as they go: being connected is transitive."""
    reached = set(groups)
    plans = {condition.holder_id for condition in conditions}
    while True:
        plans.update(Claim.objects.filter(relay_group__in=reached).values_list("plan", flat=True))
        if not plans:
            return Surroundings((), (), frozenset(reached))
        claimed = set(Claim.objects.filter(plan__in=plans).values_list("relay_group", flat=True))
        if claimed <= reached:
            break
        reached |= claimed
    return Surroundings(
        plans=tuple(Plan.objects.filter(pk__in=plans).order_by("pk")),
        conditions=tuple(Condition.objects.in_force().filter(holder__in=plans)),
        groups=frozenset(reached),
    )


def claim(plan: Plan, groups: Iterable[str]) -> None:
    rows = [Claim(plan=plan, relay_group=group) for group in groups]
    Claim.objects.bulk_create(rows, ignore_conflicts=True)


def reach_of(plan: Plan) -> frozenset[str]:
    """Of the La in force that it holds, on the current revision."""
    held = facts_about(list(Condition.objects.in_force().filter(holder=plan)))
    return frozenset().union(*(facts.reach for facts in held.values()))
