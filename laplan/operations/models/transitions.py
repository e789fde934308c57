"""What passed between station master and traffic controller about a La in a transition area."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from laplan.plans.models import Condition


class Step(models.TextChoices):
    AGREEMENT = "agreement", _("Agreement with the traffic controller")
    LEVEL_2 = "level_2", _("Word that the La is handled in level 2")
    ANNOUNCED = "announced", _("Word to the traffic controller that the La is announced")


class TransitionRecord(models.Model):
    """It belongs to the condition, so it follows when another plan takes over. It never changes."""

    condition = models.ForeignKey(Condition, models.PROTECT, related_name="transition_records")
    step = models.CharField(max_length=9, choices=Step)
    controller = models.TextField()
    terms = models.JSONField(default=dict, help_text="Of an agreement: place, speed, from_m and to_m.")
    recorded_by = models.TextField(help_text="The name as it was then.")
    recorded_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="step_once_for_condition", fields=["condition", "step"])]
