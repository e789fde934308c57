"""Rettelse til La: a lettered row for each difference between an issued list and the record."""

from dataclasses import replace
from datetime import datetime
from string import ascii_lowercase

from django.utils import timezone

from laplan.operations.la_list.days import today
from laplan.operations.la_list.numbers import store_numbers
from laplan.operations.la_list.rows import Row, current_rows
from laplan.operations.models import Correction, IssuedList
from laplan.plans.record import ledger
from stations import revisions


def letter(serial: int) -> str:
    """1 is a (point 4.1.1). After z come aa, ab and so on."""
    before, last = divmod(serial - 1, len(ascii_lowercase))
    return (letter(before) if before else "") + ascii_lowercase[last]


def correct_issued_lists(at: datetime | None = None) -> None:
    """`at` is the time of the event that causes it, if any. A day that is over is corrected no more."""
    for issued in IssuedList.objects.filter(day__gte=today()).order_by("day"):
        correct(issued, at)


def correct(issued: IssuedList, at: datetime | None = None) -> None:
    """Store the corrections that are owed. The writers' lock is taken only if there are any."""
    if not _owed(issued):
        return
    with ledger.writing():
        now, made = at or timezone.now(), issued.corrections.count()
        rows = [replace(row, number=letter(serial)) for serial, row in enumerate(_owed(issued), made + 1)]
        for serial, row in enumerate(rows, made + 1):
            Correction.objects.create(issued=issued, serial=serial, row=row.stored(), made_at=now)
            ledger.record(actor=None, action="correct_list", subject=str(issued.day), after=row.stored())
        store_numbers(issued.day, rows, now)


def _owed(issued: IssuedList) -> list[Row]:
    told = [Row(**each) for each in (*issued.rows, *issued.corrections.values_list("row", flat=True))]
    latest = {row.key: row for row in told}
    standing = {key: row for key, row in latest.items() if row.change != "removed"}
    owed = []
    for row in current_rows(issued.day, revisions.current()):
        old = standing.pop(row.key, None)
        if old is None:
            owed.append(replace(row, change="added"))
        elif old.says != row.says:
            owed.append(replace(row, change="changed", corrects=old.number))
    owed += [replace(old, change="removed", corrects=old.number) for old in standing.values()]
    return sorted(owed, key=lambda row: row.order)
