"""Alarms follow from the assessment, at the end of every write and on schedule. No service raises them.

A La has one for as long as its assessment says `alarm`. A new danger puts a new one in its place.
"""

from collections.abc import Mapping
from datetime import datetime

from django.utils import timezone

from laplan.assurance.assessment import Assessment
from laplan.assurance.missing import Code, Missing
from laplan.operations.alarms import sending
from laplan.operations.alarms.services import alerts_about, note_notifications_read
from laplan.operations.models import Alarm, AlarmMessage
from laplan.plans import notices
from laplan.plans.models import Alert, AlertKind, Condition
from laplan.plans.record import ledger
from laplan.plans.texts import Text, stored, text
from laplan.plans.turns import assess_announced
from laplan.plans.watch import NOT_PROTECTED, Watch

Assessed = Mapping[Condition, Assessment]


def follow(assessed: Assessed) -> None:
    """Call it under the writers' lock, after the alerts are stored."""
    standing, now = _standing(), timezone.now()
    note_notifications_read(standing.values())
    alarming = {la.pk: la for la, assessment in assessed.items() if assessment.alarm}
    if over := standing.keys() - alarming.keys():
        Alarm.objects.standing().filter(condition__in=over).update(ended_at=now)
    alarms = [
        _bring_up_to_date(la, standing.get(pk), _dangers(la, assessed[la]), now)
        for pk, la in alarming.items()
    ]
    if messages := sending.messages_due(alarms, now):
        AlarmMessage.objects.bulk_create(messages)
        sending.send_owed()


def keep_time(now: datetime, assessed: Assessed | None = None) -> None:
    """For what time passing brings. The writers' lock is taken only if there is something to store."""
    assessed, standing = assess_announced(now) if assessed is None else assessed, _standing()
    alarming = {la.pk for la, assessment in assessed.items() if assessment.alarm}
    if alarming != standing.keys() or sending.messages_due(standing.values(), now):
        with ledger.writing():
            watch = Watch(timezone.now())
            watch.store()
            follow(watch.assessed)
    sending.send_owed()


def _standing() -> dict[int, Alarm]:
    return {alarm.condition_id: alarm for alarm in Alarm.objects.standing()}


def _dangers(la: Condition, assessment: Assessment) -> dict[str, Text]:
    """By name, in few words. Each group within its reach that was found higher is a danger of its own."""
    dangerous = (each for each in assessment.missing if each.dangerous)
    found_higher = alerts_about(la).filter(kind=AlertKind.FOUND_HIGHER)
    return {
        **{name: stored(each.message) for each in dangerous for name in _names(each)},
        **{f"alert {alert.pk}": alert.text for alert in found_higher},
    }


def _names(missing: Missing) -> list[str]:
    """The groups that fail the check change while a technician mends them, so they make no new danger."""
    if reading := missing.reading:
        return [f"{missing.code} {reading.event} {reading.spot.route} {reading.spot.interval}"]
    if missing.code in (Code.LOCK_FAILED, Code.NOT_LOCKED):
        return [f"{missing.code} {points}" for points in missing.names]
    return [missing.code.value]


def _bring_up_to_date(la: Condition, old: Alarm | None, dangers: dict[str, Text], now: datetime) -> Alarm:
    new = [name for name in dangers if old is None or name not in old.dangers]
    if old and not new:
        if old.dangers != sorted(dangers):
            old.dangers = sorted(dangers)
            old.save(update_fields=["dangers"])
        return old
    if old:
        Alarm.objects.filter(pk=old.pk).update(ended_at=now)
    return Alarm.objects.create(
        condition=la,
        alert=_untold(la),
        text=text(NOT_PROTECTED, condition=notices.describe(la), finding=dangers[new[0]]),
        dangers=sorted(dangers),
        raised_at=now,
        unanswered_since=old.unanswered_since if old and old.is_sounding else now,
    )


def _untold(la: Condition) -> Alert | None:
    """The La's newest alert, unless an earlier alarm had it or someone has acknowledged it already."""
    alert = alerts_about(la).first()
    if alert is None or Alarm.objects.filter(alert=alert, condition=la).exists():
        return None
    read = notices.notifications_of([alert.pk]).exclude(acknowledged_at=None)
    return None if read.exists() else alert
