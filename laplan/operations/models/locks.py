"""What points without drive or rods need beyond their lock (SSB 2022-132, points 3 and 4)."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from laplan.accounts.models import User
from laplan.plans.models import PointLock


class Branch(models.TextChoices):
    STRAIGHT = "straight", _("The straight branch")
    CURVED = "curved", _("The curved branch")


class MissingDrive(models.Model):
    lock = models.OneToOneField(PointLock, models.PROTECT, related_name="missing_drive")
    branch = models.CharField(max_length=8, choices=Branch, help_text="The one that the points lead to.")
    owner_email = models.TextField(blank=True, help_text="The technical system owner's.")


class Inspection(models.Model):
    """One weekly inspection. Its report is owed from when it is stored until `sent_at` is set."""

    lock = models.ForeignKey(PointLock, models.PROTECT, related_name="inspections")
    inspected_at = models.DateTimeField()
    inspected_by = models.TextField()
    in_order = models.BooleanField()
    remark = models.TextField(blank=True)
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    training = models.BooleanField()
    recipient = models.TextField(blank=True)
    attempted_at = models.DateTimeField(null=True)
    sent_at = models.DateTimeField(null=True)
    refused_at = models.DateTimeField(null=True, help_text="The mail server refused it for good.")

    class Meta:
        ordering = ["-inspected_at", "-pk"]
        indexes = [models.Index(name="reports_owed", fields=["id"], condition=Q(sent_at=None))]
