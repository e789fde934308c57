"""Closing alerts and acknowledging notifications."""

from collections.abc import Collection

from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts.models import Role, User
from laplan.assurance.missing import listing
from laplan.assurance.switches import NOT_SIGHTED
from laplan.errors import Conflict, Forbidden
from laplan.plans import notices
from laplan.plans.inputs import clean_text
from laplan.plans.models import Alert, AlertKind, Notification, NotificationKind, Plan
from laplan.plans.record import ledger, lost
from laplan.plans.services.coordinator import note_acknowledgement, note_reader, require_signed
from laplan.plans.watch import CLOSED_BY_HAND, Watch, key_of
from laplan.plans.workflow import require_role


def close_alert(*, actor: User, alert: Alert, note: str) -> Alert:
    """An alert cannot be closed while its danger may remain."""
    require_role(actor, Role.COORDINATOR)
    note = clean_text(note, "note", missing=_("Say what was done about the alert."))
    with ledger.writing():
        alert = Alert.objects.get(pk=alert.pk)
        if alert.closed_at:
            raise Conflict("already_closed", _("The alert is already closed."))
        if alert.kind not in CLOSED_BY_HAND and key_of(alert) in Watch(timezone.now()).keys:
            raise Conflict(
                "still_unprotected",
                _("Its cause is still there. The alert closes by itself when that is mended."),
            )
        if alert.kind == AlertKind.RECORD_GAP and (loss := lost.loss()) and loss.unsighted:
            raise Conflict("still_unprotected", _(NOT_SIGHTED) % {"names": listing(loss.unsighted)})
        notices.close_alerts([alert], actor=actor, note=note)
    return alert


def acknowledge(*, actor: User, notifications: Collection[Notification]) -> None:
    """Only the recipient can say that a notification has reached them."""
    if any(notification.recipient_id != actor.pk for notification in notifications):
        raise Forbidden("wrong_person", _("Only its recipient can acknowledge a notification."))
    with ledger.writing():
        for notification in Notification.objects.filter(
            pk__in=[each.pk for each in notifications], acknowledged_at=None
        ):
            notification.acknowledged_at = timezone.now()
            notification.save(update_fields=["acknowledged_at"])
            ledger.record(
                actor=actor,
                action="acknowledge",
                subject=str(notification.pk),
                before={"acknowledged": False},
                after={"acknowledged": True, "kind": notification.kind, "plan": notification.plan_id},
            )
            if notification.kind == NotificationKind.SIGNED and notification.plan:
                note_acknowledgement(notification.plan, actor)


def acknowledge_plan(*, actor: User, plan: Plan, seen_event: int | None = None) -> None:
    """A coordinator says that they know of a signed plan. That answers their notifications of it."""
    require_role(actor, Role.COORDINATOR)
    with ledger.writing():
        plan = Plan.objects.select_related("latest").get(pk=plan.pk)
        require_signed(plan, seen_event)
        own = plan.notifications.filter(recipient=actor, kind=NotificationKind.SIGNED)
        acknowledge(actor=actor, notifications=list(own))
        note_reader(plan, actor)
