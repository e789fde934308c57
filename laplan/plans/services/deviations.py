"""Groups that do not stand in N-H, or not as recorded (§11.3, §14)."""

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from laplan.accounts.models import Role, User
from laplan.errors import Conflict, Invalid
from laplan.hkt.model import Position
from laplan.hkt.switches import lowest, no_higher
from laplan.plans import notices, protection
from laplan.plans.inputs import clean_position, clean_text
from laplan.plans.models import (
    AlertKind,
    Deviation,
    NotificationKind,
    Plan,
    PlanGroup,
    RecordedPosition,
    Resolution,
)
from laplan.plans.network.current import current_railway
from laplan.plans.onsite.positions import positions_to_keep, record_position, recorded_position
from laplan.plans.record import ledger
from laplan.plans.services.steps import acting, reopen
from laplan.plans.texts import text
from laplan.plans.versions.editions import refresh_digest
from laplan.plans.workflow import PLANNERS, Action, require_role


def report_position(*, actor: User, relay_group: str, position: str, remark: str = "") -> Deviation | None:
    """A position reported outside any plan. One that is as recorded is only logged."""
    require_role(actor, Role.TECHNICIAN)
    found, remark = clean_position(position, "position"), clean_text(remark, "remark")
    with ledger.writing():
        if relay_group not in current_railway().relay_groups:
            message = _("There is no relay group %(group)s.") % {"group": relay_group}
            raise Invalid("invalid_request", message, field="relay_group")
        recorded = recorded_position(relay_group)
        ledger.record(
            actor=actor,
            action="report",
            subject=relay_group,
            before={"position": recorded},
            after={"position": found, "remark": remark},
        )
        if found == recorded:
            return None
        plans = protection.claimants(relay_group)
        under_way = [plan for plan in plans if plan.is_under_way]
        note_on = under_way[0] if under_way else None
        deviation = note_finding(actor=actor, group=relay_group, found=found, note_on=note_on, remark=remark)
        for plan in under_way:
            reopen(plan, [relay_group], actor)
            refresh_digest(plan)
        for plan in plans:
            protection.review(plan, actor=actor)
    return deviation


def note_deviations(*, actor: User, plan: Plan, digest: str, note: str = "") -> Plan:
    """The station master notes on the plan every deviation that they were shown."""
    with acting(actor, plan, Action.NOTE_DEVIATIONS, digest=digest) as plan:
        note = clean_text(note, "note")
        unnoted = plan.deviations.filter(noted_at=None)
        if groups := list(unnoted.values_list("relay_group", flat=True)):
            unnoted.update(note=note, noted_by=actor, noted_at=timezone.now())
            ledger.record(
                actor=actor, action=Action.NOTE_DEVIATIONS, plan=plan, after={"groups": groups, "note": note}
            )
    return plan


def record_cause(*, actor: User, deviation: Deviation, cause: str, resolution: str) -> Deviation:
    """Say why the group stood so, and whether it is to stay. One that was to stay may later be let go."""
    require_role(actor, *PLANNERS)
    cause = clean_text(cause, "cause", missing=_("Give the cause of the deviation."))
    if resolution not in Resolution.values:
        raise Invalid(
            "invalid_request", _("Say whether the position is to stay or go back."), field="resolution"
        )
    with ledger.writing():
        deviation = Deviation.objects.get(pk=deviation.pk)
        if not deviation.is_open and not deviation.holds:
            raise Conflict("cause_known", _("The cause of this deviation is already recorded."))
        group, found = deviation.relay_group, Position(deviation.found)
        stay = resolution == Resolution.STAY
        if stay and not no_higher(recorded_position(group), found):
            message = _("The group has been raised from %(found)s since, so that position cannot stay.")
            raise Invalid("cannot_stay", message % {"found": found}, field="resolution")
        before = {"cause": deviation.cause, "resolution": deviation.resolution}
        deviation.is_open, deviation.cause, deviation.resolution = False, cause, resolution
        deviation.holds = stay and found != Position.N_H
        deviation.save()
        ledger.record(
            actor=actor,
            action="record_cause",
            plan=deviation.note_on,
            subject=group,
            before=before,
            after={"deviation": deviation.pk, "cause": cause, "resolution": resolution},
        )
        for row in PlanGroup.objects.filter(relay_group=group, plan__claims__relay_group=group).exclude(
            found=""
        ):
            _aim_again(row, actor)
        if deviation.note_on_id:
            refresh_digest(Plan.objects.get(pk=deviation.note_on_id))
    return deviation


def _aim_again(row: PlanGroup, actor: User) -> None:
    """A lifting that held a group down for want of a cause can now go on."""
    plan = row.plan
    if plan.is_lifting and plan.is_under_way and target_for(plan, row, Position(row.found)) != row.target:
        reopen(plan, [row.relay_group], actor)
        refresh_digest(plan)
        protection.review(plan, actor=actor)


def target_for(plan: Plan, row: PlanGroup, found: Position) -> Position:
    """The position to turn the group to, now that the finding is in the record."""
    group = row.relay_group
    may_raise = plan.is_lifting and not Deviation.objects.filter(relay_group=group, is_open=True).exists()
    keep = positions_to_keep([group]).get(group, Position.N_H) if may_raise else Position.N_H
    return aim(Position(row.planned), found, may_raise=may_raise, keep=keep)


def aim(planned: Position, found: Position, *, may_raise: bool, keep: Position) -> Position:
    """Establishing never raises (§11.3). Lifting does, unless a cause is open or the group is to stay."""
    return lowest(keep if may_raise else found, planned)


def deviates(found: Position, recorded: Position, *, set_by_this_plan: bool) -> bool:
    """Anything but N-H is a deviation (§11.3), unless the plan itself left the group so."""
    return found != recorded or not (found == Position.N_H or set_by_this_plan)


def note_finding(
    *,
    actor: User,
    group: str,
    found: Position,
    note_on: Plan | None,
    plan: Plan | None = None,
    remark: str = "",
) -> Deviation | None:
    """Take a found position into the record, with the deviation and the alert that it calls for."""
    standing = RecordedPosition.objects.filter(relay_group=group).first()
    recorded = Position(standing.position) if standing else Position.N_H
    cause_plan = standing.plan if standing else None
    as_recorded = found == recorded
    if not deviates(found, recorded, set_by_this_plan=cause_plan == plan):
        return None
    railway = current_railway()
    intervals = railway.network.intervals_of_group.get(group, ())
    deviation = Deviation.objects.create(
        relay_group=group,
        sections=", ".join(dict.fromkeys(railway.intervals[each.id].isolation for each in intervals))
        or group,
        recorded=recorded,
        found=found,
        plan=plan,
        note_on=note_on,
        remark=remark,
        reported_by=actor,
        reported_at=timezone.now(),
        is_open=not as_recorded,
        cause_plan=cause_plan if as_recorded else None,
    )
    if not as_recorded:
        record_position(actor=actor, group=group, position=found, plan=plan, set_by_plan=False)
        _tell_of_open_cause(deviation, actor)
    elif plan:
        words = text(gettext_noop("Plan %(number)s has deviations for you to note."), number=plan.number)
        masters = notices.station_masters_of(plan)
        notices.notify(masters, NotificationKind.DEVIATION, words, plan=plan, key=f"deviations:{plan.pk}")
    return deviation


def _tell_of_open_cause(deviation: Deviation, actor: User) -> None:
    plan, group = deviation.note_on, deviation.relay_group
    values = {
        "message": deviation.message,
        "group": group,
        "found": deviation.found,
        "recorded": deviation.recorded,
    }
    recipients = notices.station_masters_of(plan) if plan else []
    if no_higher(Position(deviation.found), Position(deviation.recorded)):
        recipients += notices.people_in(Role.COORDINATOR)
    else:
        template = gettext_noop(
            "Relay group %(group)s was found in %(found)s, but is recorded in %(recorded)s. "
            "A La may have been unprotected."
        )
        notices.raise_alert(
            AlertKind.FOUND_HIGHER, text(template, **values), actor=actor, plan=plan, relay_group=group
        )
    template = gettext_noop(
        "%(message)s. Relay group %(group)s is recorded in %(recorded)s, and the cause is open."
    )
    notices.notify(recipients, NotificationKind.DEVIATION, text(template, **values), plan=plan)
