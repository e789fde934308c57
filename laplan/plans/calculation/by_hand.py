"""What a plan would do with one of its groups in another position. Nothing is stored."""

from dataclasses import dataclass, replace

from laplan.hkt.model import Position
from laplan.hkt.switches import Information, information
from laplan.plans.calculation.proposal import Proposal
from laplan.plans.sorting import natural


@dataclass(frozen=True)
class Trial:
    group: str
    position: Position
    proposal: Proposal
    """With the group in that position. Its findings say whether the independent check allows it."""

    def sends(self, normal: int) -> Information | None:
        """On a step with this normal information. None if that depends on unknown codings."""
        return information(self.position, normal, self.proposal.railway.network.groups[self.group].codings)


def settable_groups(proposal: Proposal) -> list[str]:
    """Those within reach of the plan's La, and those whose change by hand can be undone."""
    reached = {group for reach in proposal.result.reaches.values() for group in reach.groups}
    return sorted(
        reached | (proposal.order.by_hand.keys() & proposal.railway.network.groups.keys()), key=natural
    )


def calculated_position(proposal: Proposal, group: str) -> Position:
    decision = proposal.result.decisions.get(group)
    return decision.position if decision else Position.N_H


def positions_of(proposal: Proposal) -> dict[str, Position]:
    """How it leaves the groups within reach. One that is not named stands in N-H."""
    return {**proposal.current, **proposal.settings}


def trials(proposal: Proposal, group: str) -> dict[Position, Trial]:
    return {
        position: Trial(group, position, replace(proposal, settings={**proposal.settings, group: position}))
        for position in Position
    }
