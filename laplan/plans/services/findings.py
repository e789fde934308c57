"""Recording what a technician has seen, with the deviations and alerts that follow."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db.models import F
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from laplan.accounts.models import Role, User
from laplan.errors import ServiceError
from laplan.hkt.model import Position
from laplan.hkt.switches import lowest, no_higher
from laplan.plans import notices
from laplan.plans.models import (
    AlertKind,
    Deviation,
    Event,
    NotificationKind,
    Plan,
    PlanGroup,
    RecordedPosition,
    Resolution,
    State,
)
from laplan.plans.network.current import current_railway
from laplan.plans.onsite import sightings
from laplan.plans.onsite.positions import deviates, plan_that_set, record_position, recorded_position
from laplan.plans.record import event_names, ledger
from laplan.plans.services.steps import reopen
from laplan.plans.texts import text
from laplan.plans.versions.editions import refresh_digest


@contextmanager
def sighted(actor: User, plan: Plan, group: str, position: Position, *, turned: bool) -> Iterator[None]:
    """Around a step on a plan. The switch stands as the technician says, even if the step is refused."""
    refusal = None
    with ledger.writing():
        known = group in current_railway().relay_groups
        if known:
            sightings.take_in(actor=actor, group=group, position=position)
        try:
            yield
        except ServiceError as error:
            refusal = error
            if known and not (turned and _record_unfinished_turn(actor, plan, group, position)):
                turned_on = plan if turned else None
                record_finding(
                    actor=actor, group=group, found=position, remark=error.message, turned_on=turned_on
                )
    if refusal:
        raise refusal


def _record_unfinished_turn(actor: User, plan: Plan, group: str, position: Position) -> bool:
    """A technician who is still at the group may finish: it needs no new finding, nor a cause to be found."""
    waiting = plan.groups.filter(relay_group=group, plan__state=State.SWITCHING, switched_at=None)
    row = waiting.exclude(found="").first()
    if row is None or not (position == row.after or no_higher(position, Position(row.found))):
        return False
    record_position(actor=actor, group=group, position=position, plan=plan, set_by_plan=True)
    return True


def record_finding(
    *, actor: User, group: str, found: Position, remark: str = "", turned_on: Plan | None = None
) -> Deviation | None:
    """A position reported outside any plan's steps. One that is as recorded is only logged.

    `turned_on` is the plan that the technician turned the group for, and that would not take the report.
    """
    recorded = RecordedPosition.objects.filter(relay_group=group).first()
    before = recorded.position if recorded else Position.N_H
    after = {"position": found, "remark": remark}
    ledger.record(actor=actor, action="report", subject=group, before={"position": before}, after=after)
    if found == before and not (recorded and recorded.lower):
        return None
    with sent_back(group, actor) as plan:
        if recorded and not recorded.lower and _put_back(actor, recorded, found, plan):
            return None
        replaced = _replaced_meanwhile(turned_on, group, found, before=Position(before))
        return note_finding(
            actor=actor, group=group, found=found, note_on=plan, remark=remark, replaced=replaced
        )


def _put_back(actor: User, stored: RecordedPosition, position: Position, plan: Plan | None) -> bool:
    """Record it so, if the report ends a deviation or an exchange. That is no new deviation.

    A raise is one only from whoever found the group, or once it is decided that it is to go back.
    """
    group, lowers = stored.relay_group, no_higher(position, Position(stored.position))
    if not (lowers and position == stored.due):
        deviation = last_displacement(group)
        if deviation is None or deviation.recorded != position or deviation.holds:
            return False
        if not (lowers or deviation.reported_by == actor or deviation.resolution):
            return False
        deviation.put_back_at = timezone.now()
        deviation.save(update_fields=["put_back_at"])
    cause = plan_that_set(group, position)
    record_position(actor=actor, group=group, position=position, plan=None, set_by_plan=False, cause=cause)
    if not lowers:
        _alert_to_higher(actor, group, position, stored.position, plan)
    return True


def last_displacement(group: str) -> Deviation | None:
    """The finding otherwise than recorded that the recorded position comes from, if it does."""
    deviation = Deviation.objects.filter(relay_group=group).exclude(found=F("recorded")).last()
    if deviation is None or deviation.withdrawn_at or deviation.put_back_at:
        return None
    kinds = (event_names.POSITION, event_names.EXCHANGE, event_names.EXCHANGE_SET)
    last, *previous = Event.objects.filter(action__in=kinds, subject=group).order_by("-number")[:2]
    if any(each.action != event_names.POSITION for each in (last, *previous)):
        return None
    told = last.before["position"], last.after["position"], last.after["set"]
    return deviation if told == (deviation.recorded, deviation.found, False) else None


def _replaced_meanwhile(plan: Plan | None, group: str, position: Position, before: Position) -> Plan | None:
    """The plan, if it has been replaced and would have ordered this position for a group in `before`."""
    rows = PlanGroup.objects.filter(plan=plan, plan__state=State.REPLACED, relay_group=group)
    row = rows.select_related("plan__replaced_by").first() if plan else None
    return row.plan if row and position in (row.after, lowest(Position(row.planned), before)) else None


def record_doubt(
    *,
    actor: User,
    group: str,
    found: Position,
    placing: sightings.Placing,
    remark: str,
    made_on: Plan | None = None,
) -> None:
    """The check takes the higher position, and no plan raises the group above the lower.

    If the report was `made_on` a plan that is replaced, and is what that plan expected, the cause is known.
    """
    before = recorded_position(group)
    after = {"position": found, "remark": remark}
    ledger.record(actor=actor, action="report", subject=group, before={"position": before}, after=after)
    with sent_back(group, actor) as plan:
        as_it_was = Plan.objects.filter(state=State.REPLACED, groups__relay_group=group, groups__before=found)
        replaced = made_on and (
            _replaced_meanwhile(made_on, group, found, before) or as_it_was.filter(pk=made_on.pk).first()
        )
        deviation = _deviation(actor, group, before, found, note_on=plan, remark=remark, **_cause(replaced))
        record_position(
            actor=actor,
            group=group,
            position=placing.higher,
            plan=None,
            set_by_plan=False,
            lower=placing.lower,
        )
        _tell_of_surprise(deviation, actor)


@contextmanager
def sent_back(group: str, actor: User) -> Iterator[Plan | None]:
    """Gives the plan under way that reaches the group, if any, and then has the group found on it anew."""
    under_way = [plan for plan in Plan.objects.claiming(group) if plan.is_under_way]
    yield next(iter(under_way), None)
    for plan in under_way:
        reopen(plan, [group], actor)
        refresh_digest(plan)


def note_finding(
    *,
    actor: User,
    group: str,
    found: Position,
    note_on: Plan | None,
    plan: Plan | None = None,
    remark: str = "",
    replaced: Plan | None = None,
) -> Deviation | None:
    """Take a found position into the record, with the deviation and the alert that it calls for.

    `replaced` is a plan that ordered the position, and was replaced before the report came.
    """
    stored = RecordedPosition.objects.filter(relay_group=group).first()
    recorded = Position(stored.position) if stored else Position.N_H
    if stored and stored.lower and found in (stored.lower, recorded):
        # It settles a doubt, whose deviation is already there.
        record_position(actor=actor, group=group, position=found, plan=plan, set_by_plan=False)
        return None
    cause_plan = stored.plan if stored else None
    if not deviates(
        found, recorded, set_by_this_plan=cause_plan == plan, lifting=bool(plan and plan.is_lifting)
    ):
        return None
    about = {"plan": plan, "note_on": note_on, "remark": remark}
    if found != recorded:
        deviation = _deviation(actor, group, recorded, found, **about, **_cause(replaced))
        record_position(actor=actor, group=group, position=found, plan=plan, set_by_plan=False)
        _tell_of_surprise(deviation, actor)
        return deviation
    if plan and plan.deviations.filter(relay_group=group, found=found, put_back_at=None).exists():
        return None  # The group was sent back for this very finding.
    if plan:
        words = text(gettext_noop("Plan %(number)s has deviations for you to note."), number=plan.number)
        masters = notices.station_masters_of(plan)
        notices.notify(masters, NotificationKind.DEVIATION, words, plan=plan, key=f"deviations:{plan.pk}")
    return _deviation(actor, group, recorded, found, is_open=False, cause_plan=cause_plan, **about)


def _cause(replaced: Plan | None) -> dict[str, object]:
    """In the installation's language, like a cause that a planner writes."""
    if replaced is None:
        return {"is_open": True}
    with translation.override(settings.LANGUAGE_CODE):
        cause = _("The technician worked on plan %(old)s, and had not heard that plan %(new)s replaced it.")
    cause %= {"old": replaced.number, "new": replaced.replaced_by and replaced.replaced_by.number}
    return {"is_open": False, "cause_plan": replaced, "cause": cause, "resolution": Resolution.GO_BACK}


def _deviation(actor: User, group: str, recorded: Position, found: Position, **more: object) -> Deviation:
    railway = current_railway()
    intervals = railway.network.intervals_of_group.get(group, ())
    sections = ", ".join(dict.fromkeys(railway.intervals[each.id].isolation or each.id for each in intervals))
    return Deviation.objects.create(
        relay_group=group,
        sections=sections or group,
        recorded=recorded,
        found=found,
        reported_by=actor,
        reported_at=timezone.now(),
        **more,
    )


def _tell_of_surprise(deviation: Deviation, actor: User) -> None:
    plan, group = deviation.note_on, deviation.relay_group
    recipients = notices.station_masters_of(plan) if plan else []
    if not no_higher(Position(deviation.found), Position(deviation.recorded)):
        _alert_to_higher(actor, group, deviation.found, deviation.recorded, plan)
    elif deviation.is_open:
        recipients += notices.people_in(Role.COORDINATOR)
    if deviation.is_open:
        template = gettext_noop(
            "%(message)s. Relay group %(group)s is recorded in %(recorded)s, and the cause is open."
        )
        words = text(template, message=deviation.message, group=group, recorded=deviation.recorded)
    else:
        words = text(gettext_noop("%(message)s. %(cause)s"), message=deviation.message, cause=deviation.cause)
    notices.notify(recipients, NotificationKind.DEVIATION, words, plan=plan, key=news_key(deviation))


def news_key(deviation: Deviation) -> str:
    return f"deviation:{deviation.pk}"


def _alert_to_higher(actor: User, group: str, found: str, recorded: str, plan: Plan | None) -> None:
    template = gettext_noop(
        "Relay group %(group)s was found in %(found)s, but is recorded in %(recorded)s. "
        "A La may have been unprotected."
    )
    words = text(template, group=group, found=found, recorded=recorded)
    notices.raise_alert(AlertKind.FOUND_HIGHER, words, actor=actor, plan=plan, relay_group=group)
