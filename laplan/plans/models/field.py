"""What people found, did and read out on the railway."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from laplan.accounts.models import User
from laplan.hkt.model import Position
from laplan.plans.models.plans import Plan

POSITIONS = [(position.value, position.value) for position in Position]


class RecordedPosition(models.Model):
    """Changed only by a technician's report. A group without a row stands in N-H."""

    relay_group = models.TextField(unique=True)
    position = models.CharField(max_length=4, choices=POSITIONS)
    lower = models.CharField(
        max_length=4,
        choices=POSITIONS,
        blank=True,
        default="",
        help_text="While the group is in doubt: the lowest that it may stand in. `position` is the highest.",
    )
    due = models.CharField(
        max_length=4,
        choices=POSITIONS,
        blank=True,
        default="",
        help_text="From an exchange until the new group is set: the highest that it may be set to.",
    )
    plan = models.ForeignKey(
        Plan, models.PROTECT, null=True, related_name="+", help_text="The plan that set it."
    )
    reported_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    reported_at = models.DateTimeField()

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="known_position", condition=Q(position__in=[p for p, _p in POSITIONS])
            )
        ]
        indexes = [models.Index(name="switched_groups", fields=["relay_group"], condition=~Q(position="N-H"))]


class Method(models.TextChoices):
    TRAIN = "train", _("By train")
    INDICATOR = "indicator", _("By indicator")


class PlanGroup(models.Model):
    """One group's line on a plan: first found, then switched."""

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="groups")
    order = models.PositiveIntegerField()
    relay_group = models.TextField(db_index=True)
    relay_house = models.TextField(db_index=True)
    before = models.CharField(max_length=4, choices=POSITIONS, help_text="As recorded when the plan began.")
    planned = models.CharField(max_length=4, choices=POSITIONS)
    by_indicator = models.BooleanField(default=False)
    found = models.CharField(max_length=4, choices=POSITIONS, blank=True)
    target = models.CharField(
        max_length=4, choices=POSITIONS, blank=True, help_text="Given once it is found."
    )
    found_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    found_at = models.DateTimeField(null=True)
    switched_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    switched_at = models.DateTimeField(null=True)
    untested = models.BooleanField(
        default=False, help_text="Touched on this plan, or on one that it took over half done."
    )

    class Meta:
        ordering = ["plan_id", "order"]
        constraints = [
            models.UniqueConstraint(name="group_once_on_plan", fields=["plan", "relay_group"]),
            models.CheckConstraint(
                name="found_before_switched", condition=Q(switched_at=None) | ~Q(found="")
            ),
        ]

    @property
    def done(self) -> bool:
        return self.switched_at is not None

    @property
    def after(self) -> Position:
        return Position(self.target or self.planned)


class Resolution(models.TextChoices):
    STAY = "stay", _("The position is to stay")
    GO_BACK = "go_back", _("The position is to go back")


class Deviation(models.Model):
    """A group found in anything but N-H, or otherwise than recorded (§11.3)."""

    relay_group = models.TextField(db_index=True)
    sections = models.TextField(help_text="The isolation numbers that the group feeds.")
    recorded = models.CharField(max_length=4, choices=POSITIONS)
    found = models.CharField(max_length=4, choices=POSITIONS)
    plan = models.ForeignKey(
        Plan, models.PROTECT, null=True, related_name="+", help_text="Found on this plan."
    )
    remark = models.TextField(blank=True)
    reported_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    reported_at = models.DateTimeField()

    note_on = models.ForeignKey(
        Plan,
        models.PROTECT,
        null=True,
        related_name="deviations",
        help_text="Follows a takeover until noted.",
    )
    note = models.TextField(blank=True)
    noted_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    noted_at = models.DateTimeField(null=True)

    is_open = models.BooleanField(help_text="Its cause is not known.")
    cause_plan = models.ForeignKey(Plan, models.PROTECT, null=True, related_name="+")
    cause = models.TextField(blank=True)
    resolution = models.CharField(max_length=7, choices=Resolution, blank=True)
    holds = models.BooleanField(
        default=False, help_text="It is to stay, and the group has not been raised since."
    )
    withdrawn_at = models.DateTimeField(null=True, help_text="The technician corrected the finding.")
    put_back_at = models.DateTimeField(null=True, help_text="The group was returned to `recorded`.")

    class Meta:
        ordering = ["pk"]
        indexes = [
            models.Index(name="open_deviations", fields=["id"], condition=Q(is_open=True)),
            models.Index(
                name="standing_deviations", fields=["id"], condition=Q(is_open=True) | Q(holds=True)
            ),
        ]

    @property
    def message(self) -> str:
        return self.words(self.sections, self.found)

    @staticmethod
    def words(sections: str, found: str) -> str:
        """The norm prescribes these words, so they are Danish in every language."""
        return f"I HKT-afsnit {sections} står omskifteren i afvigende stilling {found}"


class Outcome(models.TextChoices):
    PASSED = "passed", pgettext_lazy("test", "Passed")
    FAILED = "failed", pgettext_lazy("test", "Failed")
    INCONCLUSIVE = "inconclusive", pgettext_lazy("test", "Inconclusive")


class RouteTest(models.Model):
    """One run along a route, by train or with the indicator."""

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="route_tests")
    route = models.TextField()
    method = models.CharField(max_length=9, choices=Method)
    train = models.TextField(blank=True)
    readings = models.JSONField(help_text="interval, expected, read and outcome, in the order of travel.")
    outcome = models.CharField(max_length=12, choices=Outcome, db_index=True)
    void = models.BooleanField(default=False, help_text="A group on the route was switched again afterwards.")
    tested_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    tested_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]
