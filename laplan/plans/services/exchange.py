"""A relay group is exchanged (Note 11.3-1): the new one is recorded as it came, and then as it is set."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from laplan.accounts.models import Role, User
from laplan.errors import Invalid
from laplan.hkt.model import Position
from laplan.hkt.switches import no_higher
from laplan.plans import notices
from laplan.plans.inputs import clean_position, clean_text
from laplan.plans.models import NotificationKind, Plan
from laplan.plans.onsite import sightings
from laplan.plans.onsite.due import position_due
from laplan.plans.onsite.positions import plan_that_set, record_position, recorded_position
from laplan.plans.record import ledger
from laplan.plans.record.event_names import EXCHANGE, EXCHANGE_SET
from laplan.plans.services.deviations import require_group
from laplan.plans.services.findings import record_finding, sent_back
from laplan.plans.services.switching import require_in_position, require_label_and_logbook
from laplan.plans.texts import text
from laplan.plans.workflow import require_role

EXCHANGED = gettext_noop("%(name)s has exchanged relay group %(group)s. Its routes are to be tested again.")


def report_exchange(*, actor: User, relay_group: str, found: str, remark: str = "") -> Position:
    """The new group is in, and its switches stand in `found`. Gives the position to turn it to."""
    require_role(actor, Role.TECHNICIAN)
    position, remark = clean_position(found, "found"), clean_text(remark, "remark")
    with ledger.writing():
        require_group(relay_group)
        sightings.take_in(actor=actor, group=relay_group, position=position)
        return exchange(actor, relay_group, position, remark)


def report_new_group_set(
    *, actor: User, relay_group: str, position: str, labelled: bool, logged: bool
) -> Position:
    """Record the position set, even if the step is refused. `labelled`: the label is on or, for N-H, off."""
    require_role(actor, Role.TECHNICIAN)
    turned_to = clean_position(position, "set")
    with ledger.writing():
        require_group(relay_group)
        sightings.take_in(actor=actor, group=relay_group, position=turned_to)
        try:
            return finish(actor, relay_group, turned_to, labelled=labelled, logged=logged)
        except Invalid as error:
            refusal = error
    raise refusal


def exchange(actor: User, group: str, position: Position, remark: str) -> Position:
    """Once the sighting is stored. However the switches came, there is no cause to find."""
    due = position_due(group)
    with sent_back(group, actor):
        plan = log_exchange(actor, group, position, remark)
        cause = plan_that_set(group, position)
        record_position(
            actor=actor, group=group, position=position, plan=None, set_by_plan=False, cause=cause, due=due
        )
    if plan and (due != Position.N_H or plan.groups.filter(relay_group=group).exists()):
        told = [*notices.station_masters_of(plan), *notices.people_in(Role.COORDINATOR)]
        words = text(EXCHANGED, name=actor.name, group=group)
        notices.notify(told, NotificationKind.DEVIATION, words, plan=plan)
    return due


def finish(actor: User, group: str, position: Position, *, labelled: bool, logged: bool) -> Position:
    """Once the sighting is stored. A refusal is raised after the position is recorded."""
    due = position_due(group)
    try:
        require_in_position(position, due)
        require_label_and_logbook(labelled=labelled, logged=logged)
    except Invalid as refusal:
        _keep_unfinished(actor, group, position, due, refusal.message)
        raise
    with sent_back(group, actor):
        _log(actor, EXCHANGE_SET, group, position, "")
        cause = plan_that_set(group, position)
        record_position(
            actor=actor, group=group, position=position, plan=None, set_by_plan=False, cause=cause, ends=True
        )
    return position


def _keep_unfinished(actor: User, group: str, position: Position, due: Position, why: str) -> None:
    """A turn that neither lowers the group nor takes it where it is due is a finding like any other."""
    if position == due or no_higher(position, recorded_position(group)):
        with sent_back(group, actor):
            log_exchange(actor, group, position, why)
            record_position(
                actor=actor, group=group, position=position, plan=None, set_by_plan=False, due=due
            )
    else:
        log_exchange(actor, group, position, why)
        record_finding(actor=actor, group=group, found=position, remark=why)


def log_exchange(actor: User, group: str, position: Position, remark: str) -> Plan | None:
    """No test from before this event counts. It stands on the plan that reaches the group, if any."""
    return _log(actor, EXCHANGE, group, position, remark)


def _log(actor: User, action: str, group: str, position: Position, remark: str) -> Plan | None:
    plan = Plan.objects.claiming(group).last()
    before, after = {"position": recorded_position(group)}, {"position": position, "remark": remark}
    ledger.record(actor=actor, action=action, plan=plan, subject=group, before=before, after=after)
    return plan


def what_follows(group: str) -> str:
    """What the technician is told once the new group is set."""
    plan = Plan.objects.claiming(group).filter(groups__relay_group=group).last()
    if plan and plan.groups.filter(relay_group=group, switched_at=None).exists():
        message = _("Plan %(number)s is under way. Do the group on that plan too, and sign the switching.")
        return message % {"number": plan.number}
    if Plan.objects.claiming(group).exists() and recorded_position(group) != Position.N_H:
        return _("The La is not secured until the routes through the group have been tested again.")
    return ""
