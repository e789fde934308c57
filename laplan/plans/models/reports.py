"""What technicians have said about the switches, perhaps long after they looked."""

from django.db import models

from laplan.accounts.models import User
from laplan.plans.models.field import POSITIONS
from laplan.plans.models.plans import Plan
from laplan.plans.models.record import Event


class ReportKind(models.TextChoices):
    FOUND = "found"
    SWITCH = "switch"
    POSITION = "position"
    EXCHANGE = "exchange"
    EXCHANGE_SET = "exchange_set"


class ReportOutcome(models.TextChoices):
    APPLIED = "applied"
    STRAY = "stray"
    OVERTAKEN = "overtaken"
    IN_DOUBT = "in_doubt"


class FieldReport(models.Model):
    """Stored with its effects, so that a report which is sent again gets the same answer and does nothing."""

    reported_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    key = models.CharField(max_length=100)
    kind = models.CharField(max_length=12, choices=ReportKind)
    plan = models.ForeignKey(Plan, models.PROTECT, null=True, related_name="+")
    relay_group = models.TextField(db_index=True)
    position = models.CharField(max_length=4, choices=POSITIONS)
    remark = models.TextField(blank=True)
    confirmed_by_phone = models.BooleanField(
        default=False, help_text="Raised offline, on the coordinator's word that the plan still held."
    )
    correction = models.BooleanField(default=False, help_text="It withdraws the technician's last finding.")
    made_at = models.DateTimeField()
    received_at = models.DateTimeField()

    outcome = models.CharField(max_length=9, choices=ReportOutcome)
    target = models.CharField(max_length=4, choices=POSITIONS, blank=True)
    code = models.TextField(blank=True, help_text="Of the refusal that made it stray.")
    reason = models.TextField(blank=True)
    events = models.ManyToManyField(
        Event, related_name="field_reports", help_text="Those in which it told how the group stood."
    )

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="report_delivered_once", fields=["reported_by", "key"])]


class Sighting(models.Model):
    """Each time that someone said how a group stood, with what is known of when. See `assurance.order`."""

    relay_group = models.TextField(db_index=True)
    position = models.CharField(max_length=4, choices=POSITIONS)
    person = models.ForeignKey(User, models.PROTECT, related_name="+")
    received = models.PositiveBigIntegerField(help_text="The number of the event that took it in.")
    seen = models.PositiveBigIntegerField(help_text="It was made after the event with this number.")
    device = models.TextField(blank=True)
    sequence = models.PositiveBigIntegerField(null=True)
    made_at = models.DateTimeField(null=True)
    clock = models.CharField(max_length=5, default="true", help_text="Whether `made_at` can be true.")
    is_newest = models.BooleanField(help_text="No other is known to have been made after it.")

    class Meta:
        ordering = ["pk"]
