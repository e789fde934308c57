"""The nights that the plan form offers to repeat a plan on, as weeks of boxes."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any

from django.utils import timezone

from laplan.errors import Invalid
from laplan.plans.series.periods import Period, clock_change, periods_on

LONGEST_SPAN = timedelta(weeks=26)


@dataclass(frozen=True)
class Calendar:
    starts: datetime | None
    ends: datetime | None
    last: date | None
    ticked: list[str]
    offered: list[str]
    """The nights that the page had boxes for. One that is new to it is chosen."""

    @classmethod
    def of(cls, typed: dict[str, Any]) -> "Calendar":
        starts, ends, last = (typed.get(name) for name in ("starts", "ends", "last_night"))
        return cls(starts, ends, last, typed.get("night", []), typed.get("offered", "").split())

    @cached_property
    def days(self) -> list[date]:
        if not (self.starts and self.last):
            return []
        first = timezone.localdate(self.starts)
        return [first + timedelta(days) for days in range((self.last - first).days + 1)]

    @cached_property
    def chosen(self) -> list[date]:
        return [day for day in self.days if str(day) in self.ticked or str(day) not in self.offered]

    @property
    def boxes(self) -> list[date | None]:
        """From a Monday."""
        return [*[None] * self.days[0].weekday(), *self.days] if self.days else []

    @cached_property
    def _outcome(self) -> tuple[dict[date, Period], str]:
        try:
            return (periods_on(self.starts, self.ends, self.chosen) if self.starts and self.days else {}), ""
        except Invalid as refusal:
            return {}, refusal.message

    @property
    def periods(self) -> dict[date, Period]:
        return self._outcome[0]

    @property
    def refusal(self) -> str:
        return self._outcome[1]

    @property
    def clock_changes(self) -> list[date]:
        return [day for day, period in self.periods.items() if clock_change(*period)]
