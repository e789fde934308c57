"""Where types A, B and C can be planned, a line at a time."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from laplan.documents.diagrams import Mark, Status, line_diagram
from laplan.hkt.model import LaType, Message
from laplan.pages.common import Request
from laplan.pages.register.source import Source, with_source
from laplan.plans.texts import say
from laplan.register.coverage import Stretch, coverage


@require_safe
@with_source
def coverage_page(request: Request, source: Source) -> HttpResponse:
    railway, line = source.railway, request.GET.get("line", "")
    line = line if line in railway.line_names else next(iter(railway.line_names))
    stretches = coverage(source.revision, line)
    context = {
        "source": source,
        "tab": "coverage",
        "line": line,
        "lines": railway.line_names.items(),
        "diagram": line_diagram(railway, line, map(_mark, stretches)) if stretches else "",
        "rows": [_row(stretch) for stretch in stretches],
    }
    return render(request, "register/coverage.html", context)


def _mark(stretch: Stretch) -> Mark:
    status = Status.MISSING if not stretch.types else Status.PARTIAL if stretch.refusals else Status.AVAILABLE
    return Mark(stretch.low, stretch.high, stretch.track, " ".join(stretch.types or LaType), status)


def _row(stretch: Stretch) -> dict[str, Any]:
    """Each reason once, with the types that it stops."""
    stopped: dict[Message, list[str]] = {}
    for la_type, reasons in stretch.refusals.items():
        for reason in reasons:
            stopped.setdefault(reason, []).append(la_type.value)
    return {
        "stretch": stretch,
        "types": [each in stretch.types for each in LaType],
        "reasons": [(", ".join(types), say(reason)) for reason, types in stopped.items()],
    }
