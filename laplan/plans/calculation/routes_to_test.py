"""Which routes a plan must have tested: every remaining one through its groups (§11.4, 12.4, 13.4)."""

from collections.abc import Iterable, Mapping, Sequence

from laplan.assurance.needs import steps_of
from laplan.hkt.model import Condition, LaType, Network, Position, Route
from laplan.hkt.routes import remains
from laplan.plans.calculation.proposal import Proposal
from laplan.plans.models import ConditionState, Method, Plan


def routes_through(network: Network, groups: Iterable[str]) -> list[Route]:
    names = {step.route for group in groups for step in steps_of(network, group)}
    return [network.routes[name] for name in sorted(names)]


def runs_against(route: Route, locked: Mapping[str, str]) -> bool:
    return any(locked.get(points, position) != position for points, position in route.points.items())


def is_to_be_tested(route: Route, conditions: Sequence[Condition]) -> bool:
    """No train can run against locked points. An omission counts only if every condition makes it."""
    if any(runs_against(route, condition.locked_points) for condition in conditions):
        return False
    return not conditions or any(remains(route, condition) for condition in conditions)


def missing_from_sheet(plan: Plan, network: Network) -> list[Route]:
    """Routes that a begun plan would test if made now: new to the register, or no longer locked out."""
    conditions = [condition.for_rules() for condition in plan.held.filter(state=ConditionState.IN_FORCE)]
    on_sheet = {entry["route"] for entry in plan.content["routes"]}
    routes = routes_through(network, (entry["relay_group"] for entry in plan.content["groups"]))
    return [route for route in routes if route.id not in on_sheet and is_to_be_tested(route, conditions)]


def method_of(proposal: Proposal, group: str) -> Method:
    """The indicator tests groups switched for a type C condition (§13.4); a train tests the rest."""
    if proposal.settings[group] == Position.N_H:
        return Method.TRAIN
    decision, reaches = proposal.result.decisions.get(group), proposal.result.reaches
    switched_for = (decision and decision.conditions) or {c for c in reaches if group in reaches[c].groups}
    types = {condition.type for condition in proposal.request.conditions if condition.id in switched_for}
    return Method.INDICATOR if LaType.C in types else Method.TRAIN
