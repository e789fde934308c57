"""Indicator readings that a device has queued, and what became of them."""

from django.db import models

from laplan.accounts.models import User
from laplan.plans.models.field import Outcome
from laplan.plans.models.plans import Plan


class QueuedReadings(models.Model):
    """Stored with their effects, so that sending them again gets the same answer and does nothing."""

    reported_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    key = models.CharField(max_length=100)
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="+")
    route = models.TextField()
    readings = models.JSONField(help_text="Interval → what the indicator showed.")
    round = models.PositiveIntegerField(help_text="The plan's switching round when they were read.")
    made_at = models.DateTimeField()
    received_at = models.DateTimeField()

    outcome = models.CharField(max_length=12, choices=Outcome, blank=True, help_text="Empty if no test.")
    reason = models.TextField(blank=True, help_text="Why they are no test.")
    alerted = models.BooleanField(default=False, help_text="One was too high.")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="readings_delivered_once", fields=["reported_by", "key"])]
