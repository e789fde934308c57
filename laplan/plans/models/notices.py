"""What someone must be told, stored in the same transaction as its cause."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from laplan.accounts.models import User
from laplan.plans.models.conditions import Condition, PointLock
from laplan.plans.models.plans import Plan


class AlertKind(models.TextChoices):
    FOUND_HIGHER = "found_higher", _("Found higher than recorded")
    UNPROTECTED = "unprotected", _("La not protected")
    FOLLOW_UP = "follow_up", _("Follow-up plan needed")
    TEST_FAILED = "test_failed", _("Test failed")
    UNTESTED = "untested", _("Routes not tested")
    STRAY_REPORT = "stray_report", _("Report that fits no plan")
    TRAINING = "training", _("La made on training data")
    LOCK_FAILED = "lock_failed", _("Fault in a lock")
    LA_MISSING = "la_missing", _("Points without a drive have no La")
    RESTORED = "restored", _("A backup was restored")
    RECORD_GAP = "record_gap", _("Work may be missing from the record")


class AlertQuerySet(models.QuerySet["Alert"]):
    def open(self) -> "AlertQuerySet":
        return self.filter(closed_at=None)


class Alert(models.Model):
    """A danger for the coordinator. It stands on the board until it is closed, and decides no La's status."""

    kind = models.CharField(max_length=12, choices=AlertKind)
    text = models.JSONField()
    plan = models.ForeignKey(Plan, models.PROTECT, null=True, related_name="alerts")
    condition = models.ForeignKey(Condition, models.PROTECT, null=True, related_name="alerts")
    relay_group = models.TextField(blank=True)
    lock = models.ForeignKey(PointLock, models.PROTECT, null=True, related_name="alerts")
    raised_at = models.DateTimeField()
    closed_at = models.DateTimeField(null=True, db_index=True)
    closed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    closing_note = models.TextField(blank=True)

    objects = AlertQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]


class NotificationKind(models.TextChoices):
    WAITING = "waiting", _("A plan waits for you")
    SIGNED = "signed", _("A plan has been made")
    CHANGED = "changed", _("A plan that you hold has changed")
    REPLACED = "replaced", _("A plan that you hold was replaced")
    DEVIATION = "deviation", _("Deviation")
    ALERT = "alert", _("Alert")
    BEGINS_SOON = "begins_soon", _("A La begins soon and is not switched")
    UNTESTED = "untested", _("Switched but untested")
    OVERDUE = "overdue", _("A La is overdue")
    INSPECTION = "inspection", _("Inspection of locked points")
    APPROVAL = "approval", _("A validator approval is about to lapse")
    DAILY_HASH = "daily_hash", _("The day’s hash of the record")


class Notification(models.Model):
    """Sent and acknowledged are separate facts: a message that went out has not thereby been read."""

    recipient = models.ForeignKey(User, models.PROTECT, related_name="notifications")
    kind = models.CharField(max_length=12, choices=NotificationKind)
    text = models.JSONField()
    plan = models.ForeignKey(Plan, models.PROTECT, null=True, related_name="notifications")
    key = models.TextField(blank=True, help_text="Names a reminder, so that it is given once.")
    created_at = models.DateTimeField()
    mail_after = models.DateTimeField(null=True, help_text="No new attempt to send it before then.")
    sent_at = models.DateTimeField(null=True)
    refused_at = models.DateTimeField(null=True, help_text="The mail server refused it for good.")
    acknowledged_at = models.DateTimeField(null=True)
    outdated_at = models.DateTimeField(null=True, help_text="The plan moved on and waits no longer.")

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(name="reminded_once", fields=["key", "recipient"], condition=~Q(key=""))
        ]
        indexes = [
            models.Index(
                name="unacknowledged",
                fields=["recipient"],
                condition=Q(acknowledged_at=None, outdated_at=None),
            ),
            models.Index(name="unsent", fields=["id"], condition=Q(sent_at=None, outdated_at=None)),
        ]
