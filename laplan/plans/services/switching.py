"""The technician's work on a plan: find, switch, sign (§11.3, 12.3, 13.3, 14)."""

from collections.abc import Collection, Iterable
from datetime import datetime, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts.models import User
from laplan.errors import Conflict, Invalid
from laplan.hkt.model import Position
from laplan.hkt.switches import no_higher
from laplan.plans.inputs import clean_position
from laplan.plans.models import Plan, PlanGroup, SignatureKind, State
from laplan.plans.onsite.positions import record_position, recorded_position, recorded_positions
from laplan.plans.record import ledger
from laplan.plans.services.deviations import target_for
from laplan.plans.services.findings import note_finding, sighted
from laplan.plans.services.raising import require_free_to_raise
from laplan.plans.services.steps import acting, add_signature, begin, move, signing
from laplan.plans.workflow import PERMITS, Action, Consequence, require_role

LONG_AHEAD = timedelta(hours=6)


def report_found(*, actor: User, plan: Plan, relay_group: str, found: str) -> PlanGroup:
    """Record how the group stood, even if the plan refuses the step. `target` is what to turn it to."""
    require_role(actor, *PERMITS[Action.FOUND].roles)
    position = clean_position(found, "found")
    with sighted(actor, plan, relay_group, position, turned=False):
        return find(actor, plan, relay_group, position)


def report_switched(
    *, actor: User, plan: Plan, relay_group: str, position: str, labelled: bool, logged: bool
) -> Plan:
    """Record the position set, even if the step is refused. `labelled`: the label is on or, for N-H, off."""
    require_role(actor, *PERMITS[Action.SWITCH].roles)
    turned_to = clean_position(position, "set")
    with sighted(actor, plan, relay_group, turned_to, turned=True):
        return switch(actor, plan, relay_group, turned_to, labelled=labelled, logged=logged)


def find(actor: User, plan: Plan, relay_group: str, position: Position) -> PlanGroup:
    """The plan's side of a finding, once the sighting is stored."""
    with acting(actor, plan, Action.FOUND) as plan:
        row = _row(plan, relay_group)
        _require_not_found(row)
        if plan.begun_at is None:
            begin(plan, actor)
            move(plan, State.SWITCHING, actor, Consequence.BEGIN)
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
        require_free_to_raise(plan, relay_group, Position(row.found), row.after)
        row.save(update_fields=["found", "found_by", "found_at", "untested", "target"])
    return row


def switch(
    actor: User, plan: Plan, relay_group: str, turned_to: Position, *, labelled: bool, logged: bool
) -> Plan:
    """The plan's side of a switch turned, once the sighting is stored."""
    with acting(actor, plan, Action.SWITCH) as plan:
        row = _row(plan, relay_group)
        if row.done:
            _require_not_found(row)
        if not row.found:
            raise Conflict("not_found_yet", _("First enter the position in which you found the group."))
        require_in_position(turned_to, row.after)
        require_label_and_logbook(labelled=labelled, logged=logged)
        if not no_higher(turned_to, Position(row.found)) and (first := still_to_lower(plan.groups.all())):
            message = _("Groups are lowered before any is raised. First switch %(groups)s.")
            raise Conflict("lower_first", message % {"groups": ", ".join(first)})
        require_free_to_raise(plan, relay_group, Position(row.found), row.after)
        row.switched_by, row.switched_at = actor, timezone.now()
        row.save(update_fields=["switched_by", "switched_at"])
        record_position(actor=actor, group=relay_group, position=turned_to, plan=plan, set_by_plan=True)
    return plan


def require_in_position(turned_to: Position, target: Position) -> None:
    if turned_to != target:
        message = _("The group must stand in %(target)s. Turn it there, then report again.")
        raise Invalid("wrong_position", message % {"target": target}, field="set")


def require_label_and_logbook(*, labelled: bool, logged: bool) -> None:
    if not labelled:
        raise Invalid("not_labelled", _("Put the label on, or take it off for N-H."), field="labelled")
    if not logged:
        raise Invalid("not_logged", _("Write the switching in the relay house logbook."), field="logged")


def sign_switching(
    *, actor: User, plan: Plan, digest: str, password: str, copies_taken_down: Collection[str] | None = None
) -> Plan:
    """Every group is done, and the replaced plans' copies have left their relay houses (§14).

    `copies_taken_down` names those houses. Where it is left out, the signature attests it.
    """
    with signing(actor, plan, Action.SIGN_SWITCHING, digest=digest, password=password) as plan:
        if left := list(plan.groups.filter(switched_at=None).values_list("relay_group", flat=True)):
            message = _("These groups are not switched yet: %(groups)s.") % {"groups": ", ".join(left)}
            raise Conflict("groups_left", message)
        taken_down = plan.content["old_copies"] if copies_taken_down is None else copies_taken_down
        if left := [house for house in plan.content["old_copies"] if house not in taken_down]:
            message = _("Take the old plan's copy down in %(houses)s before you sign.")
            raise Invalid("copies_left", message % {"houses": ", ".join(left)}, field="copies_taken_down")
        signed = add_signature(plan, actor, SignatureKind.SWITCHING)
        move(plan, State.AWAITING_TEST, actor, Action.SIGN_SWITCHING, **signed)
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


def is_long_ahead(plan: Plan, now: datetime) -> bool:
    """Whether to ask before the first switch, since trains are slowed from then on."""
    added = plan.conditions.filter(pk__in=plan.order["add"])
    return plan.begun_at is None and bool(added) and all(la.starts > now + LONG_AHEAD for la in added)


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
