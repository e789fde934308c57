"""The other La near the one that is being typed, and which of them apply at the same time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.utils import timezone

from laplan.plans.models import Condition, ConditionState

NEIGHBOURHOOD = 1500
"""Metres around the area in which other La are pointed out, and routes offered if the rules refuse."""


@dataclass(frozen=True)
class Neighbours:
    """Each list begins with those that apply at the same time, and then goes by start."""

    line: str
    tracks: Sequence[str]
    area: tuple[int, int] | None
    taken_in: Sequence[Condition]
    periods: Sequence[tuple[datetime, datetime | None]]
    plan_id: int | None
    """The plan that is edited or repeated."""

    @cached_property
    def _near(self) -> list[Condition]:
        if not self.area:
            return []
        low, high = self.area[0] - NEIGHBOURHOOD, self.area[1] + NEIGHBOURHOOD
        live = Condition.objects.filter(state__in=(ConditionState.PLANNED, ConditionState.IN_FORCE))
        near = live.filter(line=self.line, to_m__gte=low, from_m__lte=high).select_related("holder")
        return [each for each in near if each.holder_id != self.plan_id]

    @cached_property
    def at_the_same_time(self) -> set[Condition]:
        """The clock lifts nothing, so a La that is overdue has no end."""
        now = timezone.now()
        return {
            la
            for la in (*self._near, *self.taken_in)
            for starts, ends in self.periods
            if (ends is None or la.starts < ends)
            and (la.ends is None or starts < la.ends or la.is_overdue(now))
        }

    def _in_order(self, las: Iterable[Condition]) -> list[Condition]:
        return sorted(las, key=lambda la: (la not in self.at_the_same_time, la.starts, la.pk))

    @property
    def connected(self) -> list[Condition]:
        return self._in_order(self.taken_in)

    @property
    def in_force(self) -> list[Condition]:
        """Those that the plan does not take in."""
        standing = (la for la in self._near if la.state == ConditionState.IN_FORCE)
        return self._in_order(la for la in standing if la not in self.taken_in)

    @property
    def signed(self) -> list[Condition]:
        """Not begun: they reserve nothing, and whichever plan begins second may go stale."""
        return self._in_order(la for la in self._near if la.state == ConditionState.PLANNED and la.signed_at)

    @property
    def drafts(self) -> list[Condition]:
        """Whoever has gone back from signing, or takes over a shift, is about to make the same plan twice."""
        low, high = self.area or (0, 0)
        coinciding = self.at_the_same_time if self.periods else self._near
        drafts = (la for la in coinciding if la.state == ConditionState.PLANNED and not la.signed_at)
        return self._in_order(
            la for la in drafts if la.track in self.tracks and la.from_m < high and la.to_m > low
        )
