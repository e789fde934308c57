"""The one reading of a day's list that page, PDF, workbook and API share."""

from dataclasses import dataclass
from datetime import date, datetime
from itertools import groupby
from typing import Any

from django.db.models import Q, QuerySet

from laplan.operations.la_list.corrections import correct, rows_told
from laplan.operations.la_list.days import bounds, deadline_of_day, today
from laplan.operations.la_list.rows import Row, current_rows
from laplan.operations.models import IssuedList, ListEntry
from laplan.plans.record import ledger
from laplan.training import is_training
from stations import revisions

COLUMNS = ("Lbnr", "Station/km", "Sted", "Hastighed", "Fra", "Til", "Årsag")
WEEKDAYS = ("mandag", "tirsdag", "onsdag", "torsdag", "fredag", "lørdag", "søndag")


@dataclass(frozen=True)
class DayList:
    day: date
    rows: list[Row]
    corrections: list[Row]
    issued: IssuedList | None
    training: bool

    @property
    def title(self) -> str:
        return f"La {WEEKDAYS[self.day.weekday()]} {self.day:%d.%m.%Y}"

    @property
    def deadline(self) -> datetime:
        return deadline_of_day(self.day)

    @property
    def is_past(self) -> bool:
        return self.day < today()

    @property
    def digest(self) -> str:
        return ledger.digest_of([row.stored() for row in self.rows])

    @property
    def sections(self) -> list[tuple[str, list[Row]]]:
        return _sections(self.rows)

    @property
    def correction_sections(self) -> list[tuple[str, list[Row]]]:
        return _sections(self.corrections)

    def as_dicts(self) -> list[dict[str, Any]]:
        return [row.as_dict() for row in (*self.rows, *self.corrections)]


def day_list(day: date) -> DayList:
    """As issued, with its corrections up to this moment; or as the record stands, if it is not issued."""
    issued = IssuedList.objects.filter(day=day).first()
    if issued is None:
        revision = revisions.current()
        training = revision is None or is_training(approved=revision.operational)
        return DayList(day, current_rows(day, revision), [], None, training)
    if day >= today():
        correct(issued)
    told, count = rows_told(issued), len(issued.rows)
    return DayList(day, told[:count], told[count:], issued, issued.training)


def standing_entries(day: date) -> QuerySet[ListEntry]:
    """The day's entries that are no speed restriction and can still be withdrawn."""
    first, last = bounds(day)
    return ListEntry.objects.filter(Q(ends=None) | Q(ends__gt=first), starts__lt=last, withdrawn_at=None)


def _sections(rows: list[Row]) -> list[tuple[str, list[Row]]]:
    """Under a heading for each line and direction, in km order of travel."""
    ordered = sorted(rows, key=lambda row: row.met)
    sections = [list(each) for _key, each in groupby(ordered, lambda row: (row.line, row.ascending))]
    return [(f"{each[0].line} {each[0].line_name} · {each[0].direction}", each) for each in sections]
