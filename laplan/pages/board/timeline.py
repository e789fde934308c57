"""The timeline of each line: La in force and planned, and where they meet."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from django import forms
from django.http import HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.safestring import SafeString
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_safe

from laplan.documents.diagrams import svg
from laplan.documents.diagrams.periods import Bar, Row, period_chart
from laplan.operations.la_list import days
from laplan.operations.overview.timeline import USUAL_DAYS, Meeting, Stay, Timeline, starts_after, timeline
from laplan.pages.common import Request, current_revision, errors_on, render_form
from laplan.pages.fields import DateField
from laplan.pages.templatetags.laplan import when
from laplan.plans.network.current import railway_of
from laplan.plans.texts import say


class PeriodForm(forms.Form):
    date = DateField(label=gettext_lazy("From"))
    days = forms.IntegerField(
        label=gettext_lazy("Length"),
        widget=forms.Select(
            choices=[
                (7, gettext_lazy("One week")),
                (14, gettext_lazy("Two weeks")),
                (28, gettext_lazy("Four weeks")),
                (91, gettext_lazy("Three months")),
            ]
        ),
    )


@dataclass(frozen=True)
class Line:
    name: str
    chart: SafeString
    meetings: tuple[Meeting, ...]


@require_safe
def page(request: Request) -> HttpResponse:
    now, revision = timezone.now(), current_revision(request)
    form = PeriodForm({"date": days.today(), "days": USUAL_DAYS, **request.GET.dict()})
    context: dict[str, object] = {"form": form}
    if form.is_valid():
        with errors_on(form):
            found = timeline(form.cleaned_data["date"], form.cleaned_data["days"], now)
            names = railway_of(revision).line_names if revision else {}
            lines = dict.fromkeys(each.la.condition.line for each in found.stays)
            context |= {
                "timeline": found,
                "lines": [_line(f"{line} {names.get(line, '')}", found.on_line(line), now) for line in lines],
                "free": [f"{line} {name}" for line, name in names.items() if line not in lines],
                "beyond": starts_after(found.ends),
                "earlier": (found.days[0] - timedelta(days=len(found.days))).isoformat(),
                "later": (found.days[-1] + timedelta(days=1)).isoformat(),
            }
    return render_form(request, "board/timeline.html", context)


def _line(name: str, found: Timeline, now: datetime) -> Line:
    midnights = [days.local(each) for each in (*(days.bounds(day)[0] for day in found.days), found.ends)]
    return Line(name, period_chart(name, midnights, now, list(_rows(found))), found.meetings)


def _rows(found: Timeline) -> Iterator[Row]:
    """The nights of a repeated plan share a row."""
    places: dict[tuple[str, str], list[Bar]] = defaultdict(list)
    for stay in found.stays:
        la = stay.la.condition
        where = f"{svg.speed(la.speed)} · {_('track')} {la.track} · {svg.km_range(la.from_m, la.to_m)}"
        places[where, capfirst(say(la.place)) or ""].append(_bar(stay, found))
    return (Row(heading, detail, bars) for (heading, detail), bars in places.items())


def _bar(stay: Stay, found: Timeline) -> Bar:
    la = stay.la.condition
    state = _("draft") if stay.is_draft else stay.la.shown_as.label
    period = f"{when(la.starts)} – {when(la.ends) if la.ends else _('until further notice')}"
    return Bar(
        period=(stay.begins, stay.ends),
        name=str(la),
        title=f"{la} · {state} · {period} · {la.cause}",
        status=stay.la.shown_as.value,
        link=reverse("plans:condition", args=[la.pk]),
        is_draft=stay.is_draft,
        meets=[
            (each.begins, each.ends) for each in found.meetings if stay is each.first or stay is each.second
        ],
    )
