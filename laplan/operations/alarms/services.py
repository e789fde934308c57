"""Acknowledging an alarm. It says that a coordinator knows, and changes nothing about the La."""

from collections.abc import Collection, Iterable

from django.db.models import Q, QuerySet
from django.utils import timezone

from laplan.accounts.models import Role, User
from laplan.operations.models import Alarm
from laplan.plans import notices
from laplan.plans.models import Alert, AlertKind, Claim, Condition
from laplan.plans.record import ledger
from laplan.plans.services import alerts
from laplan.plans.workflow import require_role

ACKNOWLEDGED = "acknowledge_alarm"


def acknowledge_alarms(*, actor: User, alarms: Collection[Alarm]) -> None:
    """The first to acknowledge is the one on record. It answers the actor's own notifications of it too."""
    require_role(actor, Role.COORDINATOR)
    with ledger.writing():
        for alarm in Alarm.objects.filter(pk__in=[each.pk for each in alarms]).order_by("pk"):
            if not alarm.acknowledged_at:
                _record(alarm, actor)
            told = alerts_about(alarm.condition).filter(raised_at__lte=alarm.raised_at)
            own = notices.notifications_of(each.pk for each in told).filter(recipient=actor)
            alerts.acknowledge(actor=actor, notifications=list(own))


def note_notifications_read(alarms: Iterable[Alarm]) -> None:
    """Acknowledging the notification of an alarm, as its e-mail asks, acknowledges the alarm."""
    for alarm in alarms:
        if alarm.is_sounding and alarm.alert_id:
            told = notices.notifications_of([alarm.alert_id])
            read = told.exclude(acknowledged_at=None).order_by("acknowledged_at")
            if by := [each.recipient for each in read if each.recipient.has_role(Role.COORDINATOR)]:
                _record(alarm, by[0])


def alerts_about(la: Condition) -> QuerySet[Alert]:
    """The open alerts that tell of a danger to the La, newest first."""
    within_reach = Claim.objects.filter(plan=la.holder_id).values("relay_group")
    return Alert.objects.open().filter(
        Q(kind=AlertKind.UNPROTECTED, condition=la)
        | Q(kind=AlertKind.TEST_FAILED, plan=la.holder_id)
        | Q(kind=AlertKind.FOUND_HIGHER, relay_group__in=within_reach)
    )


def _record(alarm: Alarm, actor: User) -> None:
    """The event names no plan, since it is no progress on one."""
    alarm.acknowledged_at, alarm.acknowledged_by = timezone.now(), actor
    alarm.save(update_fields=["acknowledged_at", "acknowledged_by"])
    after = {"acknowledged": True, "condition": alarm.condition_id, "text": alarm.text}
    ledger.record(
        actor=actor, action=ACKNOWLEDGED, subject=str(alarm.pk), before={"acknowledged": False}, after=after
    )
