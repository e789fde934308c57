"""On random networks: every line has one path, and the rows behind its links give its figures."""

from dataclasses import asdict
from itertools import pairwise
from urllib.parse import parse_qs, urlsplit

from laplan.documents.diagrams import path_along
from laplan.hkt.area import span
from laplan.pages.plans.figure_links import FigureLinks
from laplan.plans.network.railway import Railway
from laplan.plans.versions.content import condition_of
from laplan.plans.versions.paths import paths_of
from tests.hkt.test_properties import planned


def content_of(request, result):
    """The parts of a version that the paths are read from."""
    conditions = [{**asdict(each), "target": result.reaches[each.id].target} for each in request.conditions]
    workings = [asdict(each) for each in result.workings]
    return {"conditions": conditions, "workings": workings, "groups": [], "current": {}}


def rows_behind(link, dataset, which="rows"):
    address = urlsplit(link)
    table = getattr(dataset, address.path.split("/")[-2])
    return [table[int(number) - 1] for number in parse_qs(address.query)[which][0].split(",")]


def distance_along(rows, condition, zone):
    low, high = span(condition)
    length = sum(abs(row.to_m - row.from_m) for row in rows[1:-1])
    if zone == "approach":
        last = rows[-1]
        return length + max(0, low - last.from_m if last.from_m < last.to_m else last.from_m - high)
    first = rows[0]
    return length + max(0, first.to_m - high if first.from_m < first.to_m else low - first.to_m)


def check_line(dataset, path, line, step, links):
    working, condition = line.working, condition_of(path.condition)
    (own,) = rows_behind(links["normal"], dataset)
    assert (own.route, own.interval, own.speed) == (step.route, working["interval"], working["normal"])
    assert rows_behind(links["interval"], dataset)[0].interval == working["interval"]
    if working["group"]:
        assert rows_behind(links["group"], dataset)[0].relay_group == working["group"]
    if working["zone"] != "area":
        assert rows_behind(links["distance"], dataset, "mark") == [own]
        rows = rows_behind(links["distance"], dataset)
        assert distance_along(rows, condition, working["zone"]) == working["distance"]
    if line.fall is not None:
        assert {abs(row.permille) for row in rows_behind(links["fall"], dataset, "mark")} == {abs(line.fall)}
    for name in ("braking", "next_braking"):
        if working[name]:
            (cell,) = rows_behind(links[name], dataset, "mark")
            assert (cell.metres, cell.fall) == (working[name], line.table_fall)


def test_every_line_has_one_path_and_its_links_give_its_figures():
    branching = 0
    for dataset, network, request, result in planned(150):
        railway, content = Railway(dataset), content_of(request, result)
        paths, links = paths_of(content, railway), FigureLinks(railway, 1, network.routes)
        numbers = sorted(number for path in paths for line in path.own for number in line.numbers)
        assert numbers == list(range(1, len(result.workings) + 1))
        assert len({path.key for path in paths}) == len(paths)
        for path in paths:
            assert all(a.to_signal == b.from_signal for a, b in pairwise(path.routes))
            assert path_along(railway, condition_of(path.condition), path.routes, path.ascending).steps
            for line, step in path.lines:
                assert network.routes[step.route] in path.routes
                check_line(dataset, path, line, step, links.of(path, line, step))
        branching += len(paths) > 2 * len(request.conditions)
    assert branching > 10


def test_a_line_whose_way_cannot_be_traced_is_still_shown():
    dataset, _network, request, result = planned(150)[0]
    content = content_of(request, result)
    next(each for each in content["workings"] if each["zone"] == "approach")["distance"] = 99_999
    (rest,) = [path for path in paths_of(content, Railway(dataset)) if not path.routes]
    assert [line.working["distance"] for line, _step in rest.lines] == [99_999]
