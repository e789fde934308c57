"""What must wake someone, the messages that carry it out of Laplan, and when the scheduler last looked."""

from django.db import models
from django.db.models import Q

from laplan.accounts.models import User
from laplan.plans.models import Alert, Condition


class AlarmQuerySet(models.QuerySet["Alarm"]):
    def standing(self) -> "AlarmQuerySet":
        return self.filter(ended_at=None)

    def sounding(self) -> "AlarmQuerySet":
        return self.filter(ended_at=None, acknowledged_at=None)


class Alarm(models.Model):
    """It follows from a La's assessment, and decides nothing about it."""

    condition = models.ForeignKey(Condition, models.PROTECT, related_name="alarms")
    alert = models.ForeignKey(
        Alert, models.PROTECT, null=True, related_name="alarms", help_text="The one that told of it."
    )
    text = models.JSONField()
    dangers = models.JSONField(help_text="Names for those that are there now. Any other is a new one.")
    raised_at = models.DateTimeField()
    unanswered_since = models.DateTimeField(help_text="Earlier, if it took the place of one that sounded.")
    acknowledged_at = models.DateTimeField(null=True)
    acknowledged_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    ended_at = models.DateTimeField(null=True, help_text="Its cause went, or a new alarm took its place.")

    objects = AlarmQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                name="one_alarm_for_a_la", fields=["condition"], condition=Q(ended_at=None)
            )
        ]

    @property
    def is_sounding(self) -> bool:
        return not (self.ended_at or self.acknowledged_at)


class AlarmMessage(models.Model):
    """A row of the outbox. It names its receiver by its place in the settings, since a URL holds secrets."""

    alarm = models.ForeignKey(Alarm, models.PROTECT, related_name="messages")
    level = models.PositiveSmallIntegerField()
    receiver = models.PositiveSmallIntegerField(help_text="Which of the level's URLs, from 1.")
    created_at = models.DateTimeField()
    mail_after = models.DateTimeField(null=True, help_text="No new attempt to send it before then.")
    sent_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["level", "receiver", "pk"]
        constraints = [models.UniqueConstraint(name="alarmed_once", fields=["alarm", "level", "receiver"])]


class SchedulerRun(models.Model):
    """There is at most one row."""

    at = models.DateTimeField()
