"""Recording what a technician has seen, with the deviations and alerts that follow."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.utils import timezone
from django.utils.translation import gettext_noop

from laplan.accounts.models import Role, User
from laplan.errors import ServiceError
from laplan.hkt.model import Position
from laplan.hkt.switches import no_higher
from laplan.plans import notices
from laplan.plans.models import AlertKind, Deviation, Event, NotificationKind, Plan, RecordedPosition, State
from laplan.plans.network.current import current_railway
from laplan.plans.onsite import sightings
from laplan.plans.onsite.positions import deviates, record_position, recorded_position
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
                record_finding(actor=actor, group=group, found=position, remark=error.message)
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


def record_finding(*, actor: User, group: str, found: Position, remark: str = "") -> Deviation | None:
    """A position reported outside any plan's steps. One that is as recorded is only logged."""
    recorded = RecordedPosition.objects.filter(relay_group=group).first()
    before = recorded.position if recorded else Position.N_H
    after = {"position": found, "remark": remark}
    ledger.record(actor=actor, action="report", subject=group, before={"position": before}, after=after)
    if found == before and not (recorded and recorded.lower):
        return None
    with sent_back(group, actor) as plan:
        return note_finding(actor=actor, group=group, found=found, note_on=plan, remark=remark)


def record_doubt(
    *, actor: User, group: str, found: Position, placing: sightings.Placing, remark: str
) -> None:
    """The check takes the higher position, and no plan raises the group above the lower."""
    before = recorded_position(group)
    after = {"position": found, "remark": remark}
    ledger.record(actor=actor, action="report", subject=group, before={"position": before}, after=after)
    with sent_back(group, actor) as plan:
        deviation = _deviation(actor, group, before, found, note_on=plan, remark=remark, is_open=True)
        record_position(
            actor=actor,
            group=group,
            position=placing.higher,
            plan=None,
            set_by_plan=False,
            lower=placing.lower,
        )
        _tell_of_open_cause(deviation, actor)


@contextmanager
def sent_back(group: str, actor: User) -> Iterator[Plan | None]:
    """Gives the plan under way that reaches the group, if any, and then has the group found on it anew."""
    under_way = [plan for plan in Plan.objects.claiming(group) if plan.is_under_way]
    yield next(iter(under_way), None)
    for plan in under_way:
        reopen(plan, [group], actor)
        refresh_digest(plan)


def withdraw_finding(*, actor: User, group: str) -> None:
    """The technician's last finding was a slip. Once the group is switched, only the cause goes."""
    deviation = Deviation.objects.filter(relay_group=group).last()
    changes = Event.objects.filter(action=event_names.POSITION, subject=group).order_by("-number")
    last, previous = [*changes[:2], None, None][:2]
    if deviation is None or deviation.reported_by != actor or deviation.withdrawn_at:
        return
    plan = deviation.plan
    if deviation.found == deviation.recorded:
        if plan and plan.groups.filter(relay_group=group, found=deviation.found, switched_at=None).exists():
            with sent_back(group, actor):
                _withdraw(deviation, actor)
    elif last and last.after == {"position": deviation.found, "set": False}:
        cause = previous.plan if previous and previous.after["set"] else None
        with sent_back(group, actor):
            _withdraw(deviation, actor)
            record_position(
                actor=actor,
                group=group,
                position=Position(deviation.recorded),
                plan=cause,
                set_by_plan=bool(cause),
                withdraws=last,
            )
    elif deviation.is_open and plan and last and last.plan == plan and last.after["set"]:
        deviation_on = deviation.note_on
        _withdraw(deviation, actor)
        if deviation_on:
            refresh_digest(deviation_on)


def _withdraw(deviation: Deviation, actor: User) -> None:
    group, before = deviation.relay_group, {"position": deviation.found}
    ledger.record(actor=actor, action="correction", plan=deviation.note_on, subject=group, before=before)
    deviation.is_open = deviation.holds = False
    deviation.note_on, deviation.withdrawn_at = None, timezone.now()
    deviation.save()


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
    stored = RecordedPosition.objects.filter(relay_group=group).first()
    recorded = Position(stored.position) if stored else Position.N_H
    if stored and stored.lower and found in (stored.lower, recorded):
        # It settles a doubt, whose deviation is already there.
        record_position(actor=actor, group=group, position=found, plan=plan, set_by_plan=False)
        return None
    cause_plan = stored.plan if stored else None
    if not deviates(found, recorded, set_by_this_plan=cause_plan == plan):
        return None
    about = {"plan": plan, "note_on": note_on, "remark": remark}
    if found != recorded:
        deviation = _deviation(actor, group, recorded, found, is_open=True, **about)
        record_position(actor=actor, group=group, position=found, plan=plan, set_by_plan=False)
        _tell_of_open_cause(deviation, actor)
        return deviation
    if plan:
        words = text(gettext_noop("Plan %(number)s has deviations for you to note."), number=plan.number)
        masters = notices.station_masters_of(plan)
        notices.notify(masters, NotificationKind.DEVIATION, words, plan=plan, key=f"deviations:{plan.pk}")
    return _deviation(actor, group, recorded, found, is_open=False, cause_plan=cause_plan, **about)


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
