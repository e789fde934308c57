"""OSRD's RailJSON: track sections are the edges, and each switch lists the links between its ports."""

import json
import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from stations import limits
from stations.convert.graph import (
    Edge,
    End,
    Graph,
    Link,
    OwnRoute,
    Port,
    Sides,
    Signal,
    Slope,
    Station,
    lettered,
)
from stations.convert.source import (
    by_id,
    look_up,
    metres,
    names_of,
    number,
    on_edge,
    permille,
    unless_outside,
)
from stations.formats.csv_text import decode
from stations.formats.sheets import TooLarge, Unreadable
from stations.formats.xml_text import ELEMENTS, NESTING

Groups = dict[str, list[tuple[str, str]]]
"""For each position of a switch, the pairs of ports that it joins."""

CROSSING = [("A1", "B1"), ("A2", "B2")]
SWITCH_TYPES: dict[str, Groups] = {
    "link": {"STATIC": [("A", "B")]},
    "point_switch": {"A_B1": [("A", "B1")], "A_B2": [("A", "B2")]},
    "crossing": {"STATIC": CROSSING},
    "single_slip_switch": {"STATIC": CROSSING, "A1_B2": [("A1", "B2")]},
    "double_slip_switch": {f"{a}_{b}": [(a, b)] for a in ("A1", "A2") for b in ("B1", "B2")},
}
READ = """track_sections track_section_links switches switch_types extended_switch_types signals buffer_stops
    detectors operational_points routes"""
DIRECTIONS = {"START_TO_STOP": True, "STOP_TO_START": False}
AT_END = {"BEGIN": False, "END": True}
SMALLEST_ANGLE = 1e-4


class _Item:
    """A JSON object that says where it is when a field is missing or of the wrong kind."""

    def __init__(self, fields: Any, where: str) -> None:
        if not isinstance(fields, dict):
            raise Unreadable("wrong_kind", where=where, kind="{…}")
        self.fields: dict[str, Any] = fields
        self.where = f'{where} "{fields["id"]}"' if isinstance(fields.get("id"), str) else where

    def text(self, name: str) -> str:
        value = self.fields.get(name)
        value = value.get("id") if isinstance(value, dict) else value  # A reference in version 2.
        if not isinstance(value, str) or not value:
            raise Unreadable("lacks", where=self.where, what=name)
        return value

    def number(self, name: str) -> Decimal:
        return number(self.text(name), self.where, name)

    def word(self, name: str, words: dict[str, bool]) -> bool:
        if self.text(name) not in words:
            raise Unreadable("bad_word", where=self.where, what=name, words=", ".join(words))
        return words[self.text(name)]

    def part(self, name: str) -> "_Item":
        return _Item(self.fields.get(name) or {}, f"{self.where} {name}")

    def items(self, name: str) -> Iterator["_Item"]:
        found, where = self.fields.get(name) or [], f"{self.where} {name}".strip()
        if not isinstance(found, list):
            raise Unreadable("wrong_kind", where=where, kind="[…]")
        return (_Item(each, f"{where}[{index}]") for index, each in enumerate(found))

    def extension(self, owner: str, name: str) -> str:
        value = self.part("extensions").part(owner).fields.get(name)
        return value if isinstance(value, str) and not value.startswith("placeholder_") else ""


def read_railjson(data: bytes) -> Graph:
    if data.count(b"{") + data.count(b"[") > ELEMENTS:
        raise TooLarge("too_many_elements", limit=ELEMENTS)
    if data.count(b",") > limits.JSON_VALUES:
        raise TooLarge("too_many_elements", limit=limits.JSON_VALUES)
    try:
        text = decode(data)
    except Unreadable as error:
        raise Unreadable("json_encoding") from error
    try:
        # Numbers stay text until they are needed, so that each is checked where its name is known.
        fields = json.loads(text, parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=by_id)
    except json.JSONDecodeError as error:
        raise Unreadable("not_well_formed", format="JSON", reason=error) from error
    except RecursionError:
        raise TooLarge("too_deep", limit=NESTING) from None
    if not isinstance(fields, dict) or "track_sections" not in fields:
        raise Unreadable("not_a_track_plan")
    return _Reader(_Item(fields, "")).graph


class _Reader:
    def __init__(self, root: _Item) -> None:
        self.root, self.graph = root, Graph()
        sections = self._all("track_sections")
        self.edges = {key: self._edge(key, section) for key, section in sections.items()}
        self.shapes = {self.edges[key]: _shape(section) for key, section in sections.items()}
        self.positions = self._switches()
        graph = self.graph
        self.ends = {
            key: graph.add_end(End((key,), True), *self._place(each))
            for key, each in self._all("buffer_stops").items()
        }
        for key, each in self._all("signals").items():
            names = names_of(each.extension("sncf", "label"), key, key)
            with unless_outside(graph, key):
                graph.signals.append(Signal(names, *self._place(each), each.word("direction", DIRECTIONS)))
        self.detectors: dict[str, tuple[Edge, int]] = {}
        for key, each in self._all("detectors").items():
            with unless_outside(graph, key):
                self.detectors[key] = self._place(each)
        graph.detectors += self.detectors.values()
        for key, each in self._all("operational_points").items():
            names = names_of(each.extension("sncf", "trigram"), key, key)
            places = [self._place(part) for part in each.items("parts")]
            graph.stations.append(Station(names, each.extension("identifier", "name") or key, places))
        self._routes()
        for name, value in root.fields.items():
            if isinstance(value, list) and name not in READ.split():
                graph.unread[name] += len(value)

    def _all(self, name: str) -> dict[str, _Item]:
        return by_id((each.text("id"), each) for each in self.root.items(name))

    def _edge(self, key: str, section: _Item) -> Edge:
        if section.number("length") <= 0:
            raise Unreadable("no_track_length", where=section.where)
        line_name = section.extension("sncf", "line_name")
        line = section.extension("sncf", "line_code") if line_name else ""
        if line:
            self.graph.lines.setdefault(line, ((line,), line_name))
        names = names_of(section.extension("sncf", "track_name"), key, key)
        edge = self.graph.add_edge(names, max(metres(section.number("length")), 1), line)
        for slope in section.items("slopes"):
            start, end = sorted(on_edge(edge, slope.number(tip), slope.where)[1] for tip in ("begin", "end"))
            self.graph.slopes.append(
                Slope(edge, start, end, permille(slope.text("gradient"), slope.where, "gradient"))
            )
        for name in ("curves", "loading_gauge_limits"):
            self.graph.unread[name] += sum(1 for _each in section.items(name))
        return edge

    def _place(self, item: _Item) -> tuple[Edge, int]:
        return on_edge(
            look_up(self.edges, item.text("track"), item.where), item.number("position"), item.where
        )

    def _port(self, item: _Item) -> Port:
        return Port(look_up(self.edges, item.text("track"), item.where), item.word("endpoint", AT_END))

    def _switches(self) -> dict[tuple[str, str], list[Link]]:
        """The links of each switch in each of its positions."""
        types = dict(SWITCH_TYPES)
        for each in [*self.root.items("switch_types"), *self.root.items("extended_switch_types")]:
            groups = each.part("groups")
            types[each.text("id")] = {
                name: [(pair.text("src"), pair.text("dst")) for pair in groups.items(name)]
                for name in groups.fields
            }
        positions: dict[tuple[str, str], list[Link]] = {}
        for key, switch in self._all("switches").items():
            ports, names = switch.part("ports"), names_of(switch.extension("sncf", "label"), key, key)
            used: dict[Port, str] = {}
            for position, pairs in look_up(types, switch.text("switch_type"), switch.where).items():
                links = positions[key, position] = []
                for pair in pairs:
                    a, b = (self._port(ports.part(name)) for name in pair)
                    links.append(self.graph.link(a, b, straight=pair in CROSSING))
                    used |= zip((a, b), pair, strict=True)
            forks = self.graph.open_forks(list(used))
            for index, (toes, legs) in enumerate(forks):
                drawn = self._left_to_right(legs)
                legs = drawn or sorted(legs, key=lambda leg: used.get(leg, ""))
                self.graph.fork(lettered(names, index) if len(forks) > 1 else names, toes, legs, bool(drawn))
        for each in self.root.items("track_section_links"):
            self.graph.link(self._port(each.part("src")), self._port(each.part("dst")))
        return positions

    def _left_to_right(self, legs: list[Port]) -> list[Port]:
        """By the way that each leg is drawn from the switch. Empty if the drawing does not tell."""
        headings = {}
        for leg in legs:
            shape = self.shapes[leg.edge][:: -1 if leg.at_end else 1]
            if (away := next((spot for spot in shape if spot != shape[0]), None)) is None:
                return []
            headings[leg] = math.atan2(away[1] - shape[0][1], away[0] - shape[0][0])
        turns = {leg: math.remainder(headings[leg] - headings[legs[0]], math.tau) for leg in legs}
        if any(abs(turns[leg]) < SMALLEST_ANGLE for leg in legs[1:]):
            return []
        return sorted(legs, key=lambda leg: -turns[leg])

    def _routes(self) -> None:
        """OSRD's routes run between detectors. The signal of a detector is the last one before it."""
        signals = self._signals_of_detectors()
        for key, route in self._all("routes").items():
            tips: list[list[Signal | End]] = []
            for name in ("entry_point", "exit_point"):
                point, ways = route.text(name), [True, False]
                if name == "entry_point" and "entry_point_direction" in route.fields:
                    ways = [route.word("entry_point_direction", DIRECTIONS)]
                is_detector = route.part(name).fields.get("type") == "Detector"
                found = [signals.get((point, way)) for way in ways] if is_detector else [self.ends.get(point)]
                tips.append([each for each in found if each])
            sides: Sides = {}
            wanted = route.part("switches_directions")
            for switch in wanted.fields:
                for link in self.positions.get((switch, wanted.text(switch)), []):
                    sides |= link.sides
            self.graph.routes.append(
                OwnRoute((key,), tips[0][0] if len(tips[0]) == 1 else None, tips[1], sides)
            )

    def _signals_of_detectors(self) -> dict[tuple[str, bool], Signal]:
        ahead: dict[tuple[Edge, bool], list[tuple[int, str]]] = defaultdict(list)
        for key, (edge, place) in self.detectors.items():
            ahead[edge, True].append((place, key))
            ahead[edge, False].append((edge.length - place, key))
        for detectors in ahead.values():
            detectors.sort()
        found = []
        for signal in self.graph.signals:
            edge, forwards = signal.edge, signal.forwards
            run = signal.place if forwards else edge.length - signal.place
            links = self.graph.links_at[Port(edge, forwards)]
            if (
                bisect_left(ahead[edge, forwards], (run, "")) == len(ahead[edge, forwards])
                and len(links) == 1
            ):
                beyond = links[0].beyond(Port(edge, forwards))
                edge, forwards, run = beyond.edge, not beyond.at_end, run - edge.length
            index = bisect_left(ahead[edge, forwards], (run, ""))
            found += [
                (place - run, key, forwards, signal)
                for place, key in ahead[edge, forwards][index : index + 1]
            ]
        return {(key, way): signal for _gap, key, way, signal in sorted(found, key=lambda each: -each[0])}


def _shape(section: _Item) -> list[tuple[float, float]]:
    """The section's line on the map, if it has one that can be read."""
    try:
        shape = [(float(spot[0]), float(spot[1])) for spot in section.part("geo").fields["coordinates"]]
    except (LookupError, TypeError, ValueError):
        return []
    return shape if all(math.isfinite(x + y) for x, y in shape) else []
