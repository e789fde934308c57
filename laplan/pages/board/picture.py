"""The La as line diagrams and as counts."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from laplan.documents.diagrams import Mark, line_diagram
from laplan.operations.overview.board import BY_URGENCY, La
from laplan.plans.network.current import railway_of
from laplan.plans.status import Status
from stations.models import Revision

WIDE, NARROW = 1040, 660


@dataclass(frozen=True)
class Figure:
    name: str
    wide: SafeString
    narrow: SafeString


def figures_of(revision: Revision | None, all_la: Sequence[La]) -> list[Figure]:
    """One for each line that has a La."""
    marks = defaultdict(list)
    for la in all_la:
        each = la.condition
        label = _("La no. %(id)s · %(speed)s km/h") % {"id": each.pk, "speed": each.speed}
        label += "".join(f" · {str(status.label).lower()}" for status in la.beside)
        link = reverse("plans:condition", args=[each.pk])
        marks[each.line].append(Mark(each.from_m, each.to_m, each.track, label, la.shown_as.value, link))
    return [_figure(revision, line, marks[line]) for line in sorted(marks)] if revision else []


def _figure(revision: Revision, line: str, marks: Sequence[Mark]) -> Figure:
    railway = railway_of(revision)
    wide, narrow = (line_diagram(railway, line, marks, width=width) for width in (WIDE, NARROW))
    return Figure(f"{line} {railway.line_names.get(line, '')}", wide, narrow)


def counts_of(all_la: Sequence[La]) -> list[tuple[str, int]]:
    """An overdue La is counted as such besides whatever else it is."""
    counts = Counter(la.shown_as for la in all_la)
    counts[Status.OVERDUE] = sum(la.overdue for la in all_la)
    return [(status.value, counts[status]) for status in BY_URGENCY]
