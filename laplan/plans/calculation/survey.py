"""The whole railway as it stands, or as it will stand once some La are lifted."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from copy import copy
from datetime import datetime, timedelta
from functools import lru_cache
from uuid import UUID

from laplan.assurance.needs import known_reach
from laplan.hkt import model as rules
from laplan.hkt.calculator import reach
from laplan.hkt.model import Position, Purpose, Request
from laplan.plans.calculation.claims import Surroundings
from laplan.plans.calculation.holding import calculate_around
from laplan.plans.calculation.proposal import Ground, Order, Proposal, Standing, propose, refusals
from laplan.plans.models import Claim, Condition, Deviation, Plan, PlanGroup
from laplan.plans.network.current import railway_by_uid, railway_of
from laplan.plans.onsite.positions import groups_in_doubt, positions_to_keep, recorded_positions
from stations.models import Revision

LIFTED_AHEAD_BY = timedelta(hours=2)
"""A La that a plan is calculated without must be lifted so long before the plan starts."""


class Survey(Standing):
    """It reads all that is in force in a few queries, and then answers for any number of plans."""

    def __init__(self, revision: Revision | None = None) -> None:
        super().__init__(revision)
        self.claims: dict[int, set[str]] = defaultdict(set)
        for plan, group in Claim.objects.values_list("plan", "relay_group"):
            self.claims[plan].add(group)
        self.in_force = list(Condition.objects.in_force())
        self.plans = Plan.objects.in_bulk({*self.claims, *(la.holder_id for la in self.in_force)})
        self.recorded, self.doubts = recorded_positions(), groups_in_doubt()
        self.kept = positions_to_keep(in_doubt=self.doubts)
        self.unexplained = set(Deviation.objects.filter(is_open=True).values_list("relay_group", flat=True))
        half_done = [plan for plan in self.plans.values() if plan.is_under_way]
        rows = PlanGroup.objects.filter(plan__in=half_done, untested=True)
        self.untested = list(rows.values_list("plan", "relay_group"))
        self.lifted: dict[frozenset[Condition], Survey] = {}

    def reach(self, condition: Condition) -> frozenset[str]:
        railway_of(self.revision)  # It reads an edited draft's uid again.
        return _reach_on(self.revision.uid, condition.for_rules())

    def surroundings(self, groups: frozenset[str], conditions: tuple[Condition, ...]) -> Surroundings:
        reached, plans = set(groups), {la.holder_id for la in conditions}
        while True:
            plans.update(plan for plan, claimed in self.claims.items() if not claimed.isdisjoint(reached))
            further = set().union(*(self.claims.get(plan, ()) for plan in plans))
            if further <= reached:
                break
            reached |= further
        return Surroundings(
            plans=tuple(self.plans[plan] for plan in sorted(plans & self.plans.keys())),
            conditions=tuple(la for la in self.in_force if la.holder_id in plans),
            groups=frozenset(reached),
        )

    def positions(self, groups: frozenset[str]) -> dict[str, Position]:
        return _among(self.recorded, groups)

    def in_doubt(self, groups: frozenset[str]) -> dict[str, Position]:
        return _among(self.doubts, groups)

    def to_keep(self, groups: frozenset[str]) -> dict[str, Position]:
        return _among(self.kept, groups)

    def open_causes(self, groups: frozenset[str]) -> frozenset[str]:
        return groups & self.unexplained

    def touched(self, plans: Iterable[Plan]) -> set[str]:
        ids = {plan.pk for plan in plans}
        return {group for plan, group in self.untested if plan in ids}

    def ground_without(self, order: Order, passing: Collection[Condition]) -> Ground:
        """What the order would be calculated on, once a lifting of these La has been accepted."""
        return self.without(passing).ground(order)

    def without(self, passing: Collection[Condition]) -> "Survey":
        key = frozenset(passing)
        if key and key not in self.lifted:
            with refusals():
                self.lifted[key] = self._after_lifting(key)
        return self.lifted.get(key, self)

    def _after_lifting(self, lifted: frozenset[Condition]) -> "Survey":
        network = railway_of(self.revision).network
        near = self.surroundings(frozenset(), tuple(lifted))
        scope = frozenset(near.groups & network.groups.keys())
        left = [la for la in near.conditions if la not in lifted]
        request = Request(
            conditions=tuple(la.for_rules() for la in left),
            purpose=Purpose.LIFT,
            current=self.positions(scope) | self.in_doubt(scope),
            keep=self.to_keep(scope),
        )
        _request, result, holds = calculate_around(network, self.revision, request, left)
        taken_over = {plan.pk for plan in near.plans}
        reached = {group for la in left for group in known_reach(network, la.for_rules())}
        reached.update(group for hold in holds for group in hold.positions)

        after = copy(self)
        after.in_force = [la for la in self.in_force if la not in lifted]
        after.claims = {plan: groups for plan, groups in self.claims.items() if plan not in taken_over}
        after.claims |= {la.holder_id: reached & scope for la in left}
        after.recorded = _among(self.recorded, self.recorded.keys() - scope) | dict(result.settings)
        after.untested = [(plan, group) for plan, group in self.untested if plan not in taken_over]
        after.unexplained = self.unexplained - scope
        return after


def ending_before(order: Order, conditions: Iterable[Condition]) -> tuple[Condition, ...]:
    """Those that have ended when the order starts. It is never calculated without a La that it changes."""
    starts, changed = order.starts, {la.supersedes_id for la in order.add}
    return tuple(la for la in conditions if starts and la.ends and la.ends <= starts and la.pk not in changed)


def may_wait(order: Order, now: datetime) -> bool:
    return order.starts is not None and now < order.starts - LIFTED_AHEAD_BY


def propose_in_turn(order: Order, now: datetime) -> Proposal:
    """An order that is made `ahead` is calculated without the La that are to be lifted before it starts."""
    if not (order.ahead and may_wait(order, now)):
        return propose(order)
    survey = Survey()
    passing = ending_before(order, survey.ground(order).continuing)
    return propose(order, ground=survey.ground_without(order, passing))


def _among(positions: Mapping[str, Position], groups: Collection[str]) -> dict[str, Position]:
    return {group: position for group, position in positions.items() if group in groups}


@lru_cache(maxsize=1024)
def _reach_on(revision: UUID, condition: rules.Condition) -> frozenset[str]:
    return reach(railway_by_uid(revision).network, condition).groups
