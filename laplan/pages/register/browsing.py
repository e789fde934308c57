"""From station to relay house to relay group, and each line with its track diagram."""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from laplan.documents.diagrams import Window, line_diagram, track_diagram
from laplan.documents.diagrams.layout import index_of
from laplan.hkt.model import Position
from laplan.pages.common import Request, paginate
from laplan.pages.register.source import Source, row_or_404, with_source
from laplan.plans.network.railway import Railway
from laplan.plans.network.route_names import route_name
from laplan.plans.onsite.blind import hidden_from
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.sorting import natural
from laplan.register import problems
from laplan.register.checking import faults_of
from laplan.register.drafts import OPEN_DRAFTS
from stations.dataset import RelayGroupRow

WINDOW = 5000
"""Metres of line in one track diagram."""
HIDDEN = "hidden"


@lru_cache(maxsize=8)
def _words(query: str) -> frozenset[str]:
    """Each once, and not anew for each row."""
    return frozenset(query.casefold().split())


def matches(query: str, *texts: str) -> bool:
    whole = " ".join(texts).casefold()
    return all(word in whole for word in _words(query))


@require_safe
@with_source
def index(request: Request, source: Source) -> HttpResponse:
    railway, query = source.railway, request.GET.get("q", "").strip()
    context: dict[str, Any] = {"source": source, "tab": "index", "query": query}
    if query:
        context["page"] = paginate(request, _search(railway, query))
    else:
        context["page"] = page = paginate(request, list(railway.line_names.items()), per_page=10)
        context["lines"] = [(line, name, railway.stations_on_line[line]) for line, name in page]
        context["drafts"] = OPEN_DRAFTS.count() if source.is_current else 0
        if not source.draft:
            found = faults_of(railway)
            context["errors"] = problems.restored(each.problem for each in found if each.is_error)
            context["warnings"] = problems.restored(each.problem for each in found if not each.is_error)
    return render(request, "register/index.html", context)


def _search(railway: Railway, query: str) -> list[tuple[str, str, str]]:
    """URL name, id and description. A relay group is also found by its intervals and their isolations."""
    found = [
        (view, key, name)
        for view, names in (
            ("register:line", railway.line_names),
            ("register:station", railway.station_names),
            ("register:house", {key: row.name for key, row in railway.relay_houses.items()}),
        )
        for key, name in names.items()
        if matches(query, key, name)
    ]
    for key, row in railway.relay_groups.items():
        fed = [each.id for each in railway.network.intervals_of_group.get(key, ())]
        place = f"{row.relay_house} {row.field}.{row.shelf}"
        if matches(query, key, place, *fed, *(railway.intervals[name].isolation for name in fed)):
            found.append(("register:group", key, f"{place} · {', '.join(fed)}"))
    return found


@require_safe
@with_source
def station(request: Request, source: Source, station: str) -> HttpResponse:
    dataset = source.railway.dataset
    groups = Counter(row.relay_house for row in dataset.relay_groups)
    context = {
        "source": source,
        "station": station,
        "name": row_or_404(source.railway.station_names, station),
        "places": [
            (row, source.railway.line_names[row.line]) for row in dataset.stations if row.station == station
        ],
        "houses": [(row, groups[row.relay_house]) for row in dataset.relay_houses if row.station == station],
        "points": [row for row in dataset.points if row.station == station],
    }
    return render(request, "register/station.html", context)


@require_safe
@with_source
def house(request: Request, source: Source, house: str) -> HttpResponse:
    railway, query = source.railway, request.GET.get("q", "").strip()
    row = row_or_404(railway.relay_houses, house)
    groups = [
        (group, _sections(railway, group))
        for group in railway.dataset.relay_groups
        if group.relay_house == house
    ]
    groups = [(g, fed) for g, fed in groups if matches(query, g.relay_group, f"{g.field}.{g.shelf}", fed)]
    page = paginate(
        request, sorted(groups, key=lambda each: (natural(each[0].field), natural(each[0].shelf)))
    )
    positions = _positions(request, source, [group.relay_group for group, _fed in page])
    context = {
        "source": source,
        "house": row,
        "station_name": railway.station_names[row.station],
        "query": query,
        "page": page,
        "rows": [(group, fed, positions.get(group.relay_group)) for group, fed in page],
    }
    return render(request, "register/house.html", context)


def _sections(railway: Railway, group: RelayGroupRow) -> str:
    fed = railway.network.intervals_of_group.get(group.relay_group, ())
    return ", ".join(each.id for each in fed)


def _positions(request: Request, source: Source, groups: Iterable[str]) -> dict[str, str]:
    """Only beside the current revision, and not for a technician who is yet to enter what they find."""
    if not source.is_current:
        return {}
    positions: dict[str, str] = dict.fromkeys(groups, Position.N_H)
    positions |= recorded_positions(list(positions))
    return positions | dict.fromkeys(hidden_from(request.user), HIDDEN)


@require_safe
@with_source
def group(request: Request, source: Source, group: str) -> HttpResponse:
    railway, network = source.railway, source.railway.network
    row = row_or_404(railway.relay_groups, group)
    house, fed = railway.relay_houses[row.relay_house], network.intervals_of_group.get(group, ())
    steps = [step for each in fed for step in network.steps_in_interval.get(each.id, ())]
    page, routes = paginate(request, steps), {each.route: each for each in railway.dataset.routes}
    context = {
        "source": source,
        "group": row,
        "number": railway.dataset.relay_groups.index(row) + 1,
        "house": house,
        "station_name": railway.station_names[house.station],
        "position": _positions(request, source, [group]).get(group),
        "intervals": [railway.intervals[each.id] for each in fed],
        "page": page,
        "steps": [(step, routes[step.route], route_name(railway, step.route)) for step in page],
    }
    return render(request, "register/group.html", context)


@require_safe
@with_source
def line(request: Request, source: Source, line: str) -> HttpResponse:
    railway = source.railway
    context: dict[str, Any] = {"source": source, "line": line, "name": row_or_404(railway.line_names, line)}
    if windows := windows_of(railway, line):
        window = _window_at(windows, request.GET.get("at", ""))
        context |= {
            "overview": line_diagram(railway, line, ()),
            "windows": windows,
            "window": window,
            "diagram": track_diagram(railway, window=window),
        }
    context["stations"] = railway.stations_on_line[line]
    return render(request, "register/line.html", context)


def windows_of(railway: Railway, line: str) -> list[Window]:
    """The line in pieces that begin at round km, leaving out those with no track."""
    index = index_of(railway)
    if line not in index.extents:
        return []
    low, high = index.extents[line]
    pieces = {
        piece
        for track in index.tracks[line]
        for each in railway.network.intervals_on_track[line, track]
        for piece in range(each.low // WINDOW, (each.high - 1) // WINDOW + 1)
    }
    return [
        Window(line, max(low, piece * WINDOW), min(high, (piece + 1) * WINDOW)) for piece in sorted(pieces)
    ]


def _window_at(windows: list[Window], metres: str) -> Window:
    try:
        at = int(metres)
    except ValueError:
        return windows[0]
    return next((window for window in windows if at < window.high), windows[-1])
