"""The nights of a series that wait for the same thing share one row in the inbox."""

from dataclasses import replace

from django.urls import reverse
from django.utils.translation import gettext as _

from laplan.operations.overview.inbox import Kind, Urgency
from laplan.pages.home.items import Line
from laplan.pages.offers import Action
from laplan.plans.models import Series

DONE_TOGETHER = (Kind.DRAFT, Kind.REJECTED, Kind.STALE, Kind.VALIDATE)
DONE_NIGHT_BY_NIGHT = (Kind.SWITCH, Kind.LOCKS)


def with_series_folded(lines: list[Line]) -> list[Line]:
    """The most urgent night stands for the rest. One that is red, or due to be switched, keeps its row."""
    plans = [line.item.plan for line in lines if line.item.kind in DONE_TOGETHER + DONE_NIGHT_BY_NIGHT]
    if not plans:
        return lines
    series_of = dict(
        Series.plans.through.objects.filter(plan__in=plans).order_by("pk").values_list("plan", "series")
    )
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
