"""The list's day, which runs from midnight to midnight on Copenhagen's clocks."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.errors import Invalid

DEADLINE = time(11)
YEARS = range(1970, 2200)


def deadline_for(starts: datetime) -> datetime:
    """A La must be reported by 11.00 on the day before it is first listed (SIN-G instruks 16, point 3)."""
    return deadline_of_day(local(starts).date())


def deadline_of_day(day: date) -> datetime:
    return _moment(day - timedelta(days=1), DEADLINE)


def local(moment: datetime) -> datetime:
    return moment.astimezone(timezone.get_default_timezone())


def today() -> date:
    return local(timezone.now()).date()


def bounds(day: date) -> tuple[datetime, datetime]:
    """The day's two midnights: 23 or 25 hours apart when the clocks change."""
    if day.year not in YEARS:
        raise Invalid("invalid_request", _("Check the year."), field="date")
    return _moment(day, time()), _moment(day + timedelta(days=1), time())


@dataclass(frozen=True)
class Hours:
    """Columns 5 and 6, and a note where one of their times comes twice that night."""

    begins: str
    ends: str
    note: str


def hours_on(day: date, starts: datetime, ends: datetime | None) -> Hours | None:
    """The part of a period that falls on the day, if any. An end at 00.00 belongs to the day before."""
    first, last = bounds(day)
    if starts >= last or (ends and (ends <= starts or ends.replace(second=0, microsecond=0) <= first)):
        return None
    begins, stops = max(first, starts), min(last, ends or last)
    seasons = [_season(word, moment) for word, moment in (("Fra", begins), ("Til", stops))]
    return Hours(_clock(begins), "24.00" if stops == last else _clock(stops), " ".join(filter(None, seasons)))


def _moment(day: date, clock: time) -> datetime:
    return datetime.combine(day, clock, timezone.get_default_timezone()).astimezone(UTC)


def _clock(moment: datetime) -> str:
    return f"{local(moment):%H.%M}"


def _season(word: str, moment: datetime) -> str:
    shown = local(moment)
    if shown.replace(fold=0).utcoffset() == shown.replace(fold=1).utcoffset():
        return ""
    return f"{word} {_clock(moment)} {'sommertid' if shown.dst() else 'normaltid'}."
