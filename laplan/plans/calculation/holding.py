"""A La that can no longer be calculated keeps its groups held down, and blocks no other plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from laplan.hkt.calculator import calculate
from laplan.hkt.model import Message, Network, Position, Purpose, Request
from laplan.hkt.results import Refusal, Result
from laplan.hkt.switches import lowest
from laplan.plans.evidence import facts_about
from laplan.plans.models import Condition
from stations.models import Revision


@dataclass(frozen=True)
class Hold:
    condition: Condition
    why: Message
    positions: Mapping[str, Position]
    """No higher than they stand, nor than when the La was last accepted."""


def calculate_around(
    network: Network, revision: Revision, request: Request, continuing: Sequence[Condition]
) -> tuple[Request, Result, tuple[Hold, ...]]:
    """Calculate, with each of the `continuing` La that is refused replaced by a bound on its groups."""
    try:
        return request, calculate(network, request), ()
    except Refusal:
        refused = {each: why for each in continuing if (why := _refusal(network, request, each))}
        if not refused:
            raise
    facts = facts_about(list(refused), revision=revision)
    holds, bounds = [], dict(request.keep if request.purpose == Purpose.LIFT else request.current)
    for condition, why in refused.items():
        known = facts[condition.pk]
        lowered = {
            group: lowest(known.site.position(group), known.held_down.get(group, Position.N_H))
            for group in known.reach & network.groups.keys()
        }
        holds.append(Hold(condition, why, {g: each for g, each in lowered.items() if each != Position.N_H}))
        bounds |= {g: lowest(each, bounds.get(g, Position.N_H)) for g, each in holds[-1].positions.items()}
    held = {str(condition.pk) for condition in refused}
    request = replace(request, conditions=tuple(each for each in request.conditions if each.id not in held))
    request = (
        replace(request, keep=bounds) if request.purpose == Purpose.LIFT else replace(request, current=bounds)
    )
    return request, calculate(network, request), tuple(holds)


def _refusal(network: Network, request: Request, condition: Condition) -> Message | None:
    try:
        calculate(network, replace(request, conditions=(condition.for_rules(),)))
    except Refusal as refusal:
        return refusal.message
    return None
