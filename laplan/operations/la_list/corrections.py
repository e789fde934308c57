"""Rettelse til La: a lettered row for each difference between an issued list and the record."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from itertools import product
from string import ascii_lowercase

from django.utils import timezone

from laplan.operations.la_list.days import today
from laplan.operations.la_list.numbers import store_numbers
from laplan.operations.la_list.rows import Row, current_rows
from laplan.operations.models import Correction, IssuedList, Listing
from laplan.plans.models import Condition, ConditionState
from laplan.plans.record import ledger, lost
from stations import revisions


def letter(serial: int) -> str:
    """1 is a (point 4.1.1). After z come aa, ab and so on."""
    before, last = divmod(serial - 1, len(ascii_lowercase))
    return (letter(before) if before else "") + ascii_lowercase[last]


def _serial_of(letters: str) -> int:
    before = _serial_of(letters[:-1]) if letters[:-1] else 0
    return before * len(ascii_lowercase) + ascii_lowercase.index(letters[-1]) + 1


def _next_serial(issued: IssuedList) -> int:
    """Past the stored corrections, and those that a restore has lost."""
    on_paper = (_serial_of(each) for each in lost.list_numbers(issued.day) if each.isalpha())
    return max([0, *issued.corrections.values_list("serial", flat=True), *on_paper]) + 1


def correct_issued_lists(at: datetime | None = None) -> None:
    """`at` is the time of the event that causes it, if any. A day that is over is corrected no more."""
    for issued in IssuedList.objects.filter(day__gte=today()).order_by("day"):
        correct(issued, at)


def correct(issued: IssuedList, at: datetime | None = None) -> None:
    """Store the corrections that are owed. The writers' lock is taken only if there are any."""
    if not any(_owed(issued)):
        return
    with ledger.writing():
        now = at or timezone.now()
        corrections, signed_anew = _owed(issued)
        for row in corrections:
            serial = _serial_of(row.number)
            Correction.objects.create(issued=issued, serial=serial, row=row.stored(), made_at=now)
            ledger.record(actor=None, action="correct_list", subject=str(issued.day), after=row.stored())
        store_numbers(issued.day, [*corrections, *signed_anew], now)


def rows_told(issued: IssuedList) -> list[Row]:
    """The issued rows and then the corrections, each with the La that last had its number."""
    rows = [Row(**each) for each in (*issued.rows, *issued.corrections.values_list("row", flat=True))]
    later = {row.corrects: row.number for row in rows}
    holders = dict(Listing.objects.filter(day=issued.day).values_list("number", "condition"))
    return [
        replace(row, corrected_by=later.get(row.number, ""), condition=holders.get(row.number, row.condition))
        for row in rows
    ]


def _owed(issued: IssuedList) -> tuple[list[Row], list[Row]]:
    """The lettered corrections, and the rows that stay as they are but pass to a La that is signed anew."""
    told = rows_told(issued)
    standing = [row for row in told if not row.is_void]
    current = current_rows(issued.day, revisions.current(), issued={row.condition for row in standing})
    was = _counterparts(current, standing)
    unchanged = _unchanged(current, was, told)

    owed = [
        replace(row, change="changed", corrects=was[row.number].number)
        if row.number in was
        else replace(row, change="added")
        for row in current
        if row.number not in unchanged
    ]
    heirs = {(old, row.ascending): row.number for row in current for old in row.replaces}
    kept = {old.number for old in was.values()}
    owed += [_removal(old, heirs) for old in standing if old.number not in kept]
    owed.sort(key=lambda row: row.order)

    # Until here, a current row goes by its number in the record, which drivers have never seen.
    letters = [letter(serial) for serial, _row in enumerate(owed, _next_serial(issued))] if owed else []
    numbers = {number: was[number].number for number in unchanged}
    numbers |= {row.number: each for row, each in zip(owed, letters, strict=True) if row.number}
    corrections = [
        replace(row.renumbered(numbers), number=each, replaced_by=numbers.get(row.replaced_by, ""))
        for row, each in zip(owed, letters, strict=True)
    ]
    signed_anew = [row for row in current if row.number in unchanged and row.key != was[row.number].key]
    return corrections, [replace(row, number=numbers[row.number]) for row in signed_anew]


def _counterparts(current: list[Row], standing: list[Row]) -> dict[str, Row]:
    """By each current row's number, the row that drivers have for it.

    A La that is corrected to another line gets a new row. One that an edit has added takes
    the most similar row that the plan had.
    """
    left = {row.key: row for row in standing}
    was = {
        row.number: left.pop(row.key) for row in current if row.key in left and left[row.key].line == row.line
    }
    new = [row for row in current if row.number not in was and row.condition]
    if not (new and left):
        return was
    las = Condition.objects.in_bulk({row.condition for row in (*new, *left.values()) if row.condition})
    pairs = [
        (row, old)
        for row, old in product(new, left.values())
        if row.condition
        and old.condition
        and las[old.condition].state == ConditionState.WITHDRAWN
        and las[old.condition].holder_id == las[row.condition].holder_id
        and (old.line, old.ascending) == (row.line, row.ascending)
    ]
    for row, old in sorted(pairs, key=lambda pair: _difference(*pair)):
        if row.number not in was and old.key in left:
            was[row.number] = left.pop(old.key)
    return was


def _difference(row: Row, old: Row) -> tuple[bool, bool, int]:
    return row.says != old.says, row.place != old.place, abs(row.entered_m - old.entered_m)


def _unchanged(current: list[Row], was: Mapping[str, Row], told: list[Row]) -> set[str]:
    """The current rows that drivers have already. A pointer holds if corrections lead on from it."""
    later = {row.number: row.corrected_by for row in told}

    def newest(number: str) -> str:
        return newest(later[number]) if later[number] else number

    def points_alike(row: Row, old: Row) -> bool:
        if any(each["number"] not in was for each in row.lower):
            return False
        due = {(was[each["number"]].number, each["speed"]) for each in row.lower}
        return due == {(newest(each["number"]), each["speed"]) for each in old.lower}

    return {
        row.number
        for row in current
        if (old := was.get(row.number)) and old.says == row.says and points_alike(row, old)
    }


def _removal(old: Row, heirs: Mapping[tuple[int, bool], str]) -> Row:
    heir = heirs.get((old.condition or 0, old.ascending), "")
    removal = replace(old, number="", change="removed", corrects=old.number, replaced_by=heir)
    return replace(removal, lower=[], km_twice=False, replaces=[])
