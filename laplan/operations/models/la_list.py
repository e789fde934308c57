"""Issued La lists and their corrections, which never change, and entries that are no speed restriction."""

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from laplan.accounts.models import User
from laplan.plans.models import Condition


class Direction(models.TextChoices):
    BOTH = "both", _("Both directions")
    ASCENDING = "ascending", _("Towards higher km")
    DESCENDING = "descending", _("Towards lower km")


class ListEntry(models.Model):
    """Such as "Kørsel ad venstre spor". `text` stands in the speed column."""

    text = models.TextField()
    line = models.TextField()
    track = models.TextField(blank=True)
    direction = models.CharField(max_length=10, choices=Direction)
    from_m = models.IntegerField()
    to_m = models.IntegerField()
    starts = models.DateTimeField()
    ends = models.DateTimeField(null=True)
    cause = models.TextField()
    added_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    withdrawn_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(name="entry_area", condition=Q(from_m__lte=F("to_m"))),
            models.CheckConstraint(name="entry_period", condition=Q(ends=None) | Q(ends__gt=F("starts"))),
        ]


class IssuedList(models.Model):
    """A day's rows as the coordinator issued them."""

    day = models.DateField(unique=True)
    rows = models.JSONField()
    training = models.BooleanField()
    issued_by = models.TextField(help_text="The name as it was then.")
    issued_at = models.DateTimeField()


class Correction(models.Model):
    """One lettered row of "Rettelse til La"."""

    issued = models.ForeignKey(IssuedList, models.PROTECT, related_name="corrections")
    serial = models.PositiveIntegerField()
    row = models.JSONField()
    made_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="letter_once_on_list", fields=["issued", "serial"])]


class Listing(models.Model):
    """The number or letter that a La was given on one day, for one direction."""

    condition = models.ForeignKey(Condition, models.PROTECT, related_name="listings")
    day = models.DateField()
    ascending = models.BooleanField()
    number = models.TextField()
    given_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
