"""Speed restrictions, and the locked points that they may count on."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from laplan.accounts.models import User
from laplan.hkt import model as rules
from laplan.plans.models.unions import among


def la_name(id: int | str) -> str:
    """Never the bare number: "La 30" would be read as the speed information La30."""
    return gettext("La no. %(id)s") % {"id": id}


TO_BE_THROWN = "to_be_thrown"


class PointLock(models.Model):
    """Points locked in one position. `case` is a row of the table in SSB 2022-132."""

    points = models.TextField()
    position = models.CharField(max_length=5, choices=[("left", _("left")), ("right", _("right"))])
    case = models.CharField(max_length=30)
    drives = models.PositiveSmallIntegerField()
    locked_by = models.TextField()
    key_holders = models.JSONField(default=dict)
    locked_at = models.DateTimeField()
    registered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    released_at = models.DateTimeField(null=True)
    released_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_lock_on_points", fields=["points"], condition=Q(released_at=None)
            ),
            models.CheckConstraint(name="lock_position", condition=Q(position__in=["left", "right"])),
        ]

    def holds(self, position: str) -> bool:
        """Whether a plan can count on the points lying so. It cannot if they are to be thrown."""
        return self.position == position and self.case != TO_BE_THROWN


class ConditionState(models.TextChoices):
    PLANNED = "planned", pgettext_lazy("condition", "Planned")
    IN_FORCE = "in_force", pgettext_lazy("condition", "In force")
    LIFTED = "lifted", pgettext_lazy("condition", "Lifted")
    WITHDRAWN = "withdrawn", pgettext_lazy("condition", "Withdrawn")


class ConditionQuerySet(models.QuerySet["Condition"]):
    def in_force(self) -> "ConditionQuerySet":
        return self.filter(state=ConditionState.IN_FORCE)

    def in_force_then(self, moment: datetime) -> "ConditionQuerySet":
        begun = self.filter(in_force_at__lte=moment)
        return self.filter(among(begun.filter(lifted_at=None), begun.filter(lifted_at__gt=moment)))

    def planned_then(self, moment: datetime) -> "ConditionQuerySet":
        """Signed, and neither in force nor withdrawn."""
        signed = self.filter(signed_at__lte=moment)
        cases = (
            signed.filter(in_force_at__gt=moment).exclude(withdrawn_at__lte=moment),
            signed.filter(in_force_at=None, withdrawn_at=None),
            signed.filter(in_force_at=None, withdrawn_at__gt=moment),
        )
        return self.filter(among(*cases))

    def announced_or_lifted_since(self, moment: datetime) -> "ConditionQuerySet":
        return self.filter(among(self.announced(), self.filter(lifted_at__gt=moment)))

    def announced(self) -> "ConditionQuerySet":
        """In force, or as last signed: editing, recalculating and rejecting a plan withdraw nothing."""
        signed = Q(state=ConditionState.PLANNED, signed_at__isnull=False)
        return self.filter(Q(state=ConditionState.IN_FORCE) | signed)

    def withdraw(self) -> None:
        """Those that are not in force yet."""
        planned = self.filter(state=ConditionState.PLANNED)
        planned.update(state=ConditionState.WITHDRAWN, withdrawn_at=timezone.now())


PARTICULARS = (
    *("type", "line", "track", "from_m", "to_m", "asked_from_m", "asked_to_m", "place", "speed", "cause"),
    *("locked_points", "omitted_routes", "omitted_by", "supersedes_id", "ends_old"),
)
PERIOD = ("starts", "ends")


class Condition(models.Model):
    """A La-forhold. Once in force only its period may change: a new speed or area is a successor."""

    type = models.CharField(max_length=1, choices=[(each.value, each.value) for each in rules.LaType])
    line = models.TextField()
    track = models.TextField()
    from_m = models.IntegerField()
    to_m = models.IntegerField()
    # The area as typed, before any extension across a system boundary.
    asked_from_m = models.IntegerField()
    asked_to_m = models.IntegerField()
    speed = models.PositiveSmallIntegerField()
    starts = models.DateTimeField()
    ends = models.DateTimeField(null=True)
    cause = models.TextField()
    locked_points = models.JSONField(default=dict)
    omitted_routes = models.JSONField(default=list)
    omitted_by = models.TextField(blank=True)
    place = models.JSONField(help_text="The place in words, as a stored text.")
    supersedes = models.ForeignKey("self", models.PROTECT, null=True, related_name="successors")
    ends_old = models.BooleanField(
        default=False, help_text="Its acceptance is to end the La that it supersedes, where that is allowed."
    )
    locks = models.ManyToManyField(PointLock, related_name="conditions")

    state = models.CharField(
        max_length=9, choices=ConditionState, default=ConditionState.PLANNED, db_index=True
    )
    holder = models.ForeignKey(
        "Plan", models.PROTECT, related_name="held", help_text="The plan that added it or last took it over."
    )
    signed_at = models.DateTimeField(null=True, help_text="When a planner first signed it.")
    withdrawn_at = models.DateTimeField(null=True)
    in_force_at = models.DateTimeField(null=True)
    accepted_at = models.DateTimeField(null=True)
    lifted_at = models.DateTimeField(null=True)

    objects = ConditionQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        indexes = [
            models.Index(name="conditions_by_end", fields=["lifted_at", "in_force_at"]),
            models.Index(name="conditions_by_beginning", fields=["in_force_at", "withdrawn_at", "signed_at"]),
        ]
        constraints = [
            models.CheckConstraint(name="condition_speed", condition=Q(speed__range=(1, 119))),
            models.CheckConstraint(name="condition_area", condition=Q(from_m__lte=F("to_m"))),
            models.CheckConstraint(name="condition_period", condition=Q(ends=None) | Q(ends__gt=F("starts"))),
            models.CheckConstraint(name="condition_state", condition=Q(state__in=ConditionState.values)),
        ]

    def __str__(self) -> str:
        return la_name(self.pk)

    def for_rules(self) -> rules.Condition:
        return rules.Condition(
            id=str(self.pk),
            type=rules.LaType(self.type),
            line=self.line,
            track=self.track,
            from_m=self.from_m,
            to_m=self.to_m,
            speed=self.speed,
            locked_points=self.locked_points,
            omitted_routes=frozenset(self.omitted_routes),
        )

    def particulars(self) -> dict[str, Any]:
        """All that a planner decides about it, as JSON."""
        times = {name: getattr(self, name) for name in PERIOD}
        period = {name: time and time.astimezone(UTC).isoformat() for name, time in times.items()}
        return {name: getattr(self, name) for name in PARTICULARS} | period

    def take(self, particulars: Mapping[str, Any]) -> None:
        """It saves nothing."""
        for name, value in particulars.items():
            setattr(self, name, datetime.fromisoformat(value) if value and name in PERIOD else value)

    def covers(self, other: "Condition") -> bool:
        same_track = (self.line, self.track) == (other.line, other.track)
        return same_track and self.from_m <= other.from_m and other.to_m <= self.to_m

    def is_overdue(self, now: datetime) -> bool:
        """The clock never lifts anything: past its end a condition stays in force."""
        return self.state == ConditionState.IN_FORCE and self.ends is not None and self.ends <= now
