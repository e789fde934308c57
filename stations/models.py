"""The register: numbered revisions of the network, each with its own rows in every table.

Places are whole metres. Database triggers refuse every change to a published revision and its rows.
"""

import uuid

from django.conf import settings
from django.db import models
from django.db.models import CheckConstraint, F, Q, UniqueConstraint

from stations.limits import ID_LENGTH, NAME_LENGTH

KINDS = ["HBL", "HUD", "HSS", "HDV"]
SYSTEMS = ["HKT", "TOGSTOP", "CBTC"]
TRACK_USES = ["single", "double", "two_way", "through", "loop"]
DIRECTIONS = ["up", "down"]
SPEEDS = list(range(30, 121, 10))


class Revision(models.Model):
    """One whole network. A draft has neither number nor `published_at`."""

    number = models.PositiveIntegerField(null=True, blank=True, unique=True)
    uid = models.UUIDField(default=uuid.uuid4, unique=True, editable=False)
    published_at = models.DateTimeField(null=True, blank=True)
    operational = models.BooleanField(default=False)
    has_braking = models.BooleanField(default=False)
    braking_source = models.TextField(blank=True)
    note = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="revisions_created"
    )
    approved_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="revisions_approved"
    )
    based_on = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="successors")

    class Meta:
        constraints = [
            CheckConstraint(
                name="revision_numbered_when_published",
                condition=Q(number=None, published_at=None, operational=False)
                | Q(number__isnull=False, number__gte=1, published_at__isnull=False),
            ),
            CheckConstraint(
                name="revision_approved_by_second_person",
                condition=Q(operational=False)
                | Q(approved_by__isnull=False) & (Q(created_by=None) | ~Q(approved_by=F("created_by"))),
            ),
            CheckConstraint(
                name="revision_names_braking_source",
                condition=Q(operational=False) | Q(has_braking=False) | ~Q(braking_source=""),
            ),
        ]

    def __str__(self) -> str:
        return str(self.number or self.uid)

    @property
    def is_draft(self) -> bool:
        return self.published_at is None


class Row(models.Model):
    """Rows go only with their whole draft, so the keys between them need no cascade of their own."""

    revision = models.ForeignKey(Revision, models.CASCADE)

    class Meta:
        abstract = True


class NamedRow(Row):
    """`code` is the id that the owner's files use."""

    code = models.CharField(max_length=ID_LENGTH)

    class Meta:
        abstract = True
        constraints = [
            UniqueConstraint(name="%(class)s_code_once", fields=["revision", "code"]),
            CheckConstraint(name="%(class)s_has_code", condition=~Q(code="")),
        ]

    def __str__(self) -> str:
        return self.code


class Line(NamedRow):
    name = models.CharField(max_length=NAME_LENGTH)

    class Meta(NamedRow.Meta):
        default_related_name = "lines"


class Station(NamedRow):
    name = models.CharField(max_length=NAME_LENGTH)

    class Meta(NamedRow.Meta):
        default_related_name = "stations"


class StationPlace(Row):
    """Where a station lies on one of its lines."""

    station = models.ForeignKey(Station, models.DO_NOTHING, related_name="places")
    line = models.ForeignKey(Line, models.DO_NOTHING)
    m = models.IntegerField()
    from_m = models.IntegerField(null=True, blank=True)
    to_m = models.IntegerField(null=True, blank=True)

    class Meta:
        default_related_name = "station_places"
        constraints = [
            UniqueConstraint(name="station_once_on_a_line", fields=["station", "line"]),
            CheckConstraint(
                name="station_within_its_limits",
                condition=Q(from_m=None, to_m=None)
                | Q(from_m__isnull=False, to_m__isnull=False, from_m__lte=F("m"), to_m__gte=F("m")),
            ),
        ]


class RelayHouse(NamedRow):
    name = models.CharField(max_length=NAME_LENGTH)
    station = models.ForeignKey(Station, models.DO_NOTHING)

    class Meta(NamedRow.Meta):
        default_related_name = "relay_houses"


class RelayGroup(NamedRow):
    relay_house = models.ForeignKey(RelayHouse, models.DO_NOTHING)
    field = models.CharField(max_length=ID_LENGTH)
    shelf = models.CharField(max_length=ID_LENGTH)
    kind = models.CharField(max_length=3)
    code_30 = models.PositiveSmallIntegerField(null=True, blank=True)
    code_50 = models.PositiveSmallIntegerField(null=True, blank=True)
    code_70 = models.PositiveSmallIntegerField(null=True, blank=True)
    code_90 = models.PositiveSmallIntegerField(null=True, blank=True)

    class Meta(NamedRow.Meta):
        default_related_name = "relay_groups"
        constraints = [
            *NamedRow.Meta.constraints,
            UniqueConstraint(name="one_group_in_a_place", fields=["relay_house", "field", "shelf"]),
            CheckConstraint(name="group_kind_known", condition=Q(kind__in=KINDS)),
            CheckConstraint(
                name="codings_all_or_none",
                condition=Q(code_30=None, code_50=None, code_70=None, code_90=None)
                | Q(
                    code_30__isnull=False, code_50__isnull=False, code_70__isnull=False, code_90__isnull=False
                ),
            ),
            CheckConstraint(
                name="codings_never_fall",
                condition=Q(code_50__gte=F("code_30"), code_70__gte=F("code_50"), code_90__gte=F("code_70")),
            ),
            CheckConstraint(
                name="codings_in_range",
                condition=Q(code_30__gte=30, code_50__gte=50, code_70__gte=70, code_90__lte=120),
            ),
        ]


class Interval(NamedRow):
    isolation = models.CharField(max_length=ID_LENGTH, blank=True)
    line = models.ForeignKey(Line, models.DO_NOTHING)
    track = models.CharField(max_length=ID_LENGTH)
    from_m = models.IntegerField()
    to_m = models.IntegerField()
    system = models.CharField(max_length=7)
    relay_group = models.ForeignKey(RelayGroup, models.DO_NOTHING, null=True, blank=True)
    la_limit = models.PositiveSmallIntegerField(null=True, blank=True)
    track_use = models.CharField(max_length=7, blank=True)
    speed = models.PositiveSmallIntegerField(null=True, blank=True)
    direction = models.CharField(max_length=4, blank=True, db_default="")

    class Meta(NamedRow.Meta):
        default_related_name = "intervals"
        constraints = [
            *NamedRow.Meta.constraints,
            CheckConstraint(name="interval_has_length", condition=Q(from_m__lt=F("to_m"))),
            CheckConstraint(name="interval_system_known", condition=Q(system__in=SYSTEMS)),
            CheckConstraint(
                name="interval_has_group_if_hkt",
                condition=Q(system="HKT", relay_group__isnull=False) | ~Q(system="HKT") & Q(relay_group=None),
            ),
            CheckConstraint(name="interval_la_limit_30", condition=Q(la_limit=None) | Q(la_limit=30)),
            CheckConstraint(name="interval_track_use_known", condition=Q(track_use__in=["", *TRACK_USES])),
        ]


class Route(NamedRow):
    """`points` holds [points, side] pairs as text, since the table of points is optional."""

    from_signal = models.CharField(max_length=ID_LENGTH)
    to_signal = models.CharField(max_length=ID_LENGTH)
    points = models.JSONField(default=list, blank=True)

    class Meta(NamedRow.Meta):
        default_related_name = "routes"


class RouteInterval(Row):
    route = models.ForeignKey(Route, models.DO_NOTHING, related_name="steps")
    seq = models.PositiveIntegerField()
    interval = models.ForeignKey(Interval, models.DO_NOTHING, related_name="steps")
    from_m = models.IntegerField()
    to_m = models.IntegerField()
    speed = models.PositiveSmallIntegerField(null=True, blank=True)
    km_jump = models.BooleanField(default=False)

    class Meta:
        default_related_name = "route_intervals"
        constraints = [
            UniqueConstraint(name="step_once_in_a_route", fields=["route", "seq"]),
            CheckConstraint(name="step_has_length", condition=~Q(from_m=F("to_m"))),
            CheckConstraint(name="step_speed_known", condition=Q(speed=None) | Q(speed__in=SPEEDS)),
        ]


class End(Row):
    signal = models.CharField(max_length=ID_LENGTH)
    kind = models.CharField(max_length=8)

    class Meta:
        default_related_name = "ends"
        constraints = [
            UniqueConstraint(name="end_once", fields=["revision", "signal"]),
            CheckConstraint(name="end_kind_known", condition=Q(kind__in=["buffer", "boundary"])),
        ]


class Points(NamedRow):
    station = models.ForeignKey(Station, models.DO_NOTHING)
    line = models.ForeignKey(Line, models.DO_NOTHING)
    track = models.CharField(max_length=ID_LENGTH)
    m = models.IntegerField()
    ratio = models.CharField(max_length=ID_LENGTH, blank=True)
    drives = models.PositiveSmallIntegerField(null=True, blank=True)

    class Meta(NamedRow.Meta):
        default_related_name = "points"
        verbose_name_plural = "points"


class Gradient(Row):
    line = models.ForeignKey(Line, models.DO_NOTHING)
    track = models.CharField(max_length=ID_LENGTH)
    from_m = models.IntegerField()
    to_m = models.IntegerField()
    permille = models.DecimalField(max_digits=9, decimal_places=6)

    class Meta:
        default_related_name = "gradients"
        constraints = [CheckConstraint(name="gradient_has_length", condition=Q(from_m__lt=F("to_m")))]


class Braking(Row):
    from_speed = models.PositiveSmallIntegerField()
    to_speed = models.PositiveSmallIntegerField()
    fall = models.DecimalField(max_digits=9, decimal_places=6)
    metres = models.PositiveIntegerField()

    class Meta:
        default_related_name = "braking"
        constraints = [
            UniqueConstraint(name="braking_cell_once", fields=["revision", "from_speed", "to_speed", "fall"]),
            CheckConstraint(name="braking_slows", condition=Q(from_speed__gt=F("to_speed"))),
            CheckConstraint(name="braking_takes_room", condition=Q(metres__gt=0)),
        ]


class Transition(NamedRow):
    """A system boundary to ETCS level 2. An empty track means all of the line's."""

    line = models.ForeignKey(Line, models.DO_NOTHING)
    track = models.CharField(max_length=ID_LENGTH, blank=True)
    boundary_m = models.IntegerField()
    from_m = models.IntegerField()
    to_m = models.IntegerField()

    class Meta(NamedRow.Meta):
        default_related_name = "transitions"
        constraints = [
            *NamedRow.Meta.constraints,
            CheckConstraint(name="transition_has_length", condition=Q(from_m__lt=F("to_m"))),
        ]


class Signal(NamedRow):
    line = models.ForeignKey(Line, models.DO_NOTHING)
    track = models.CharField(max_length=ID_LENGTH)
    m = models.IntegerField()
    direction = models.CharField(max_length=4, blank=True)

    class Meta(NamedRow.Meta):
        default_related_name = "signals"
        constraints = [
            *NamedRow.Meta.constraints,
            CheckConstraint(name="signal_direction_known", condition=Q(direction__in=["", *DIRECTIONS])),
        ]


class Connection(Row):
    line = models.ForeignKey(Line, models.DO_NOTHING)
    track = models.CharField(max_length=ID_LENGTH)
    m = models.IntegerField()
    direction = models.CharField(max_length=4)
    to_line = models.ForeignKey(Line, models.DO_NOTHING, related_name="+")
    to_track = models.CharField(max_length=ID_LENGTH)
    to_m = models.IntegerField()
    to_direction = models.CharField(max_length=4)
    metres = models.PositiveIntegerField(null=True, blank=True)
    points = models.JSONField(default=list, blank=True)

    class Meta:
        default_related_name = "connections"
        constraints = [
            CheckConstraint(
                name="connection_directions_known",
                condition=Q(direction__in=DIRECTIONS, to_direction__in=DIRECTIONS),
            )
        ]


class NonRoute(Row):
    from_signal = models.CharField(max_length=ID_LENGTH)
    to_signal = models.CharField(max_length=ID_LENGTH)
    points = models.JSONField(default=list, blank=True)
    reason = models.CharField(max_length=NAME_LENGTH)

    class Meta:
        default_related_name = "non_routes"


class MadeUp(Row):
    made_up = models.CharField(max_length=NAME_LENGTH)

    class Meta:
        default_related_name = "made_up"
