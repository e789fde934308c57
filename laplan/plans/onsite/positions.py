"""The recorded position of each relay group."""

from collections.abc import Collection

from django.utils import timezone

from laplan.accounts.models import User
from laplan.hkt.model import Position
from laplan.hkt.switches import lowest, no_higher
from laplan.plans.lookups import rows_with
from laplan.plans.models import Deviation, Plan, RecordedPosition
from laplan.plans.record import ledger

POSITION_EVENT = "position"


def recorded_positions(groups: Collection[str] | None = None) -> dict[str, Position]:
    """Those of `groups`, or of all, that do not stand in N-H."""
    wanted = "relay_group", "position"
    if groups is None:
        rows = list(RecordedPosition.objects.exclude(position=Position.N_H).values_list(*wanted))
    else:
        rows = rows_with(RecordedPosition, "relay_group", groups, *wanted)
    return {group: Position(position) for group, position in sorted(rows) if position != Position.N_H}


def recorded_position(group: str) -> Position:
    found = RecordedPosition.objects.filter(relay_group=group).values_list("position", flat=True)
    return Position(next(iter(found), Position.N_H))


def positions_to_keep(groups: Collection[str]) -> dict[str, Position]:
    """Deviations that are to stay: no lifting raises a group above them (§14)."""
    keep: dict[str, Position] = {}
    staying = Deviation.objects.filter(relay_group__in=groups, holds=True)
    for group, found in staying.values_list("relay_group", "found"):
        keep[group] = lowest(keep.get(group, Position.N_H), Position(found))
    return keep


def record_position(
    *, actor: User, group: str, position: Position, plan: Plan | None, set_by_plan: bool
) -> None:
    """Store a technician's report. The plan worked on is the cause only if it set the position."""
    before = recorded_position(group)
    report = {
        "position": position,
        "plan": plan if set_by_plan else None,
        "reported_by": actor,
        "reported_at": timezone.now(),
    }
    if not RecordedPosition.objects.filter(relay_group=group).update(**report):
        RecordedPosition.objects.create(relay_group=group, **report)
    passed = [each for each in Position if not no_higher(position, each)]
    Deviation.objects.filter(relay_group=group, holds=True, found__in=passed).update(holds=False)
    ledger.record(
        actor=actor,
        action=POSITION_EVENT,
        plan=plan,
        subject=group,
        before={"position": before},
        after={"position": position, "set": set_by_plan},
    )
