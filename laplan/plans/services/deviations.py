"""Groups that do not stand in N-H, or not as recorded (§11.3, §14)."""

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts.models import Role, User
from laplan.errors import Conflict, Invalid
from laplan.hkt.model import Position
from laplan.hkt.switches import lowest, no_higher
from laplan.plans.inputs import clean_position, clean_text
from laplan.plans.models import (
    Deviation,
    Plan,
    PlanGroup,
    Resolution,
)
from laplan.plans.network.current import current_railway
from laplan.plans.onsite import sightings
from laplan.plans.onsite.positions import aim, positions_due, positions_to_keep, recorded_position
from laplan.plans.record import ledger
from laplan.plans.services.corrections import withdraw_finding
from laplan.plans.services.findings import record_finding
from laplan.plans.services.steps import acting, reopen
from laplan.plans.unseen import require_seen
from laplan.plans.versions.editions import refresh_digest
from laplan.plans.workflow import PLANNERS, Action, require_role


def report_position(
    *, actor: User, relay_group: str, position: str, remark: str = "", correction: bool = False
) -> Deviation | None:
    """A position reported outside any plan. A `correction` withdraws the technician's last finding there."""
    require_role(actor, Role.TECHNICIAN)
    found, remark = clean_position(position, "position"), clean_text(remark, "remark")
    with ledger.writing():
        require_group(relay_group)
        sightings.take_in(actor=actor, group=relay_group, position=found)
        if correction:
            withdraw_finding(actor=actor, group=relay_group)
        return record_finding(actor=actor, group=relay_group, found=found, remark=remark)


def require_group(group: str) -> None:
    if group not in current_railway().relay_groups:
        message = _("There is no relay group %(group)s.") % {"group": group}
        raise Invalid("invalid_request", message, field="relay_group")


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


def record_cause(
    *, actor: User, deviation: Deviation, cause: str, resolution: str, seen_event: int | None = None
) -> Deviation:
    """Say why the group stood so, and whether it is to stay. One that was to stay may later be let go."""
    require_role(actor, *PLANNERS)
    cause = clean_text(cause, "cause", missing=_("Give the cause of the deviation."))
    if resolution not in Resolution.values:
        raise Invalid(
            "invalid_request", _("Say whether the position is to stay or go back."), field="resolution"
        )
    with ledger.writing():
        deviation = Deviation.objects.get(pk=deviation.pk)
        require_seen(seen_event, Q(action="record_cause", after__deviation=deviation.pk))
        if not deviation.is_open and not deviation.holds:
            raise Conflict("cause_known", _("The cause of this deviation is already recorded."))
        group, found = deviation.relay_group, Position(deviation.found)
        stay = resolution == Resolution.STAY
        if stay and deviation.put_back_at:
            message = _("The group has been put back in %(recorded)s since, so %(found)s cannot stay.")
            values = {"recorded": deviation.recorded, "found": found}
            raise Invalid("cannot_stay", message % values, field="resolution")
        if stay and not no_higher(positions_due([group]).get(group) or recorded_position(group), found):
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


def target_for(plan: Plan, row: PlanGroup, found: Position) -> Position:
    """The position to turn the group to, now that the finding is in the record."""
    group = row.relay_group
    may_raise = plan.is_lifting and not Deviation.objects.filter(relay_group=group, is_open=True).exists()
    keep = positions_to_keep([group]).get(group, Position.N_H) if may_raise else Position.N_H
    ceiling = lowest(found, positions_due([group]).get(group, Position.N_H))
    return aim(Position(row.planned), ceiling, may_raise=may_raise, keep=keep)
