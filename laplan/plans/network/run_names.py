"""One train's run in words, such as "Towards Køge: track 2, to track 1 at Hundige"."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from django.utils.translation import gettext as _

from laplan.hkt.model import Step
from laplan.plans.network.railway import Railway
from laplan.plans.network.route_names import route_name
from laplan.plans.network.trains import Run


def run_names(railway: Railway, runs: Sequence[Run]) -> list[str]:
    """Where two would be the same, each also names a route that tells it apart."""
    names = [_name(railway, run) for run in runs]
    counts, told = Counter(names), []
    for run, name in zip(runs, names, strict=True):
        alike = [other for other, same in zip(runs, names, strict=True) if same == name]
        own = min(run, key=lambda route: sum(route in other for other in alike))
        told.append(f"{name} ({route_name(railway, own)})" if counts[name] > 1 else name)
    return told


def towards(railway: Railway, line: str, ascending: bool) -> str:
    stations = railway.stations_on_line.get(line, [])
    if len(stations) > 1:
        return _("Towards %(station)s") % {"station": stations[-1 if ascending else 0].name}
    words = _("Line %(line)s, rising km") if ascending else _("Line %(line)s, falling km")
    return words % {"line": line}


def _name(railway: Railway, run: Run) -> str:
    routes = [railway.network.routes[name] for name in run]
    steps = [step for route in routes for step in route.steps]
    first, last = steps[0].interval, steps[-1].interval
    parts = [_("track %(track)s") % {"track": first.track}]
    if first.line != last.line:
        parts = [_("line %(line)s track %(track)s") % {"line": first.line, "track": first.track}]
    parts += [
        _change(railway, one, other)
        for one, other in pairwise(steps)
        if (one.interval.line, one.interval.track) != (other.interval.line, other.interval.track)
    ]
    if railway.network.ends.get(routes[0].from_signal) == "buffer":
        parts.insert(1, _("starting from rest"))
    return f"{towards(railway, last.line, steps[-1].ascending)}: {', '.join(parts)}"


def _change(railway: Railway, one: Step, other: Step) -> str:
    line = other.interval.line
    values = {"track": other.interval.track, "line": line}
    onto = (
        _("track %(track)s") if line == one.interval.line else _("line %(line)s track %(track)s")
    ) % values
    stations = railway.stations_on_line[one.interval.line]
    if nearest := min(stations, key=lambda station: abs(station.m - one.end), default=None):
        return _("to %(track)s at %(station)s") % {"track": onto, "station": nearest.name}
    return _("to %(track)s") % {"track": onto}
