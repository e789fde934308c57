"""The recorded position of each relay group."""

from collections.abc import Collection, Mapping

from django.db.models import QuerySet
from django.utils import timezone

from laplan.accounts.models import User
from laplan.hkt.model import Position
from laplan.hkt.switches import lowest, no_higher
from laplan.plans.models import Deviation, Event, Plan, RecordedPosition
from laplan.plans.record import event_names, ledger


def recorded_positions(groups: Collection[str] | None = None) -> dict[str, Position]:
    """Those of `groups`, or of all, that do not stand in N-H."""
    rows = _rows(groups).exclude(position=Position.N_H).values_list("relay_group", "position")
    return {group: Position(position) for group, position in sorted(rows)}


def groups_in_doubt(groups: Collection[str] | None = None) -> dict[str, Position]:
    """Each with the lowest position that it may stand in. Its recorded position is the highest."""
    rows = _rows(groups).exclude(lower="").values_list("relay_group", "lower")
    return {group: Position(lower) for group, lower in sorted(rows)}


def _rows(groups: Collection[str] | None) -> QuerySet[RecordedPosition]:
    return RecordedPosition.objects.filter(**{} if groups is None else {"relay_group__in": groups})


def recorded_position(group: str) -> Position:
    found = RecordedPosition.objects.filter(relay_group=group).values_list("position", flat=True)
    return Position(next(iter(found), Position.N_H))


def plan_that_set(group: str, position: Position) -> Plan | None:
    """The last plan that switched the group, if it left it in this position."""
    last = Event.objects.filter(action=event_names.POSITION, subject=group, after__set=True).last()
    return last.plan if last and last.after["position"] == position else None


def positions_due(groups: Collection[str]) -> dict[str, Position]:
    """For the exchanged groups that are still to be set."""
    rows = _rows(groups).exclude(due="").values_list("relay_group", "due")
    return {group: Position(due) for group, due in rows}


def positions_to_keep(
    groups: Collection[str] | None = None, *, in_doubt: Mapping[str, Position] | None = None
) -> dict[str, Position]:
    """No lifting raises a group above a deviation that is to stay (§14), nor above the lower in a doubt."""
    keep = groups_in_doubt(groups) if in_doubt is None else dict(in_doubt)
    staying = Deviation.objects.filter(holds=True, **{} if groups is None else {"relay_group__in": groups})
    for group, found in staying.values_list("relay_group", "found"):
        keep[group] = lowest(keep.get(group, Position.N_H), Position(found))
    return keep


def record_position(
    *,
    actor: User,
    group: str,
    position: Position,
    plan: Plan | None,
    set_by_plan: bool,
    lower: Position | None = None,
    withdraws: Event | None = None,
    cause: Plan | None = None,
    due: Position | None = None,
    ends: bool = False,
) -> None:
    """Store a technician's report. The plan worked on is the cause only if it set the position.

    `lower` leaves the group in doubt. `withdraws` is the event of a finding that this one corrects.
    `cause` is the plan whose position the group has come back to.
    `due` begins an exchange. It lasts until a plan switches the group, or a report `ends` it.
    """
    stored = RecordedPosition.objects.filter(relay_group=group).values_list("position", "due")
    before, was_due = stored.first() or (Position.N_H, "")
    if was_due and not (due or ends or (set_by_plan and not withdraws)):
        due = Position(was_due)
    told: dict[str, object] = {"lower": lower} if lower else {}
    told |= {"withdraws": withdraws.number} if withdraws else {}
    told |= {"due": due} if due else {}
    report = {
        "position": position,
        "lower": lower or "",
        "due": due or "",
        "plan": plan if set_by_plan else cause,
        "reported_by": actor,
        "reported_at": timezone.now(),
    }
    if not RecordedPosition.objects.filter(relay_group=group).update(**report):
        RecordedPosition.objects.create(relay_group=group, **report)
    passed = [each for each in Position if not no_higher(due or lower or position, each)]
    Deviation.objects.filter(relay_group=group, holds=True, found__in=passed).update(holds=False)
    ledger.record(
        actor=actor,
        action=event_names.POSITION,
        plan=plan,
        subject=group,
        before={"position": before},
        after={"position": position, "set": set_by_plan, **told},
    )


def aim(planned: Position, found: Position, *, may_raise: bool, keep: Position) -> Position:
    """Establishing never raises (§11.3). Lifting does, unless a cause is open or the group is to stay."""
    return lowest(keep if may_raise else found, planned)


def deviates(found: Position, recorded: Position, *, set_by_this_plan: bool, lifting: bool = False) -> bool:
    """Anything but N-H is a deviation (§11.3), unless the plan left the group so or has come to lift it."""
    return found != recorded or not (found == Position.N_H or set_by_this_plan or lifting)
