"""The nights of a series that wait for the same thing share one row in the inbox."""

from collections import defaultdict
from dataclasses import replace

from django.urls import reverse
from django.utils.translation import gettext as _

from laplan.operations.overview.inbox import Kind, Urgency
from laplan.pages.board.rows import LaRow
from laplan.pages.home.items import Line
from laplan.pages.offers import Action
from laplan.plans.models import Series
from laplan.plans.status import Status

DONE_TOGETHER = (Kind.DRAFT, Kind.REJECTED, Kind.STALE, Kind.VALIDATE)
DONE_NIGHT_BY_NIGHT = (Kind.SWITCH, Kind.LOCKS)


def with_series_folded(lines: list[Line]) -> list[Line]:
    """The most urgent night stands for the rest. One that is red, or due to be switched, keeps its row."""
    plans = [line.item.plan for line in lines if line.item.kind in DONE_TOGETHER + DONE_NIGHT_BY_NIGHT]
    if not plans:
        return lines
    series_of = _series_of([plan.pk for plan in plans if plan])
    folded: list[Line] = []
    places: dict[tuple[int, Kind], int] = {}
    for line in lines:
        item = line.item
        series = series_of.get(item.plan.pk) if item.plan and not item.red else None
        can_wait = item.kind in DONE_NIGHT_BY_NIGHT and (item.urgency == Urgency.LATER or item.awaits_lifting)
        if series and (series, item.kind) in places and (item.kind in DONE_TOGETHER or can_wait):
            place = places[series, item.kind]
            folded[place] = _with_one_more(folded[place], series)
            continue
        if series:
            places.setdefault((series, item.kind), len(folded))
        folded.append(line)
    return folded


def _with_one_more(line: Line, series: int) -> Line:
    """A validation begins with one night's calculation, and a technician switches one night."""
    by_planner = line.item.kind in (Kind.DRAFT, Kind.STALE)
    action = (
        Action(_("Open the series"), reverse("plans:series", args=[series])) if by_planner else line.action
    )
    return replace(line, action=action, series=series, more_nights=line.more_nights + 1)


def with_nights_folded(rows: list[LaRow]) -> list[LaRow]:
    """In the list of La. A night whose start has passed, or that is begun, keeps its row."""
    ahead = [row for row in rows if row.la.shown_as == Status.PLANNED and not row.la.late]
    series_of = _series_of([row.la.condition.holder_id for row in ahead])
    alike: dict[tuple[object, ...], list[LaRow]] = defaultdict(list)
    for row in sorted(ahead, key=lambda row: row.la.condition.starts):
        la = row.la.condition
        if series := series_of.get(la.holder_id):
            waits_for = (lack.mend for lack in row.missing.lacks) if row.missing else ()
            alike[series, la.line, la.track, la.from_m, la.to_m, la.speed, *waits_for].append(row)
    shown = {row.la.condition.pk: row for row in rows}
    for first, *rest in alike.values():
        la = first.la.condition
        shown[la.pk] = replace(first, series=series_of[la.holder_id], more_nights=len(rest))
        for row in rest:
            del shown[row.la.condition.pk]
    return list(shown.values())


def _series_of(plans: list[int]) -> dict[int, int]:
    return dict(
        Series.plans.through.objects.filter(plan__in=plans).order_by("pk").values_list("plan", "series")
    )
