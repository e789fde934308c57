"""A day's rows as the record stands now."""

import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime
from typing import Any

from django.db.models import Q
from django.utils import timezone, translation

from laplan.hkt.area import locate
from laplan.hkt.results import Refusal
from laplan.operations.la_list import wording
from laplan.operations.la_list.days import Hours, bounds, hours_on
from laplan.operations.models import Direction, ListEntry
from laplan.plans.models import Condition, ConditionState
from laplan.plans.network.current import railway_of
from laplan.plans.network.railway import Railway
from laplan.plans.sorting import natural
from laplan.plans.status import announced
from laplan.plans.versions.workings import direction
from stations.models import Revision

LEFT_TRACK = "Kørsel ad venstre spor"
USUAL_ENTRIES = (LEFT_TRACK, f"{LEFT_TRACK} uden linjeblok", "Begge spor spærret")
PREVIOUS_ROW = {"changed": "Erstatter {}.", "removed": "{} udgår."}


@dataclass(frozen=True, kw_only=True)
class Row:
    """Issued lists store these fields by name."""

    number: str = ""
    line: str
    line_name: str
    ascending: bool
    direction: str
    stations: list[str]
    place: str
    speed: int | str
    begins: str
    ends: str
    cause: str
    note: str
    entered_m: int
    """Where a train meets it."""
    condition: int | None = None
    entry: int | None = None
    change: str = ""
    """On a correction: added, changed or removed."""
    corrects: str = ""
    corrected_by: str = ""

    @property
    def key(self) -> tuple[int | None, int | None, bool]:
        return self.condition, self.entry, self.ascending

    @property
    def says(self) -> tuple[object, ...]:
        return self.stations, self.place, self.speed, self.begins, self.ends, self.cause, self.note

    @property
    def order(self) -> tuple[object, ...]:
        """By line and direction, in km order of travel."""
        met = self.entered_m if self.ascending else -self.entered_m
        return natural(self.line), self.line, not self.ascending, met, self.entry or 0, self.condition or 0

    @property
    def place_lines(self) -> list[str]:
        """The km above the track, so that "21,5 1. hsp." is not read as 21,51."""
        parts = re.fullmatch(r"(\S+ - \S+) (.+)", self.place)
        return list(parts.groups()) if parts else [self.place]

    @property
    def is_void(self) -> bool:
        return bool(self.corrected_by) or self.change == "removed"

    @property
    def reference(self) -> str:
        """What a correction does to an earlier row."""
        return PREVIOUS_ROW.get(self.change, "").format(self.corrects)

    @property
    def remark(self) -> str:
        """Column 7 in full."""
        cause = f"{self.cause} ({self.note})" if self.note else self.cause
        return f"{self.reference} {cause}".strip()

    def stored(self) -> dict[str, Any]:
        return asdict(self)

    def as_dict(self) -> dict[str, Any]:
        return {
            "number": self.number,
            "line": self.line,
            "direction": self.direction,
            "station": " / ".join(self.stations),
            "place": self.place,
            "speed": self.speed,
            "from": self.begins,
            "to": self.ends,
            "cause": f"{self.reference} {self.cause}".strip(),
            "line_name": self.line_name,
            "ascending": self.ascending,
            "condition": self.condition,
            "entry": self.entry,
            "note": self.note,
            "change": self.change,
            "corrects": self.corrects,
            "corrected_by": self.corrected_by,
        }


def current_rows(day: date, revision: Revision | None) -> list[Row]:
    """Numbered through the whole list: the weekday, Monday being 1, and three digits (point 4.1)."""
    bounds(day)
    if revision is None:
        return []
    railway = railway_of(revision)
    with translation.override("da"):
        rows = sorted([*_restrictions(day, railway), *_entries(day, railway)], key=lambda row: row.order)
    return [replace(row, number=f"{day.isoweekday()}{serial:03}") for serial, row in enumerate(rows, 1)]


def lasts_until(condition: Condition, now: datetime) -> datetime | None:
    """The clock never lifts anything: an overdue La has no end until its lifting is accepted."""
    if condition.state == ConditionState.LIFTED:
        return condition.lifted_at
    return None if condition.is_overdue(now) else condition.ends


def _restrictions(day: date, railway: Railway) -> Iterator[Row]:
    (first, last), now = bounds(day), timezone.now()
    lifted_since = Condition.objects.filter(state=ConditionState.LIFTED, lifted_at__gt=first)
    for condition in (announced() | lifted_since).filter(starts__lt=last):
        if hours := hours_on(day, condition.starts, lasts_until(condition, now)):
            located_on, places = _places(railway, condition)
            for ascending, place in places.items():
                yield _row(
                    located_on, condition, ascending, hours, place, condition.speed, condition=condition.pk
                )


def _places(railway: Railway, condition: Condition) -> tuple[Railway, dict[bool, str]]:
    """Column 3 for each direction with routes. A La that no longer fits the register is never left out."""
    try:
        area = locate(railway.network, condition.for_rules())
    except Refusal:
        if condition.line not in railway.line_names:
            railway = railway_of(condition.holder.version.revision)
        return railway, {each: _on_track(condition, each) for each in (True, False)}
    directions = {step.ascending for step in area.passages}
    return railway, {each: wording.place(railway, area, _km(condition, each), each) for each in directions}


def _entries(day: date, railway: Railway) -> Iterator[Row]:
    first, last = bounds(day)
    touching = ListEntry.objects.filter(Q(ends=None) | Q(ends__gt=first), starts__lt=last)
    for entry in touching.exclude(withdrawn_at__lt=last):
        if hours := hours_on(day, entry.starts, entry.ends):
            for ascending, left_out in ((True, Direction.DESCENDING), (False, Direction.ASCENDING)):
                if entry.direction != left_out:
                    place = _on_track(entry, ascending)
                    yield _row(railway, entry, ascending, hours, place, entry.text, entry=entry.pk)


def _km(source: Condition | ListEntry, ascending: bool) -> str:
    return wording.km_range(source.from_m, source.to_m, ascending)


def _on_track(source: Condition | ListEntry, ascending: bool) -> str:
    km = _km(source, ascending)
    return f"{km} spor {source.track}" if source.track else km


def _row(
    railway: Railway,
    source: Condition | ListEntry,
    ascending: bool,
    hours: Hours,
    place: str,
    speed: int | str,
    **origin: Any,
) -> Row:
    line, low, high = source.line, source.from_m, source.to_m
    with_km = not str(speed).startswith(LEFT_TRACK)  # Point 4.2.
    return Row(
        line=line,
        line_name=railway.line_names.get(line, ""),
        ascending=ascending,
        direction=direction(railway.stations_on_line.get(line, []), ascending),
        stations=wording.station_names(railway, line, low, high, ascending, with_km=with_km),
        place=place,
        speed=speed,
        begins=hours.begins,
        ends=hours.ends,
        cause=source.cause,
        note=hours.note,
        entered_m=low if ascending else high,
        **origin,
    )
