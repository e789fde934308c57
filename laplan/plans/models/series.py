"""Plans that were made together, one for each night."""

from django.db import models

from laplan.accounts.models import User
from laplan.plans.models.plans import Plan


class Series(models.Model):
    """It has no state, and is no part of what is signed: it only lets people act on its plans at once."""

    plans = models.ManyToManyField(Plan, related_name="series")
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField()

    class Meta:
        ordering = ["-pk"]
