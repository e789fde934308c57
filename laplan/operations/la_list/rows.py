"""A day's rows as the record stands now."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from datetime import date, datetime
from typing import Any, TypedDict

from django.db.models import Q
from django.utils import timezone, translation

from laplan.assurance import listing
from laplan.hkt.area import locate
from laplan.hkt.results import Refusal
from laplan.operations.la_list import wording
from laplan.operations.la_list.days import Hours, bounds, hours_on
from laplan.operations.models import Direction, ListEntry
from laplan.plans.models import Condition, Event
from laplan.plans.network.current import railway_of
from laplan.plans.network.railway import Railway
from laplan.plans.record import lost
from laplan.plans.sorting import natural
from laplan.plans.versions.workings import direction
from stations.models import Revision

LEFT_TRACK = "Kørsel ad venstre spor"
USUAL_ENTRIES = (LEFT_TRACK, f"{LEFT_TRACK} uden linjeblok", "Begge spor spærret")
PREVIOUS_ROW = {"changed": "Erstatter {}.", "removed": "{} udgår."}
KM_TWICE = "Disse km forekommer to gange på strækningen. Gælder begge steder."


class Pointer(TypedDict):
    """To another row of the same day's list."""

    number: str
    speed: int


@dataclass(frozen=True, kw_only=True)
class Row:
    """Issued lists store these fields by name, so a new field needs a default."""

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
    lower: list[Pointer] = field(default_factory=list)
    """The rows that share place and time with it at a lower speed, the lowest first."""
    km_twice: bool = False
    replaces: list[int] = field(default_factory=list)
    """The La that have no row because this one wholly replaces them."""
    replaced_by: str = ""
    """On a correction that removes a row: the number of the successor's row."""

    @property
    def key(self) -> tuple[int | None, int | None, bool]:
        return self.condition, self.entry, self.ascending

    @property
    def says(self) -> tuple[object, ...]:
        """All that a driver reads, but for the numbers of rows."""
        columns = (self.stations, self.place, self.speed, self.begins, self.ends, self.cause)
        return *columns, self.note, self.km_twice

    @property
    def met(self) -> tuple[object, ...]:
        """By line and direction, in km order of travel."""
        along = self.entered_m if self.ascending else -self.entered_m
        return natural(self.line), self.line, not self.ascending, along

    @property
    def order(self) -> tuple[object, ...]:
        return *self.met, self.entry or 0, self.condition or 0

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
        reference = PREVIOUS_ROW.get(self.change, "").format(self.corrects)
        return f"{reference} Afløst af {self.replaced_by}." if self.replaced_by else reference

    @property
    def cautions(self) -> list[str]:
        """What a driver must know besides the row's own speed and km."""
        lower = ", ".join(f"{each['number']} ({each['speed']} km/t)" for each in self.lower)
        cautions = [f"Lavere hastighed gælder: se Lbnr {lower}."] if lower else []
        return [*cautions, KM_TWICE] if self.km_twice else cautions

    @property
    def noted_cause(self) -> str:
        return f"{self.cause} ({self.note})" if self.note else self.cause

    @property
    def remark(self) -> str:
        """Column 7 in full."""
        return self._introduced(self.noted_cause)

    def _introduced(self, cause: str) -> str:
        return " ".join([self.reference, *self.cautions, cause]).strip()

    def renumbered(self, numbers: Mapping[str, str]) -> "Row":
        """With its pointers in another numbering of the same rows."""
        lower = [Pointer(number=numbers[each["number"]], speed=each["speed"]) for each in self.lower]
        return replace(self, lower=lower)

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
            "cause": self._introduced(self.cause),
            "line_name": self.line_name,
            "ascending": self.ascending,
            "condition": self.condition,
            "entry": self.entry,
            "note": self.note,
            "change": self.change,
            "corrects": self.corrects,
            "corrected_by": self.corrected_by,
            "replaced_by": self.replaced_by,
            "lower": self.lower,
            "km_twice": self.km_twice,
        }


def current_rows(day: date, revision: Revision | None, *, issued: Collection[int | None] = ()) -> list[Row]:
    """Numbered through the whole list: the weekday, Monday being 1, and three digits (point 4.1).

    The count goes on from a list that a restore has lost.
    `issued` are the La that have a row on the day's issued list.
    """
    bounds(day)
    if revision is None:
        return []
    railway = railway_of(revision)
    conditions = _conditions(day)
    listed = {each.la.id: each for each in _listed(day, conditions, issued)}
    with translation.override("da"):
        rows = [
            row for pk, each in listed.items() for row in _restriction(day, railway, conditions[pk], each)
        ]
        rows = sorted([*rows, *_entries(day, railway)], key=lambda row: row.order)
    used = max((int(each[1:]) for each in lost.list_numbers(day) if each.isdigit()), default=0)
    rows = [replace(row, number=f"{day.isoweekday()}{n:03}") for n, row in enumerate(rows, used + 1)]
    numbers = {(row.condition, row.ascending): row.number for row in rows}

    def pointers(row: Row) -> list[Pointer]:
        lower = listed[row.condition].lower if row.condition else ()
        return [
            Pointer(number=numbers[pk, row.ascending], speed=conditions[pk].speed)
            for pk in lower
            if (pk, row.ascending) in numbers
        ]

    return [replace(row, lower=pointers(row)) for row in rows]


def _conditions(day: date) -> dict[int, Condition]:
    """Those that may belong on the day's list."""
    first, last = bounds(day)
    begun = Q(starts__lt=last) | Q(in_force_at__lt=last)
    return {each.pk: each for each in Condition.objects.announced_or_lifted_since(first).filter(begun)}


def _listed(
    day: date, conditions: Mapping[int, Condition], issued: Collection[int | None]
) -> list[listing.Listed]:
    former_ends: dict[int, list[datetime | None]] = defaultdict(list)
    changes = Event.objects.filter(action="change_period", subject__in=[str(pk) for pk in conditions])
    for subject, before in changes.values_list("subject", "before"):
        former_ends[int(subject)].append(before["ends"] and datetime.fromisoformat(before["ends"]))
    las = [
        listing.La(
            id=pk,
            restriction=condition.for_rules(),
            starts=condition.starts,
            ends=condition.ends,
            in_force_at=condition.in_force_at,
            lifted_at=condition.lifted_at,
            former_ends=tuple(former_ends[pk]),
            on_issued_list=pk in issued,
        )
        for pk, condition in conditions.items()
    ]
    return listing.listed_on(listing.Period(*bounds(day)), las, _supersedes(conditions), timezone.now())


def _supersedes(conditions: Mapping[int, Condition]) -> dict[int, int]:
    """From each of them to the La that it changes, and on from that one."""
    found = last = {pk: each.supersedes_id for pk, each in conditions.items() if each.supersedes_id}
    while further := set(last.values()) - found.keys() - conditions.keys():
        rows = Condition.objects.filter(pk__in=further, supersedes__isnull=False)
        last = dict(rows.values_list("pk", "supersedes"))
        found = found | last
    return found


def _restriction(day: date, railway: Railway, condition: Condition, listed: listing.Listed) -> Iterator[Row]:
    """A row for each direction in which the register has a route. Omissions and locks do not count."""
    hours = hours_on(day, listed.period.begins, listed.period.ends)
    assert hours is not None
    for_all_routes = replace(listed.la.restriction, locked_points={}, omitted_routes=frozenset())
    try:
        area = locate(railway.network, for_all_routes)
    except Refusal:
        # It does not fit the register, and is never left out for that.
        if condition.line not in railway.line_names:
            railway = railway_of(condition.holder.version.revision)
        places, twice = {each: _on_track(condition, each) for each in (True, False)}, False
    else:
        directions = {step.ascending for step in area.passages}
        places = {each: wording.place(railway, area, _km(condition, each), each) for each in directions}
        twice = wording.km_occur_twice(railway, for_all_routes, area)
    for ascending, place in places.items():
        row = _row(railway, condition, ascending, hours, place, condition.speed, condition=condition.pk)
        yield replace(row, km_twice=twice, replaces=list(listed.replaces))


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
