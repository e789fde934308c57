"""What would follow from each position that a group may be found in, worked out before anyone has looked.

A device without a connection reads its answers from this table, so that it needs no rule of its own.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import StrEnum, auto
from functools import cache

from django.db.models import Q

from laplan.hkt.model import Position
from laplan.hkt.switches import lowest, no_higher
from laplan.plans.models import Deviation, Plan, PlanGroup, RecordedPosition
from laplan.plans.onsite.positions import aim, deviates, positions_to_keep


class Why(StrEnum):
    """Why a group is left as it stands, or is set lower than planned."""

    AS_PLANNED = auto()
    STILL_NEEDED = auto()
    """By a La that a lifting leaves."""
    NEVER_RAISED = auto()
    OPEN_CAUSE = auto()
    TO_STAY = auto()
    """For a deviation that is to stay, or a doubt."""


@dataclass(frozen=True)
class Prospect:
    target: Position
    raises: bool
    lowers: bool
    deviates: bool
    unexpected: bool = False
    """It is otherwise than recorded, so the technician is asked once whether it is right."""
    why: Why | None = None


@dataclass(frozen=True)
class _Ground:
    """All that the answers for one group depend on."""

    planned: Position
    lifting: bool
    recorded: Position
    due: Position
    keep: Position
    open_cause: bool
    set_by_this_plan: bool


def prospects(plan: Plan, rows: Collection[PlanGroup]) -> dict[str, Mapping[Position, Prospect]]:
    """Group → position found → what `report_found` would answer. A found group has one entry."""
    groups = [row.relay_group for row in rows]
    recorded = RecordedPosition.objects.filter(relay_group__in=groups)
    standing = {row[0]: row[1:] for row in recorded.values_list("relay_group", "position", "due", "plan")}
    unexplained, keep = set(), {}
    if plan.is_lifting:
        open_causes = Deviation.objects.filter(relay_group__in=groups, is_open=True)
        unexplained, keep = set(open_causes.values_list("relay_group", flat=True)), positions_to_keep(groups)
    deviating = set()
    if any(row.found and not row.done for row in rows):
        told = Deviation.objects.filter(Q(plan=plan) | Q(note_on=plan), withdrawn_at=None, put_back_at=None)
        deviating = set(told.values_list("relay_group", "found"))

    table: dict[str, Mapping[Position, Prospect]] = {}
    for row in rows:
        group = row.relay_group
        position, due, set_by = standing.get(group, (Position.N_H, "", None))
        ground = _Ground(
            planned=Position(row.planned),
            lifting=plan.is_lifting,
            recorded=Position(position),
            due=Position(due or Position.N_H),
            keep=keep.get(group, Position.N_H),
            open_cause=group in unexplained,
            set_by_this_plan=set_by == plan.pk,
        )
        if row.found:
            found = Position(row.found)
            table[group] = {found: _prospect(ground, found, row.after, (group, row.found) in deviating)}
        else:
            table[group] = _unfound(ground)
    return table


@cache
def _unfound(ground: _Ground) -> Mapping[Position, Prospect]:
    """Finding anything but what is recorded opens a cause, and then nothing is raised."""
    may_raise, recorded = ground.lifting and not ground.open_cause, ground.recorded
    return {
        found: _prospect(
            ground,
            found,
            aim(
                ground.planned,
                lowest(found, ground.due),
                may_raise=may_raise and found == recorded,
                keep=ground.keep,
            ),
            deviates(found, recorded, set_by_this_plan=ground.set_by_this_plan, lifting=ground.lifting),
            unexpected=found != recorded,
        )
        for found in Position
    }


def _prospect(
    ground: _Ground, found: Position, target: Position, deviation: bool, unexpected: bool = False
) -> Prospect:
    raises = not no_higher(target, found)
    why = _why(ground, found, target, unexpected)
    return Prospect(target, raises, target != found and not raises, deviation, unexpected, why)


def _why(ground: _Ground, found: Position, target: Position, unexpected: bool) -> Why | None:
    if target != ground.planned:
        if not ground.lifting:
            return Why.NEVER_RAISED
        return Why.OPEN_CAUSE if ground.open_cause or unexpected else Why.TO_STAY
    if target != found:
        return None
    if not ground.lifting or target == Position.N_H:
        return Why.AS_PLANNED
    return Why.TO_STAY if target == ground.keep else Why.STILL_NEEDED
