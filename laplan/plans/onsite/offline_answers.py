"""What would follow from each position that a group may be found in, worked out before anyone has looked.

A device without a connection reads its answers from this table, so that it needs no rule of its own.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache

from laplan.hkt.model import Position
from laplan.hkt.switches import no_higher
from laplan.plans.models import Deviation, Plan, PlanGroup, RecordedPosition
from laplan.plans.onsite.positions import aim, deviates, positions_to_keep


@dataclass(frozen=True)
class Prospect:
    target: Position
    raises: bool
    lowers: bool
    deviates: bool
    unexpected: bool = False
    """It is otherwise than recorded, so the technician is asked once whether it is right."""


def prospects(plan: Plan, rows: Collection[PlanGroup]) -> dict[str, Mapping[Position, Prospect]]:
    """Group → position found → what `report_found` would answer. A found group has one entry."""
    groups = [row.relay_group for row in rows]
    recorded = RecordedPosition.objects.filter(relay_group__in=groups)
    standing = {row[0]: row[1:] for row in recorded.values_list("relay_group", "position", "plan")}
    unexplained, keep = set(), {}
    if plan.is_lifting:
        open_causes = Deviation.objects.filter(relay_group__in=groups, is_open=True)
        unexplained, keep = set(open_causes.values_list("relay_group", flat=True)), positions_to_keep(groups)
    deviating = set()
    if any(row.found and not row.done for row in rows):
        deviating = set(
            Deviation.objects.filter(plan=plan, withdrawn_at=None).values_list("relay_group", "found")
        )

    table: dict[str, Mapping[Position, Prospect]] = {}
    for row in rows:
        group = row.relay_group
        if row.found:
            found = Position(row.found)
            table[group] = {found: _prospect(found, row.after, (group, row.found) in deviating)}
        else:
            position, set_by = standing.get(group, (Position.N_H, None))
            may_raise = plan.is_lifting and group not in unexplained
            table[group] = _unfound(
                Position(row.planned), Position(position), may_raise, keep.get(group), set_by == plan.pk
            )
    return table


@cache
def _unfound(
    planned: Position, recorded: Position, may_raise: bool, keep: Position | None, set_by_this_plan: bool
) -> Mapping[Position, Prospect]:
    """Finding anything but what is recorded opens a cause, and then nothing is raised."""
    return {
        found: _prospect(
            found,
            aim(planned, found, may_raise=may_raise and found == recorded, keep=keep or Position.N_H),
            deviates(found, recorded, set_by_this_plan=set_by_this_plan),
            unexpected=found != recorded,
        )
        for found in Position
    }


def _prospect(found: Position, target: Position, deviation: bool, unexpected: bool = False) -> Prospect:
    raises = not no_higher(target, found)
    return Prospect(target, raises, target != found and not raises, deviation, unexpected)
