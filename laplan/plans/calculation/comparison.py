"""What a plan would cost as type A, B and C, so that the planner can choose (§10). Nothing is stored."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from laplan.errors import ServiceError
from laplan.hkt.calculator import calculate
from laplan.hkt.locks import LockSuggestion, locks_that_spare
from laplan.hkt.model import LaType, Position
from laplan.hkt.results import Refusal
from laplan.hkt.running_time import time_lost
from laplan.plans.calculation.new_conditions import NewCondition
from laplan.plans.calculation.proposal import Proposal, Standing
from laplan.plans.calculation.routes_to_test import is_to_be_tested, method_of, routes_through
from laplan.plans.models import Method, PlanType
from laplan.plans.onsite.runs import ways_under
from laplan.plans.services.planning import preview


@dataclass(frozen=True)
class Effort:
    """The work that a proposal calls for, and what it costs the trains."""

    proposal: Proposal

    @cached_property
    def to_turn(self) -> list[str]:
        settings = self.proposal.settings
        return sorted(group for group in settings if settings[group] != self.proposal.before(group))

    @cached_property
    def relay_houses(self) -> list[str]:
        """A group that stays as it stands must be visited and confirmed too."""
        groups = self.proposal.railway.relay_groups
        return sorted({groups[group].relay_house for group in self.proposal.settings})

    @cached_property
    def trains(self) -> int:
        """The fewest that would test it."""
        return _trains(self.proposal)

    @property
    def needs_validation(self) -> bool:
        return self.proposal.type in (PlanType.B, PlanType.C)

    @property
    def positions(self) -> dict[str, Position]:
        """As they would stand afterwards, within reach."""
        return {**self.proposal.current, **self.proposal.settings}

    @cached_property
    def time_lost(self) -> dict[bool, float] | None:
        """Seconds a train against today's positions, by `ascending`. None where codings are missing."""
        proposal = self.proposal
        added = [condition.for_rules() for condition in proposal.order.add]
        try:
            return time_lost(proposal.railway.network, added, proposal.request.current, self.positions)
        except Refusal:
            return None


@dataclass(frozen=True)
class Option:
    """One type: its effort, or why it is refused."""

    type: LaType
    effort: Effort | None = None
    refusal: ServiceError | None = None


@dataclass(frozen=True)
class LockOffer(LockSuggestion):
    trains_spared: int = 0


def compare(
    conditions: Sequence[NewCondition], kept: Sequence[NewCondition] = (), standing: Standing | None = None
) -> list[Option]:
    """The conditions as each type in turn. Those `kept` are on the same plan, with their own types."""
    standing = standing or Standing()
    options = []
    for kind in LaType:
        try:
            proposal = preview(
                conditions=[*(replace(each, type=kind.value) for each in conditions), *kept],
                standing=standing,
            )
        except ServiceError as refusal:
            options.append(Option(kind, refusal=refusal))
        else:
            options.append(Option(kind, Effort(proposal)))
    return options


def lock_offers(proposal: Proposal, count: int) -> list[LockOffer]:
    """Locks that would spare groups if the first `count` added conditions all counted on them (Bilag 1)."""
    network, request = proposal.railway.network, proposal.request
    names = [str(condition.pk) for condition in proposal.order.add[:count]]
    offers = [offer for name in names for offer in locks_that_spare(network, request, name)]
    trains, found = _trains(proposal) if offers else 0, []
    for offer in {tuple(offer.positions.items()): offer for offer in offers}.values():
        locked = _with_locks(proposal, names, offer)
        if spared := tuple(sorted(proposal.result.settings.keys() - locked.result.settings.keys())):
            found.append(LockOffer(offer.positions, spared, trains - _trains(locked)))
    return sorted(found, key=lambda offer: (-len(offer.spared), -offer.trains_spared))


def _with_locks(proposal: Proposal, names: Sequence[str], offer: LockSuggestion) -> Proposal:
    """What a lock spares for one track, another track's La may need all the same."""
    locked = tuple(
        replace(each, locked_points={**each.locked_points, **offer.positions}) if each.id in names else each
        for each in proposal.request.conditions
    )
    request = replace(proposal.request, conditions=locked)
    try:
        result = calculate(proposal.railway.network, request)
    except Refusal:
        return proposal
    spared = proposal.result.settings.keys() - result.settings.keys()
    settings = {group: position for group, position in proposal.settings.items() if group not in spared}
    return replace(proposal, request=request, result=result, settings=settings)


def _trains(proposal: Proposal) -> int:
    network = proposal.railway.network
    others = (*proposal.order.lift, *(hold.condition for hold in proposal.holds))
    conditions = [*proposal.request.conditions, *(each.for_rules() for each in others)]
    groups = (group for group in proposal.settings if method_of(proposal, group) == Method.TRAIN)
    routes = [route.id for route in routes_through(network, groups) if is_to_be_tested(route, conditions)]
    return ways_under(network, conditions, routes, {}).count_trains(routes)
