"""A railway as every outside format can give it: edges of track, and links where a train can pass between.

Lengths and places are whole metres from an edge's start. `names` are what the file calls a thing, best first.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import combinations, product
from typing import NamedTuple

from stations.formats.sheets import Unreadable

MOST_BRANCHES = 8

Names = tuple[str, ...]


@dataclass(eq=False)
class Edge:
    """Track with no points inside it. `marks` are (place, the line's km there in metres), by rising place.

    `rises` says whether the km rise along the edge, for an edge with one mark.
    """

    names: Names
    length: int
    line: str = ""
    marks: list[tuple[int, int]] = field(default_factory=list)
    rises: bool | None = None


class Port(NamedTuple):
    edge: Edge
    at_end: bool

    @property
    def place(self) -> int:
        return self.edge.length if self.at_end else 0

    @property
    def opposite(self) -> "Port":
        return Port(self.edge, not self.at_end)


@dataclass(eq=False)
class Points:
    """`is_sure` is false where the file does not tell left from right."""

    names: Names
    is_sure: bool = True


Sides = dict[Points, str]


@dataclass(eq=False)
class Link:
    """Trains can pass both ways, with the points as in `sides`. A `straight` link stays on one track."""

    a: Port
    b: Port
    straight: bool = False
    sides: Sides = field(default_factory=dict)

    def beyond(self, port: Port) -> Port:
        return self.b if port == self.a else self.a

    def parting(self, other: "Link") -> list[Points]:
        """The points that lie one way for this link and the other way for that."""
        return [points for points, side in self.sides.items() if other.sides.get(points, side) != side]


@dataclass(eq=False)
class Signal:
    """It faces trains that run towards the edge's end if `forwards`."""

    names: Names
    edge: Edge
    place: int
    forwards: bool


@dataclass(eq=False)
class End:
    names: Names
    is_buffer: bool


class Slope(NamedTuple):
    """`permille` is positive where the track rises towards the edge's end."""

    edge: Edge
    start: int
    end: int
    permille: Decimal


class Station(NamedTuple):
    names: Names
    name: str
    places: list[tuple[Edge, int]]


class OwnRoute(NamedTuple):
    """A route as the file states it. It ends at whichever of `exits` it reaches."""

    names: Names
    entry: Signal | End | None
    exits: Sequence[Signal | End]
    sides: Sides


class Graph:
    def __init__(self) -> None:
        self.edges: list[Edge] = []
        self.links_at: dict[Port, list[Link]] = defaultdict(list)
        self.ends: dict[Port, End] = {}
        self.signals: list[Signal] = []
        self.detectors: list[tuple[Edge, int]] = []
        self.slopes: list[Slope] = []
        self.stations: list[Station] = []
        self.routes: list[OwnRoute] = []
        self.lines: dict[str, tuple[Names, str]] = {}
        """By `Edge.line`: its ids and its name."""
        self.notes: dict[str, list[str]] = defaultdict(list)
        """A message's code, and the things that it concerns."""
        self.unread: Counter[str] = Counter()

    def add_edge(self, names: Names, length: int, line: str = "") -> Edge:
        self.edges.append(Edge(names, length, line))
        return self.edges[-1]

    @property
    def ports(self) -> list[Port]:
        return [Port(edge, at_end) for edge in self.edges for at_end in (False, True)]

    @property
    def links(self) -> list[Link]:
        return [link for port in self.ports for link in self.links_at[port] if link.a == port]

    def link(self, a: Port, b: Port, straight: bool = False, sides: Sides | None = None) -> Link:
        """The link between the two, which is made if it is not there."""
        if a == b:
            raise Unreadable("joined_to_itself", track=a.edge.names[0])
        for link in self.links_at[a]:
            if link.beyond(a) == b:
                return link
        link = Link(a, b, straight, sides or {})
        for port in (a, b):
            self.links_at[port].append(link)
            if len(self.links_at[port]) > MOST_BRANCHES:
                raise Unreadable("too_many_branches", track=port.edge.names[0], limit=MOST_BRANCHES)
        return link

    def fork(self, names: Names, toes: Sequence[Port], legs: Sequence[Port], is_sure: bool) -> list[Points]:
        """Points that lead from each toe to the legs, which are given from left to right."""
        made = []
        for index in range(len(legs) - 1):
            made.append(Points(lettered(names, index) if len(legs) > 2 else names, is_sure))
            for toe, leg in product(toes, legs[index:]):
                self.link(toe, leg).sides[made[-1]] = "left" if leg == legs[index] else "right"
        return made

    def open_forks(self, ports: Sequence[Port]) -> list[tuple[list[Port], list[Port]]]:
        """(toes, legs) where a train has a choice and no points make it. A double slip has two toes each."""
        found: dict[frozenset[Port], tuple[list[Port], list[Port]]] = {}
        for port in dict.fromkeys(ports):
            links = self.links_at[port]
            if not all(one.parting(other) for one, other in combinations(links, 2)):
                legs = [link.beyond(port) for link in links]
                found.setdefault(frozenset(legs), ([], legs))[0].append(port)
        return list(found.values())

    def dissolve_empty_edges(self) -> None:
        """Link the neighbours of each edge without length to each other, and take the edge away."""
        for edge in self.edges:
            if edge.length:
                continue
            start, end = Port(edge, False), Port(edge, True)
            before, after = self._unlink(start), self._unlink(end)
            for one, other in product(before, after):
                a, b = one.beyond(start), other.beyond(end)
                if a != b and edge not in (a.edge, b.edge) and not one.parting(other):
                    self.link(a, b, one.straight and other.straight, one.sides | other.sides)
        self.edges = [edge for edge in self.edges if edge.length]

    def _unlink(self, port: Port) -> list[Link]:
        links = self.links_at.pop(port, [])
        for link in links:
            self.links_at[link.beyond(port)].remove(link)
        return links

    def add_end(self, end: End, edge: Edge, place: int) -> End | None:
        """Name the edge's nearest free end. Track behind a buffer stop is kept, so no way is cut."""
        free = [port for port in (Port(edge, False), Port(edge, True)) if not self.links_at[port]]
        if not free:
            self.notes["end_in_mid_line"].append(end.names[0])
            return None
        port = min(free, key=lambda port: abs(port.place - place))
        if abs(port.place - place) > 1:
            self.notes["end_moved"].append(end.names[0])
        known = self.ends.setdefault(port, end)
        known.is_buffer |= end.is_buffer
        return known


def lettered(names: Names, index: int) -> Names:
    return tuple(f"{name}{chr(ord('a') + index % 26)}" for name in names)
