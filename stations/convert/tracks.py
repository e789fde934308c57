"""From edges to tracks: runs of edges on one line, whose km follow the true length without a break."""

from collections import Counter, deque
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from networkx.utils import UnionFind

from stations.convert.graph import Edge, Graph, Link, Port

KM_TOLERANCE = 10
"""Metres that a track's km may drift from the file's. Beyond that, a new track begins at the next joint."""
FAR_APART = 100
ROUNDING = 2


class Scale(NamedTuple):
    """The km, in metres, at an edge's start, and 1 or -1 as they rise or fall along it."""

    start: int
    sign: int

    def at(self, place: int) -> int:
        return self.start + self.sign * place


@dataclass(eq=False)
class Track:
    """`entries` has the port by which each edge is entered, from one end of the track to the other."""

    entries: list[Port] = field(default_factory=list)
    line: str = ""

    @property
    def longest(self) -> Edge:
        return max((port.edge for port in self.entries), key=lambda edge: edge.length)

    @property
    def length(self) -> int:
        return sum(port.edge.length for port in self.entries)


class Tracks:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.through = _through_links(graph)
        """The link by which a track runs on at a port. Every other link is a connection."""
        self.scales: dict[Edge, Scale] = {}
        self.tracks: list[Track] = []
        runs = self._runs()
        given = _given_scales(graph, runs)
        for run in runs:
            self._cut(run, given)
        self.of = {port.edge: track for track in self.tracks for port in track.entries}
        self._spread()
        if given:
            for track in self.tracks:
                marks = ((port.edge, *mark) for port in track.entries for mark in port.edge.marks)
                gap = max((abs(self.km(edge, place) - km) for edge, place, km in marks), default=0)
                if gap > ROUNDING:
                    graph.notes["km_differ"].append(f"{track.longest.names[0]} ({gap} m)")

    def km(self, edge: Edge, place: int) -> int:
        return self.scales[edge].at(place)

    def rises(self, edge: Edge, forwards: bool) -> bool:
        return (self.scales[edge].sign > 0) == forwards

    def _runs(self) -> list[list[Port]]:
        runs, seen = [], set()
        for port in self.graph.ports:
            if port not in self.through and port.edge not in seen:
                run = [port]
                while link := self.through.get(run[-1].opposite):
                    run.append(link.beyond(run[-1].opposite))
                seen |= {each.edge for each in run}
                runs.append(run)
        return runs

    def _cut(self, run: list[Port], given: dict[Edge, Scale]) -> None:
        """A run is one track until the line changes or the file's km break."""
        track = Track()
        self.tracks.append(track)
        for port in run:
            edge, own = port.edge, given.get(port.edge)
            last = track.entries[-1].opposite if track.entries else None
            carried = self._carried(last, port) if last and last.edge in self.scales else None
            km_break = own and carried and not _agree(own, carried, port)
            if last and (km_break or (edge.line and track.line and edge.line != track.line)):
                del self.through[last], self.through[port]
                track, carried = Track(), None
                self.tracks.append(track)
            track.entries.append(port)
            track.line = track.line or edge.line
            if carried:
                self.scales[edge] = carried
            elif own:
                self._lay(track, edge, own)

    def _carried(self, known: Port, port: Port) -> Scale:
        """The scale of the edge beyond a link, if the km run on across it."""
        sign = 1 if self.rises(known.edge, known.at_end) != port.at_end else -1
        return Scale(self.km(known.edge, known.place) - sign * port.place, sign)

    def _lay(self, track: Track, edge: Edge, scale: Scale) -> None:
        """Give the whole track its km from those of one edge."""
        self.scales[edge] = scale
        for port in (Port(edge, False), Port(edge, True)):
            while (link := self.through.get(port)) and (port != track.entries[-1].opposite):
                beyond = link.beyond(port)
                self.scales[beyond.edge] = self._carried(port, beyond)
                port = beyond.opposite

    def _spread(self) -> None:
        """A track without km takes them from where it joins one that has. A part with none begins at 0."""
        by_length = sorted(self.tracks, key=lambda track: -track.length)
        self._spread_from([track for track in by_length if track.longest in self.scales])
        for track in by_length:
            if track.longest not in self.scales:
                self._lay(track, track.longest, Scale(0, 1))
                part = self._spread_from([track])
                edges = [port.edge for each in part for port in each.entries]
                lowest = min(self.km(edge, place) for edge in edges for place in (0, edge.length))
                for edge in edges:
                    self.scales[edge] = Scale(self.scales[edge].start - lowest, self.scales[edge].sign)
                self.graph.notes["km_counted"].append(track.longest.names[0])
        waiting = deque(track for track in by_length if track.line)
        while waiting:
            track = waiting.popleft()
            for _port, beyond in self._joins(track):
                if not (other := self.of[beyond.edge]).line:
                    other.line = track.line
                    waiting.append(other)

    def _spread_from(self, tracks: list[Track]) -> list[Track]:
        reached = list(tracks)
        for track in reached:
            for port, beyond in self._joins(track):
                if beyond.edge not in self.scales:
                    self._lay(self.of[beyond.edge], beyond.edge, self._carried(port, beyond))
                    reached.append(self.of[beyond.edge])
        return reached

    def _joins(self, track: Track) -> list[tuple[Port, Port]]:
        ports = [port for entry in track.entries for port in (entry, entry.opposite)]
        return [(port, link.beyond(port)) for port in ports for link in self.graph.links_at[port]]


def _through_links(graph: Graph) -> dict[Port, Link]:
    """At most one link at each port, and none that closes a ring."""

    def merit(link: Link) -> tuple[bool, bool, bool, int]:
        a, b = link.a.edge, link.b.edge
        return link.straight, a.line == b.line, a.names[0] == b.names[0], min(a.length, b.length)

    through: dict[Port, Link] = {}
    runs: UnionFind[Edge] = UnionFind()
    for link in sorted(graph.links, key=merit, reverse=True):
        if link.a not in through and link.b not in through and runs[link.a.edge] is not runs[link.b.edge]:
            through[link.a] = through[link.b] = link
            runs.union(link.a.edge, link.b.edge)
    return through


def _agree(one: Scale, other: Scale, port: Port) -> bool:
    return one.sign == other.sign and abs(one.at(port.place) - other.at(port.place)) <= KM_TOLERANCE


def _given_scales(graph: Graph, runs: list[list[Port]]) -> dict[Edge, Scale]:
    """The file's km. If most branches disagree with the track that they leave, only the longest run's."""
    scales = {edge: scale for edge in graph.edges if (scale := _scale(edge))}
    apart: Counter[bool] = Counter()
    for link in graph.links:
        a, b = link.a, link.b
        one_line = len({a.edge.line, b.edge.line} - {""}) < 2
        if one_line and not link.straight and a.edge in scales and b.edge in scales:
            apart[abs(scales[a.edge].at(a.place) - scales[b.edge].at(b.place)) > FAR_APART] += 1
    if apart[True] <= max(apart[False], 1):
        return scales
    longest = max(runs, key=lambda run: sum(port.edge.length for port in run if port.edge in scales))
    return {port.edge: scales[port.edge] for port in longest if port.edge in scales}


def _scale(edge: Edge) -> Scale | None:
    """From the first mark, in the direction that most of the edge's marks follow."""
    if not edge.marks:
        return None
    rising = sum(
        (end - start) * (1 if last > first else -1)
        for (start, first), (end, last) in pairwise(edge.marks)
        if (end - start) / 2 <= abs(last - first) <= (end - start) * 2
    )
    if not rising and edge.rises is None:
        return None
    sign = 1 if rising > 0 or (not rising and edge.rises) else -1
    place, km = edge.marks[0]
    return Scale(km - sign * place, sign)
