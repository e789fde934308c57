"""The form that describes a La: for a new plan, a draft that is edited, and a La that is changed."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from laplan.hkt.model import LaType
from laplan.hkt.validation import LA_SPEEDS
from laplan.pages.fields import DateField, KmField, LocalDateTimeField
from laplan.pages.plans.calendar import LONGEST_SPAN
from laplan.pages.plans.forms import Names, SometimesNeeded, TextField
from laplan.plans.calculation.new_conditions import NewCondition
from laplan.plans.models import Condition
from laplan.plans.network.railway import Railway
from laplan.plans.sorting import natural

CALCULATED_FROM = ("line", "track", "from_km", "to_km", "speed", "lock", "omit")
NOT_YET_GIVEN = "–"
"""Stands in for the texts that a preview does without. It is never stored."""


class ConditionForm(forms.Form):
    line = forms.ChoiceField(label=_("Line"))
    station = forms.CharField(label=_("Near station"), required=False)
    track = forms.MultipleChoiceField(
        label=_("Track"), error_messages={"required": _("Choose at least one track.")}
    )
    from_km = KmField(label=_("From km"))
    to_km = KmField(label=_("To km"))
    speed = forms.IntegerField(label=_("Speed, km/h"), min_value=LA_SPEEDS[0], max_value=LA_SPEEDS[-1])
    type = forms.ChoiceField(label=_("Type"), choices=[(each.value, each.value) for each in LaType])
    cause = TextField(_("Cause"))
    starts = LocalDateTimeField(label=_("Starts"))
    ends = LocalDateTimeField(label=_("Ends"), required=False)
    lock = Names(label=_("Locked points"))
    omit = Names(label=_("Omitted routes"))
    omitted_by = SometimesNeeded(_("Omission decided by"), _("Needed if a route is omitted."), rows=1)
    last_night = DateField(
        label=_("Date of the last night"),
        required=False,
        help_text=_("The period above is the first night. Each night becomes a plan of its own."),
    )
    night = Names(label=_("Nights"))
    offered = forms.CharField(required=False, max_length=5000, widget=forms.HiddenInput)

    def __init__(
        self, data: Any, *, railway: Railway, source: Sequence[Condition] = (), **options: Any
    ) -> None:
        """`source` holds the conditions that are edited: they are alike in all but their track."""
        super().__init__(data, **options)
        self.railway, self.source = railway, source
        lines = [(line, f"{line} {name}") for line, name in railway.line_names.items()]
        self.fields["line"].choices = lines  # type: ignore[attr-defined]
        self.shown_line = str(self["line"].value())
        if self.shown_line not in railway.line_names:
            self.shown_line = next(iter(railway.line_names), "")
        self.tracks = sorted(
            (track for line, track in railway.network.intervals_on_track if line == self.shown_line),
            key=natural,
        )
        self.fields["track"].choices = [(each, each) for each in self.tracks]  # type: ignore[attr-defined]

    def clean_lock(self) -> dict[str, str]:
        locks: dict[str, str] = {}
        for lock in self.cleaned_data["lock"]:
            points, _colon, position = lock.rpartition(":")
            if locks.setdefault(points, position) != position:
                message = _("Points %(points)s cannot be locked both ways.")
                raise ValidationError(message, code="both_ways", params={"points": points})
        return locks

    def clean_last_night(self) -> date | None:
        starts, last = self.cleaned_data.get("starts"), self.cleaned_data["last_night"]
        if starts and last and not timedelta() <= last - timezone.localdate(starts) <= LONGEST_SPAN:
            message = _("It must lie from the first night to half a year after. Check the date and the year.")
            raise ValidationError(message, code="span")
        return last

    @property
    def can_be_calculated(self) -> bool:
        return not any(name in self.errors for name in CALCULATED_FROM)

    def conditions(self, supersedes: Condition | None = None) -> list[NewCondition]:
        """One for each track. That on the track of `supersedes`, or else the first, takes its place."""
        typed = self.cleaned_data
        tracks = list(dict.fromkeys(typed["track"]))
        heir = supersedes.track if supersedes and supersedes.track in tracks else tracks[0]
        return [
            self._condition(
                track,
                type=typed["type"],
                starts=self._exact("starts"),
                ends=self._exact("ends"),
                cause=typed["cause"],
                omitted_by=typed["omitted_by"],
                supersedes=supersedes if track == heir else None,
                ends_old=supersedes is not None and track == heir,
            )
            for track in tracks
        ]

    def sketches(self) -> list[NewCondition]:
        """For a preview: no switch position depends on the cause or the period."""
        rest = {"type": LaType.A, "starts": timezone.now(), "cause": NOT_YET_GIVEN}
        tracks = dict.fromkeys(self.cleaned_data["track"])
        return [self._condition(track, omitted_by=NOT_YET_GIVEN, **rest) for track in tracks]

    def _condition(self, track: str, **rest: Any) -> NewCondition:
        typed = self.cleaned_data
        return NewCondition(
            line=typed["line"],
            track=track,
            from_m=typed["from_km"],
            to_m=typed["to_km"],
            speed=typed["speed"],
            locked_points=typed["lock"],
            omitted_routes=typed["omit"],
            **rest,
        )

    def _exact(self, name: str) -> datetime | None:
        """The form shows whole minutes, so a time that was left alone keeps its seconds."""
        stored = getattr(self.source[0], name) if self.source else None
        untouched = stored and stored.replace(second=0, microsecond=0) == self.cleaned_data[name]
        return stored if untouched else self.cleaned_data[name]


def values_of(conditions: Sequence[Condition]) -> dict[str, Any]:
    """The form's values for conditions that are alike in all but their track."""
    first = conditions[0]
    return {
        "line": first.line,
        "track": [condition.track for condition in conditions],
        "from_km": first.asked_from_m,
        "to_km": first.asked_to_m,
        "speed": first.speed,
        "type": first.type,
        "cause": first.cause,
        "starts": first.starts,
        "ends": first.ends,
        "lock": sorted(f"{points}:{position}" for points, position in first.locked_points.items()),
        "omit": first.omitted_routes,
        "omitted_by": first.omitted_by,
    }


def sets_of(conditions: Sequence[Condition]) -> list[list[Condition]]:
    """The conditions, gathered into those that one form can hold."""
    sets: list[list[Condition]] = []
    for condition in conditions:
        home = next((each for each in sets if _belongs(condition, each)), None)
        if home is None:
            sets.append([condition])
        else:
            home.append(condition)
    return sets


def _belongs(condition: Condition, others: Sequence[Condition]) -> bool:
    """A form holds each track once, and takes the place of at most one La."""
    alike = values_of([condition]) | {"track": None} == values_of(others) | {"track": None}
    return alike and not any(
        other.track == condition.track or (other.supersedes_id and condition.supersedes_id)
        for other in others
    )
