"""The numbers (Lbnr) that a La has been given, for its plan's PDF."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime

from laplan.operations.la_list.days import local
from laplan.operations.la_list.rows import Row
from laplan.operations.models import Listing


def store_numbers(day: date, rows: Iterable[Row], at: datetime) -> None:
    Listing.objects.bulk_create(
        Listing(condition_id=row.condition, day=day, ascending=row.ascending, number=row.number, given_at=at)
        for row in rows
        if row.condition and row.change != "removed"
    )


def numbers_at(conditions: list[int], at: datetime) -> dict[int, list[str]]:
    """A number holds for one day, so it comes with its date: that day's, the next, or else the last."""
    then = local(at).date()
    given: dict[int, list[Listing]] = defaultdict(list)
    for listing in Listing.objects.filter(condition__in=conditions, given_at__lte=at):
        given[listing.condition_id].append(listing)
    numbers = {}
    for condition, listings in given.items():
        day = min({each.day for each in listings}, key=lambda day: (day < then, abs(day - then)))
        newest = {each.ascending: each.number for each in listings if each.day == day}
        numbers[condition] = [f"{number} ({day:%d/%m})" for number in newest.values()]
    return numbers
