"""The La of some days, drafts too, and where two of them meet."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import combinations

from django.db.models import Q
from django.utils.translation import gettext as _

from laplan.errors import Invalid
from laplan.hkt.area import span
from laplan.hkt.model import Metres
from laplan.operations.la_list.days import bounds
from laplan.operations.overview.board import La
from laplan.plans.evidence import assessments, facts_about
from laplan.plans.models import Condition, ConditionState
from laplan.plans.sorting import natural

USUAL_DAYS, MOST_DAYS = 14, 92


@dataclass(frozen=True)
class Stay:
    """When a La stands: from its start or first switch, until its end. No `ends` is until it is lifted."""

    la: La
    begins: datetime
    ends: datetime | None
    groups: frozenset[str]
    """Those within its reach."""

    @property
    def is_draft(self) -> bool:
        return self.la.condition.state == ConditionState.PLANNED and not self.la.condition.signed_at


@dataclass(frozen=True)
class Meeting:
    """Two La that stand at the same time, and share track or reach the same relay groups (§10)."""

    first: Stay
    second: Stay
    begins: datetime
    ends: datetime | None
    groups: tuple[str, ...]
    from_m: Metres | None = None
    to_m: Metres | None = None
    """What both cover, if they share track."""


@dataclass(frozen=True)
class Timeline:
    days: tuple[date, ...]
    begins: datetime
    ends: datetime
    stays: tuple[Stay, ...]
    """By line and km."""
    meetings: tuple[Meeting, ...]
    """The earliest first."""

    def on_line(self, line: str) -> "Timeline":
        """A meeting across a junction belongs to both lines."""
        stays = tuple(each for each in self.stays if each.la.condition.line == line)
        meetings = tuple(
            each
            for each in self.meetings
            if line in (each.first.la.condition.line, each.second.la.condition.line)
        )
        return Timeline(self.days, self.begins, self.ends, stays, meetings)


def timeline(first_day: date, days: int, now: datetime) -> Timeline:
    """La that are lifted or withdrawn are left out: the archive has them."""
    if not 1 <= days <= MOST_DAYS:
        raise Invalid("invalid_request", _("Choose 1 to %(most)s days.") % {"most": MOST_DAYS}, field="days")
    begins = bounds(first_day)[0]
    shown = tuple(first_day + timedelta(days=number) for number in range(days))
    ends = bounds(shown[-1])[1]
    stays = [each for each in _stays(begins, ends, now) if each.ends is None or each.ends > begins]
    meetings = sorted(
        (each for each in _meetings(stays) if each.begins < ends),
        key=lambda each: (each.begins, each.first.la.condition.pk, each.second.la.condition.pk),
    )
    return Timeline(shown, begins, ends, tuple(stays), tuple(meetings))


def starts_after(moment: datetime) -> list[datetime]:
    """Those of the planned La that a timeline leaves out if it ends then, the earliest first."""
    later = Condition.objects.filter(state=ConditionState.PLANNED, starts__gte=moment)
    return list(later.order_by("starts").values_list("starts", flat=True))


def _stays(begins: datetime, ends: datetime, now: datetime) -> Iterator[Stay]:
    planned = Q(state=ConditionState.PLANNED) & (Q(ends=None) | Q(ends__gt=begins))
    found = Condition.objects.filter(planned | Q(state=ConditionState.IN_FORCE))
    found = found.filter(Q(starts__lt=ends) | Q(in_force_at__lt=ends)).select_related("holder")
    conditions = sorted(found, key=lambda la: (natural(la.line), la.from_m, la.track, la.starts, la.pk))
    assessed, facts = assessments(conditions, now), facts_about(conditions)
    for each in conditions:
        yield Stay(
            la=La.of(each, now, assessed[each.pk]),
            begins=min(each.starts, each.in_force_at or each.starts),
            ends=None if each.is_overdue(now) else each.ends,
            groups=facts[each.pk].reach,
        )


def _meetings(stays: Sequence[Stay]) -> Iterator[Meeting]:
    near: dict[object, list[int]] = defaultdict(list)
    for number, each in enumerate(stays):
        for shared in (*each.groups, (each.la.condition.line, each.la.condition.track)):
            near[shared].append(number)
    for one, other in {pair for numbers in {*map(tuple, near.values())} for pair in combinations(numbers, 2)}:
        first, second = sorted((stays[one], stays[other]), key=lambda each: each.la.condition.pk)
        begins = max(first.begins, second.begins)
        ends = min(filter(None, (first.ends, second.ends)), default=None)
        if ends is None or begins < ends:
            groups = tuple(sorted(first.groups & second.groups, key=natural))
            area = _shared_area(first.la.condition, second.la.condition)
            if groups or area:
                yield Meeting(first, second, begins, ends, groups, *area)


def _shared_area(one: Condition, other: Condition) -> tuple[Metres, ...]:
    lows, highs = zip(span(one.for_rules()), span(other.for_rules()), strict=True)
    on_one_track = (one.line, one.track) == (other.line, other.track)
    return (max(lows), min(highs)) if on_one_track and max(lows) < min(highs) else ()
