"""What never changes once stored. Database triggers refuse to update or delete any of it."""

from datetime import datetime
from typing import Any

from django.db import models
from django.db.models import OuterRef, Subquery
from django.utils.translation import pgettext_lazy

from laplan.accounts.models import User
from laplan.plans.models.plans import Plan
from stations.models import Revision


class PlanVersion(models.Model):
    """One calculation of a plan, with a copy of all the data that it shows."""

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="+")
    content = models.JSONField()
    digest = models.CharField(max_length=64)
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    made_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="version_once_on_plan", fields=["plan", "number"])]


class SignatureKind(models.TextChoices):
    PLAN = "plan", pgettext_lazy("signature", "Planned")
    VALIDATION = "validation", pgettext_lazy("signature", "Validated")
    SWITCHING = "switching", pgettext_lazy("signature", "Switched")
    COPY = "copy", pgettext_lazy("signature", "Relay house copy")
    ACCEPTANCE = "acceptance", pgettext_lazy("signature", "Accepted")
    ENTRY = "entry", pgettext_lazy("signature", "Entered from paper")


class Signature(models.Model):
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="signatures")
    version = models.ForeignKey(PlanVersion, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=10, choices=SignatureKind)
    relay_house = models.TextField(blank=True)
    draft_round = models.PositiveIntegerField()
    switching_round = models.PositiveIntegerField()
    digest = models.CharField(max_length=64)
    signer = models.ForeignKey(User, models.PROTECT, related_name="+")
    name = models.TextField()
    initials = models.TextField()
    company = models.TextField()
    phone = models.TextField()
    signed_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                name="signed_once", fields=["plan", "kind", "relay_house", "draft_round", "switching_round"]
            )
        ]

    def stands_on(self, plan: Plan) -> bool:
        """Whether it counts: going back to draft or to switching voids what was signed from there on."""
        on_paper = self.kind in (SignatureKind.PLAN, SignatureKind.VALIDATION)
        return self.draft_round == plan.draft_round and (
            on_paper or self.switching_round == plan.switching_round
        )


class Edition(models.Model):
    """The whole plan at a signature, or when it was replaced or cancelled: all that its sealed PDF needs."""

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="editions")
    number = models.PositiveIntegerField()
    version = models.ForeignKey(PlanVersion, models.PROTECT, related_name="+")
    progress = models.JSONField()
    events = models.JSONField()
    issued_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(name="edition_once_on_plan", fields=["plan", "number"])]


class EventQuerySet(models.QuerySet["Event"]):
    def until(self, moment: datetime | None) -> "EventQuerySet":
        return self.filter(at__lte=moment) if moment else self

    def last_for(self, action: str, rows: models.QuerySet[Any], subject: str) -> "EventQuerySet":
        """The last event of this kind for each subject in that column of the rows. No earlier one is read."""
        own = self.filter(action=action, subject=OuterRef(subject)).order_by("-number").values("number")
        return Event.objects.filter(
            number__in=rows.order_by().annotate(last=Subquery(own[:1])).values("last")
        )


class Event(models.Model):
    """Who did what and when. Each hash covers the event and the hash before it."""

    number = models.PositiveBigIntegerField(primary_key=True)
    at = models.DateTimeField(db_index=True)
    username = models.TextField(blank=True, help_text="Empty for a command.")
    name = models.TextField(blank=True)
    action = models.CharField(max_length=40)
    plan = models.ForeignKey(Plan, models.PROTECT, null=True, related_name="events")
    subject = models.TextField(blank=True)
    before = models.JSONField(default=dict)
    after = models.JSONField(default=dict)
    previous = models.CharField(max_length=64, unique=True)
    hash = models.CharField(max_length=64)

    objects = EventQuerySet.as_manager()

    class Meta:
        ordering = ["number"]
        indexes = [
            models.Index(name="events_of_plan", fields=["plan", "action"]),
            models.Index(name="events_of_subject_since", fields=["action", "subject", "at"]),
            models.Index(name="events_of_subject_in_order", fields=["action", "subject", "number", "at"]),
        ]
