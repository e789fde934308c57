"""The technician's work on a plan: find, switch, sign (§11.3, 12.3, 13.3, 14)."""

from collections.abc import Iterable

from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts.models import User
from laplan.errors import Conflict, Invalid
from laplan.hkt.model import Position
from laplan.hkt.switches import no_higher
from laplan.plans import protection
from laplan.plans.inputs import clean_position
from laplan.plans.models import Plan, PlanGroup, SignatureKind, State
from laplan.plans.onsite.positions import record_position, recorded_position, recorded_positions
from laplan.plans.record import ledger
from laplan.plans.services.deviations import note_finding, target_for
from laplan.plans.services.steps import acting, add_signature, begin, move, signing
from laplan.plans.texts import say
from laplan.plans.workflow import Action


def report_found(*, actor: User, plan: Plan, relay_group: str, found: str) -> PlanGroup:
    """Record how the group stood. The answer's `target` is the position to turn it to."""
    with acting(actor, plan, Action.FOUND) as plan:
        position = clean_position(found, "found")
        row = _row(plan, relay_group)
        _require_not_found(row)
        first = plan.begun_at is None
        if first:
            begin(plan, actor)
            move(plan, State.SWITCHING, actor, "begin")
            row.refresh_from_db()
        recorded = recorded_position(relay_group)
        ledger.record(
            actor=actor,
            action=Action.FOUND,
            plan=plan,
            subject=relay_group,
            before={"position": recorded},
            after={"position": position},
        )
        note_finding(actor=actor, group=relay_group, found=position, plan=plan, note_on=plan)
        row.found, row.found_by, row.found_at, row.untested = position, actor, timezone.now(), True
        row.target = target_for(plan, row, position)
        _require_free_to_raise(plan, row)
        row.save(update_fields=["found", "found_by", "found_at", "untested", "target"])
        if first or position != recorded:
            _review(relay_group, actor)
    return row


def report_switched(
    *, actor: User, plan: Plan, relay_group: str, position: str, labelled: bool, logged: bool
) -> Plan:
    """Record the position set. `labelled` is the label put on or, for N-H, taken off."""
    with acting(actor, plan, Action.SWITCH) as plan:
        turned_to = clean_position(position, "set")
        row = _row(plan, relay_group)
        if row.done:
            _require_not_found(row)
        if not row.found:
            raise Conflict("not_found_yet", _("First enter the position in which you found the group."))
        if turned_to != row.target:
            message = _("The group must stand in %(target)s. Turn it there, then report again.")
            raise Invalid("wrong_position", message % {"target": row.target}, field="set")
        if not labelled:
            raise Invalid("not_labelled", _("Put the label on, or take it off for N-H."), field="labelled")
        if not logged:
            raise Invalid("not_logged", _("Write the switching in the relay house logbook."), field="logged")
        if not no_higher(turned_to, Position(row.found)) and (first := still_to_lower(plan.groups.all())):
            message = _("Groups are lowered before any is raised. First switch %(groups)s.")
            raise Conflict("lower_first", message % {"groups": ", ".join(first)})
        _require_free_to_raise(plan, row)
        row.switched_by, row.switched_at = actor, timezone.now()
        row.save(update_fields=["switched_by", "switched_at"])
        record_position(actor=actor, group=relay_group, position=turned_to, plan=plan, set_by_plan=True)
        _review(relay_group, actor)
    return plan


def sign_switching(*, actor: User, plan: Plan, digest: str, password: str) -> Plan:
    """Every group is done and, for a lifting, the old copies have left the relay houses."""
    with signing(actor, plan, Action.SIGN_SWITCHING, digest=digest, password=password) as plan:
        if left := list(plan.groups.filter(switched_at=None).values_list("relay_group", flat=True)):
            message = _("These groups are not switched yet: %(groups)s.") % {"groups": ", ".join(left)}
            raise Conflict("groups_left", message)
        signed = add_signature(plan, actor, SignatureKind.SWITCHING)
        move(plan, State.AWAITING_TEST, actor, Action.SIGN_SWITCHING, **signed)
        protection.review(plan, actor=actor)
    return plan


def still_to_lower(rows: Iterable[PlanGroup]) -> list[str]:
    """The groups that must be switched before any is raised."""
    left = {row.relay_group: row.after for row in rows if not row.done}
    standing = recorded_positions(left)
    return [
        group
        for group, after in left.items()
        if after != (now := standing.get(group, Position.N_H)) and no_higher(after, now)
    ]


def _require_free_to_raise(plan: Plan, row: PlanGroup) -> None:
    raised = not no_higher(row.after, Position(row.found))
    if raised and (finding := protection.needs_held_down(plan, row.relay_group, row.after)):
        message = _("Do not raise %(group)s: the register has changed. Ask for a follow-up plan. %(finding)s")
        raise Conflict(
            "follow_up_needed", message % {"group": row.relay_group, "finding": say(finding.message)}
        )


def _review(group: str, actor: User) -> None:
    for plan in protection.claimants(group):
        protection.review(plan, actor=actor)


def _row(plan: Plan, relay_group: str) -> PlanGroup:
    if not any(entry["relay_group"] == relay_group for entry in plan.content["groups"]):
        message = _("Relay group %(group)s is not on this plan.") % {"group": relay_group}
        raise Invalid("invalid_request", message, field="relay_group")
    return plan.groups.get(relay_group=relay_group)


def _require_not_found(row: PlanGroup) -> None:
    values = {"group": row.relay_group, "found": row.found, "target": row.target}
    if row.done:
        message = _("%(name)s has already switched %(group)s to %(target)s.")
        raise Conflict("already_switched", message % {**values, "name": row.switched_by})
    if row.found:
        message = _("%(name)s has already found %(group)s in %(found)s. It is to be turned to %(target)s.")
        raise Conflict("already_found", message % {**values, "name": row.found_by})
