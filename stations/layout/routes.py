"""Ways written as the register's routes and steps."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from stations import limits
from stations.dataset import NonRouteRow, RouteIntervalRow, RouteRow
from stations.layout.track import Layout
from stations.layout.ways import Way
from stations.names import id_key


def route_ids(ways: Sequence[Way]) -> list[str]:
    """A name tells where the way runs, never its number in a list: plans omit routes by name."""
    between = defaultdict(list)
    for way in ways:
        between[way.start.signal, way.stop.signal].append(way)
    shared = {pair: set.intersection(*(set(_via(way)) for way in found)) for pair, found in between.items()}
    names = []
    for way in ways:
        pair = way.start.signal, way.stop.signal
        via = [name for name in _via(way) if name not in shared[pair]]
        names.append("-".join(pair) + (f" via {' '.join(via)}" if via else ""))
    counts = Counter(map(_key, names))
    return [
        name if counts[_key(name)] == 1 and len(name) <= limits.ID_LENGTH else _with_digest(name, way)
        for name, way in zip(names, ways, strict=True)
    ]


def _via(way: Way) -> list[str]:
    return list(dict.fromkeys(row.points[0][0] for row in way.connections if row.points))


def _key(name: str) -> str:
    return id_key(name).replace(" ", "")


def _with_digest(name: str, way: Way) -> str:
    runs = [way.start.signal, way.stop.signal, [tuple(leg) for leg in way.legs], sorted(way.points)]
    digest = hashlib.sha256(repr(runs).encode()).hexdigest()[:8]
    return f"{name[: limits.ID_LENGTH - len(digest) - 2].rstrip()} ~{digest}"


def route_row(name: str, way: Way) -> RouteRow:
    return RouteRow(name, way.start.signal, way.stop.signal, way.points)


def step_rows(layout: Layout, name: str, way: Way) -> Iterator[RouteIntervalRow]:
    """Each step gets its interval's speed, the highest on any route, which is safe for braking."""
    line, m = way.start.line, way.start.m
    passages = (passage for leg in way.legs for passage in layout.passages(leg))
    for seq, (row, enters, leaves) in enumerate(passages, 1):
        yield RouteIntervalRow(
            name, seq, row.interval, enters, leaves, row.speed, row.line == line and enters != m
        )
        line, m = row.line, leaves


class NonRoutes:
    """The register's word that certain ways are no routes."""

    def __init__(self, rows: Sequence[NonRouteRow]) -> None:
        self._between: dict[tuple[str, str], list[NonRouteRow]] = defaultdict(list)
        for row in rows:
            self._between[row.from_signal, row.to_signal].append(row)

    def of(self, way: Way) -> list[NonRouteRow]:
        rows = self._between.get((way.start.signal, way.stop.signal), [])
        return [row for row in rows if set(row.points) <= set(way.points)]
