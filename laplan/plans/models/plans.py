"""A plan's place in the workflow. What it says is in its versions."""

from copy import copy
from datetime import datetime
from typing import TYPE_CHECKING

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from laplan.accounts.models import User
from laplan.hkt.model import Purpose
from laplan.plans.models.conditions import Condition
from laplan.plans.models.unions import among

if TYPE_CHECKING:
    from laplan.plans.models.record import PlanVersion
    from laplan.plans.versions.content import Content


class State(models.TextChoices):
    DRAFT = "draft", pgettext_lazy("plan", "Draft")
    AWAITING_VALIDATION = "awaiting_validation", pgettext_lazy("plan", "Awaiting validation")
    READY = "ready", pgettext_lazy("plan", "Ready to switch")
    SWITCHING = "switching", pgettext_lazy("plan", "Being switched")
    AWAITING_TEST = "awaiting_test", pgettext_lazy("plan", "Awaiting test")
    ACCEPTED = "accepted", pgettext_lazy("plan", "Accepted")
    REPLACED = "replaced", pgettext_lazy("plan", "Replaced")
    CANCELLED = "cancelled", pgettext_lazy("plan", "Cancelled")


OPEN_STATES = (State.DRAFT, State.AWAITING_VALIDATION, State.READY, State.SWITCHING, State.AWAITING_TEST)


class PlanType(models.TextChoices):
    A = "A", "A"
    B = "B", "B"
    C = "C", "C"
    LIFT = "lift", pgettext_lazy("plan type", "Lift")


class PlanQuerySet(models.QuerySet["Plan"]):
    def live(self) -> "PlanQuerySet":
        """Those that are under way or hold conditions in force."""
        under_way = self.filter(state__in=(State.SWITCHING, State.AWAITING_TEST), begun_at__isnull=False)
        return self.filter(among(self._holding(), under_way))

    def unfinished(self) -> "PlanQuerySet":
        """Those on which it may be somebody's turn."""
        to_receive = self.filter(purpose=Purpose.LIFT.value, state=State.ACCEPTED, received_at=None)
        return self.filter(among(self.filter(state__in=OPEN_STATES), self._holding(), to_receive))

    def _holding(self) -> "PlanQuerySet":
        return self.filter(pk__in=Condition.objects.in_force().values("holder"))

    def claiming(self, group: str) -> "PlanQuerySet":
        return self.filter(claims__relay_group=group).order_by("pk")


class Plan(models.Model):
    year = models.PositiveSmallIntegerField()
    serial = models.PositiveIntegerField()
    number = models.CharField(max_length=16, unique=True)
    purpose = models.CharField(
        max_length=9, choices=[("establish", _("Establishing")), ("lift", _("Lifting"))]
    )
    type = models.CharField(max_length=4, choices=PlanType)
    state = models.CharField(max_length=19, choices=State, default=State.DRAFT, db_index=True)
    order = models.JSONField(default=dict, help_text="What the planner asked for, kept for recalculating.")
    latest = models.OneToOneField("PlanVersion", models.PROTECT, null=True, related_name="+")
    digest = models.CharField(max_length=64, help_text="Of the latest version and the work recorded on it.")
    calculated_on = models.CharField(
        max_length=64, blank=True, help_text="The digest of the ground that the latest version rests on."
    )
    stations = models.JSONField(default=list)
    conditions: "models.ManyToManyField[Condition, PlanCondition]" = models.ManyToManyField(
        Condition, through="PlanCondition", related_name="plans"
    )
    # A return to draft voids every signature; a return to switching voids the technicians'.
    draft_round = models.PositiveIntegerField(default=1)
    switching_round = models.PositiveIntegerField(default=1)
    reason = models.TextField(blank=True, help_text="Why it was last rejected, or cancelled.")
    replaced_by = models.ForeignKey("self", models.PROTECT, null=True, related_name="replaced")

    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(db_index=True)
    state_since = models.DateTimeField()
    coordinator_notified_at = models.DateTimeField(null=True)
    begun_at = models.DateTimeField(null=True, help_text="The first switch; without groups, the acceptance.")
    received_at = models.DateTimeField(null=True, help_text="When the coordinator received the lifting.")

    objects = PlanQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(name="plan_number_by_year", fields=["year", "serial"]),
            models.CheckConstraint(name="plan_state", condition=Q(state__in=State.values)),
            models.CheckConstraint(
                name="replaced_plan_names_successor",
                condition=Q(state=State.REPLACED, replaced_by__isnull=False)
                | (~Q(state=State.REPLACED) & Q(replaced_by=None)),
            ),
        ]
        indexes = [models.Index(name="liftings_to_receive", fields=["purpose", "state", "received_at"])]

    def __str__(self) -> str:
        return self.number

    @property
    def version(self) -> "PlanVersion":
        assert self.latest is not None, "A plan is stored together with its first version."
        return self.latest

    @property
    def version_id(self) -> int:
        assert self.latest_id is not None, "A plan is stored together with its first version."
        return self.latest_id

    @property
    def content(self) -> "Content":
        return self.version.content

    def as_drafted(self, condition: Condition) -> Condition:
        """The La with the correction that this draft has for it, if any. Never save it."""
        if correction := self.order.get("corrected", {}).get(str(condition.pk)):
            condition = copy(condition)
            condition.take(correction)
        return condition

    def periods(self) -> list[tuple[int, datetime, datetime | None]]:
        """The id, start and end of each La on it."""
        return [(la.pk, la.starts, la.ends) for la in map(self.as_drafted, self.conditions.all())]

    @property
    def is_lifting(self) -> bool:
        return self.purpose == Purpose.LIFT

    @property
    def not_before(self) -> datetime | None:
        """A lifting raises no group until then."""
        stamp = self.order.get("not_before")
        return datetime.fromisoformat(stamp) if stamp else None

    @property
    def is_open(self) -> bool:
        return self.state in OPEN_STATES

    @property
    def is_under_way(self) -> bool:
        """Begun, and neither accepted nor replaced."""
        return self.is_open and self.begun_at is not None

    @property
    def needs_validation(self) -> bool:
        return self.type in (PlanType.B, PlanType.C)


class Part(models.TextChoices):
    """What a plan does with a condition."""

    ADDED = "added", pgettext_lazy("condition on a plan", "New")
    CONTINUING = "continuing", pgettext_lazy("condition on a plan", "Continues")
    LIFTED = "lifted", pgettext_lazy("condition on a plan", "Is lifted")


class PlanCondition(models.Model):
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="parts")
    condition = models.ForeignKey(Condition, models.PROTECT, related_name="parts")
    part = models.CharField(max_length=10, choices=Part)

    class Meta:
        constraints = [models.UniqueConstraint(name="condition_once_on_plan", fields=["plan", "condition"])]

    @property
    def drafted(self) -> Condition:
        return self.plan.as_drafted(self.condition)


class Claim(models.Model):
    """A group within reach of a plan that is under way or holds conditions in force.

    A new plan that reaches a claimed group is connected to the claimant, and takes it over (§10).
    """

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="claims")
    relay_group = models.TextField(db_index=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="group_claimed_once_by_plan", fields=["plan", "relay_group"])
        ]
