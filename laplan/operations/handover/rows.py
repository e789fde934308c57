"""What is amiss, in force and due, as rows that can be stored and compared.

Rows are kept in events, which never change, so their form must stay readable. A row says nothing that
changes by the minute.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import TypedDict

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from laplan.assurance.switches import IN_DOUBT
from laplan.documents.parts.wording import when
from laplan.operations.locks.inspections import inspections_due
from laplan.operations.models import Alarm
from laplan.operations.overview import board
from laplan.operations.overview.board import La, Why
from laplan.operations.scheduler import scheduler_at
from laplan.plans import notices
from laplan.plans.evidence import words_for
from laplan.plans.models import (
    Alert,
    AlertKind,
    Condition,
    ConditionState,
    NotificationKind,
    Plan,
    PointLock,
    State,
)
from laplan.plans.stale_notices import GONE_STALE
from laplan.plans.texts import Text, text
from laplan.plans.turns import Task, assess_announced, turns_of

AHEAD = timedelta(hours=12)
GROUPS_AMISS = {
    Why.IN_DOUBT: IN_DOUBT,
    Why.STRAY: gettext_noop("No La needs these groups, which are not in N-H: %(names)s."),
}
WAITS = notices.WAITS | {Task.GO_ON_SWITCHING: gettext_noop("Plan %(number)s is being switched.")}
LOCKED = {
    "left": gettext_noop("Points %(points)s are locked to the left."),
    "right": gettext_noop("Points %(points)s are locked to the right."),
}


class Section(models.TextChoices):
    AMISS = "amiss", _("Amiss")
    IN_FORCE = "in_force", _("In force now")
    DUE = "due", _("Due now or within 12 hours")


class About(models.TextChoices):
    LA = "la", _("La condition")
    PLAN = "plan", _("Plan")
    LOCK = "lock", _("Locked points")
    ALERT = "alert", _("Alert")
    DEVIATION = "deviation", _("Deviation")
    GROUPS = "groups", _("Relay groups not in N-H")
    NOT_REACHED = "not_reached", _("Not acknowledged by others")
    SCHEDULER = "scheduler", _("The scheduler has stopped.")


class Row(TypedDict):
    section: str
    about: str
    id: int
    statuses: list[str]
    """Of a La: what the board shows it as, and what stands beside that."""
    text: Text
    details: list[Text]


def row(section: Section, about: About, id: int, words: Text, *details: Text, la: La | None = None) -> Row:
    statuses = [each.value for each in (la.shown_as, *la.beside)] if la else []
    return Row(
        section=section.value, about=about.value, id=id, statuses=statuses, text=words, details=list(details)
    )


def key_of(each: Row) -> str:
    return f"{each['section']}.{each['about']}.{each['id']}"


def alert_row(alert: Alert, *details: Text) -> Row:
    raised = text(gettext_noop("Alert raised %(when)s."), when=when(alert.raised_at))
    return row(Section.AMISS, About.ALERT, alert.pk, alert.text, raised, *details)


def rows_at(now: datetime) -> list[Row]:
    assessed = assess_announced(now)
    all_la, waits = board.all_la(now, assessed), defaultdict(list)
    for turns in turns_of(Plan.objects.unfinished(), now, assessed).values():
        for turn in turns:
            if turn.stale and turn.plan.state != State.DRAFT:
                waits[turn.plan].append(text(GONE_STALE, number=turn.plan.number, why=turn.stale))
            elif turn.waiting and turn.task in (Task.SWITCH, Task.TEST):
                waits[turn.plan].append(turn.waiting)
            elif turn.task in WAITS:
                waits[turn.plan].append(text(WAITS[turn.task], number=turn.plan.number))
    return [*_amiss(all_la, now), *_in_force(all_la), *_due(all_la, waits, now)]


def _amiss(all_la: list[La], now: datetime) -> Iterator[Row]:
    """A La that is not protected stands for its own alert."""
    alarms = {each.condition_id: each for each in Alarm.objects.standing().select_related("acknowledged_by")}
    for la in all_la:
        lacks = [words_for(each) for each in la.assessment.missing] if la.assessment else []
        if not la.protected or (lacks and la.condition.state == ConditionState.IN_FORCE):
            answer = [_answer_to(alarms[la.condition.pk])] if la.condition.pk in alarms else []
            yield row(Section.AMISS, About.LA, la.condition.pk, _name(la), *answer, *lacks, la=la)
    exposed = {la.condition.pk for la in all_la if not la.protected}
    for alert in board.open_alerts():
        if not (alert.kind == AlertKind.UNPROTECTED and alert.condition_id in exposed):
            yield alert_row(alert)
    template = gettext_noop(
        "%(message)s. Relay group %(group)s is recorded in %(recorded)s, and the cause is open."
    )
    for each in board.open_deviations():
        words = text(template, message=each.message, group=each.relay_group, recorded=each.recorded)
        yield row(Section.AMISS, About.DEVIATION, each.pk, words)
    switched = board.switched_groups()
    for number, (why, template) in enumerate(GROUPS_AMISS.items()):
        if groups := sorted(group for each in switched if each.why == why for group in each.groups):
            yield row(Section.AMISS, About.GROUPS, number, text(template, names=", ".join(groups)))
    yield from _not_reached()
    if scheduler_at(now).stopped:
        yield row(Section.AMISS, About.SCHEDULER, 0, text(gettext_noop("The scheduler has stopped.")))


def _answer_to(alarm: Alarm) -> Text:
    if alarm.acknowledged_by and alarm.acknowledged_at:
        template = gettext_noop("%(name)s acknowledged the alarm %(when)s.")
        return text(template, name=alarm.acknowledged_by.name, when=when(alarm.acknowledged_at))
    return text(gettext_noop("Nobody has acknowledged the alarm."))


def _not_reached() -> Iterator[Row]:
    """They may be working from an old plan."""
    waiting = board.not_reached().exclude(kind=NotificationKind.ALERT)
    if names := sorted({each.recipient.name for each in waiting}):
        template = gettext_noop("These have not acknowledged a replaced or changed plan: %(names)s.")
        yield row(Section.AMISS, About.NOT_REACHED, 0, text(template, names=", ".join(names)))


def _in_force(all_la: list[La]) -> Iterator[Row]:
    open_ended = text(gettext_noop("until further notice"))
    template = gettext_noop("%(starts)s – %(ends)s · plan %(number)s · %(cause)s")
    for la in all_la:
        if (each := la.condition).state == ConditionState.IN_FORCE:
            period = {"starts": when(each.starts), "ends": when(each.ends) if each.ends else open_ended}
            facts = text(template, **period, number=each.holder.number, cause=each.cause)
            yield row(Section.IN_FORCE, About.LA, each.pk, _name(la), facts, la=la)
    for lock in PointLock.objects.filter(released_at=None).order_by("points"):
        yield row(Section.IN_FORCE, About.LOCK, lock.pk, text(LOCKED[lock.position], points=lock.points))


def _due(all_la: list[La], waits: dict[Plan, list[Text]], now: datetime) -> Iterator[Row]:
    """What falls due, or is past it, with the earliest first. Then the other plans that someone must move."""
    dated, by_id = [], {la.condition.pk: la for la in all_la}
    planned = Condition.objects.filter(state=ConditionState.PLANNED, starts__lte=now + AHEAD)
    starting = list(planned.filter(Q(pk__in=by_id) | Q(ends=None) | Q(ends__gt=now)).select_related("holder"))
    for each in starting:
        words = text(gettext_noop("Start: %(when)s."), when=when(each.starts))
        unsigned = text(gettext_noop("Plan %(number)s is not signed."), number=each.holder.number)
        steps = [unsigned] if each.holder.state == State.DRAFT else waits.get(each.holder, [])
        name, signed = notices.describe(each), by_id.get(each.pk)
        dated.append((each.starts, row(Section.DUE, About.LA, each.pk, name, words, *steps, la=signed)))
    for la in all_la:
        if (each := la.condition).state == ConditionState.IN_FORCE and each.ends and each.ends <= now + AHEAD:
            words = text(gettext_noop("End: %(when)s."), when=when(each.ends))
            dated.append((each.ends, row(Section.DUE, About.LA, each.pk, _name(la), words, la=la)))
    for due in inspections_due(now, within=AHEAD):
        dated.append((due.due_at, row(Section.DUE, About.LOCK, due.lock.pk, due.text)))
    yield from (found for _time, found in sorted(dated, key=lambda pair: (pair[0], key_of(pair[1]))))
    told = {each.holder for each in starting}
    for plan, steps in waits.items():
        lifts_soon = plan.is_lifting and (plan.not_before or now) <= now + AHEAD
        if plan not in told and (plan.is_under_way or lifts_soon):
            yield row(Section.DUE, About.PLAN, plan.pk, *steps)


def _name(la: La) -> Text:
    return notices.describe(la.condition)
