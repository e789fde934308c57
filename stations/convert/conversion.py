"""A railML or RailJSON file as Laplan's tables. Needs no database."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import PurePath

from stations import limits
from stations.convert.graph import Graph
from stations.convert.naming import unique_ids
from stations.convert.own_routes import match_routes, only_passed
from stations.convert.railjson import read_railjson
from stations.convert.railml2 import read_railml2
from stations.convert.railml3 import read_railml3
from stations.convert.rows import Rows
from stations.convert.source import read_xml
from stations.convert.training import for_training, without_gradient
from stations.dataset import Dataset
from stations.editing import apply_edits
from stations.formats.files import outside_format, refuse_large
from stations.formats.sheets import Unreadable, too_many_rows
from stations.layout import derive
from stations.messages.convert import LEFT_OUT
from stations.problems import Problem, Report

NAMES_TO_A_NOTE = 200
"""Characters."""


@dataclass(frozen=True)
class Conversion:
    """`dataset` is None if the file cannot be read. With both a dataset and errors, it has no routes yet.

    `notes` say what was left out or assumed.
    """

    dataset: Dataset | None
    errors: tuple[Problem, ...]
    notes: tuple[Problem, ...] = ()


def convert(data: bytes, name: str, *, training: bool = False) -> Conversion:
    """Without `training`, relay groups, speeds and the braking table are left empty for the engineer."""
    report = Report()
    try:
        graph = read_graph(data)
        rows = Rows(graph, re.sub(r"\.(railml|xml|json)$", "", PurePath(name).name, flags=re.IGNORECASE))
        if len(rows.dataset.intervals) + len(rows.dataset.signals) > limits.ROWS:
            raise too_many_rows()
    except Unreadable as error:
        report.error(error.code, value=name, **error.details)
        return Conversion(None, report.errors)
    if not training:
        graph.notes["no_gradients"] = list(dict.fromkeys(row.track for row in without_gradient(rows.dataset)))
    # The checks need whole tables, so they run on the made-up ones even if those are not wanted.
    dataset, errors = _with_routes(rows, for_training(rows.dataset))
    errors = errors or apply_edits(dataset, {}).errors
    if training:
        graph.notes["made_up"] = [row.made_up for row in dataset.made_up]
    else:
        steps = tuple(replace(step, speed=None) for step in dataset.route_intervals)
        dataset = replace(rows.dataset, signals=dataset.signals, routes=dataset.routes, route_intervals=steps)
    graph.notes["not_read"] = [f"{kind} ({count})" for kind, count in sorted(graph.unread.items()) if count]
    for code in LEFT_OUT:
        for names in _in_portions(graph.notes[code]):
            report.warn(code, names=names)
    return Conversion(dataset, errors, report.warnings)


def read_graph(data: bytes) -> Graph:
    refuse_large(len(data))
    if outside_format(data) == "JSON":
        graph = read_railjson(data)
    elif outside_format(data) == "XML" and (root := read_xml(data)).tag.lower() in (
        "railml",
        "infrastructure",
    ):
        graph = read_railml2(root) if root.find(".//netElement") is None else read_railml3(root)
    else:
        raise Unreadable("not_a_track_plan")
    if not graph.edges:
        raise Unreadable("no_tracks")
    return graph


def _with_routes(rows: Rows, dataset: Dataset) -> tuple[Dataset, tuple[Problem, ...]]:
    """Every way is a route. The file's own routes give theirs a name, and say which signals bound routes."""
    own, notes = rows.graph.routes, rows.graph.notes
    derived = derive(dataset)
    if passed := only_passed(match_routes(own, derived.routes, rows.ids)):
        notes["signals_passed"] = [row.signal for row in dataset.signals if row.signal in passed]
        dataset = replace(dataset, signals=tuple(row for row in dataset.signals if row.signal not in passed))
        derived = derive(dataset)
    if derived.errors:
        return dataset, derived.problems
    routes = derived.routes
    matches = match_routes(own, routes, rows.ids)
    whole = {match.parts[0].route: match.own for match in reversed(matches) if len(match.parts) == 1}
    others = [route.route for route in routes if route.route not in whole]
    names = dict(zip(whole, unique_ids([each.names for each in whole.values()], taken=others), strict=True))
    taken = {part.route for match in matches for part in match.parts}
    notes["routes_unfit"] = [match.own.names[-1] for match in matches if not match.parts]
    notes["routes_split"] = [match.own.names[-1] for match in matches if len(match.parts) > 1]
    notes["routes_added"] = [route.route for route in routes if own and route.route not in taken]
    return replace(
        dataset,
        routes=tuple(replace(row, route=names.get(row.route, row.route)) for row in routes),
        route_intervals=tuple(replace(row, route=names.get(row.route, row.route)) for row in derived.steps),
    ), ()


def _in_portions(names: list[str]) -> Iterator[str]:
    portion = ""
    for name in dict.fromkeys(names):
        if portion and len(portion) + len(name) + 2 > NAMES_TO_A_NOTE:
            yield portion
            portion = ""
        portion = f"{portion}, {name}" if portion else name
    if portion:
        yield portion
