"""railML 3: netElements are the edges and netRelations the links. Everything else is placed on those."""

import math
from collections import defaultdict
from decimal import Decimal
from itertools import pairwise, product

from stations.convert.graph import (
    Edge,
    End,
    Graph,
    Link,
    Names,
    OwnRoute,
    Points,
    Port,
    Signal,
    Slope,
    Station,
    lettered,
)
from stations.convert.source import (
    FARTHEST,
    attribute,
    by_id,
    child,
    describe,
    look_up,
    measure,
    metres,
    names_of,
    on_edge,
    permille,
    unless_outside,
    unread_kinds,
)
from stations.formats.sheets import Unreadable
from stations.formats.xml_text import Element

READ = """common infrastructure interlocking assetsForIL assetsForInterlocking network level netElement
    netRelation associatedPositioningSystem intrinsicCoordinate elementCollectionOrdered
    elementCollectionUnordered linearPositioningSystem spotLocation linearLocation areaLocation track switchIS
    crossing external signalIS bufferStop border trainDetectionElement operationalPoint gradientCurve switchIL
    signalIL route routeEntry routeExit facingSwitchInPosition trailingSwitchInPosition"""
NOT_MAIN = ("distant", "repeater", "shunting")
MAIN_PARTS = ("isTrainMovementSignal", "isEtcsSignal")
UNITS = {"m": 1, "metre": 1, "metres": 1, "meter": 1, "meters": 1, "km": 1000}


def read_railml3(root: Element) -> Graph:
    return _Reader(root).graph


def _names(element: Element) -> Names:
    return names_of(_name(element), element.get("id"), element.tag)


def _name(element: Element) -> str:
    return next((each.get("name", "") for each in element.iterfind("name")), "")


def _ref(element: Element, path: str) -> str:
    return next((each.get("ref", "") for each in element.iterfind(path)), "")


class _Reader:
    def __init__(self, root: Element) -> None:
        self.root, self.graph = root, Graph()
        self.elements = by_id((attribute(each, "id"), each) for each in root.iter("netElement"))
        self.edges: dict[str, Edge] = {}
        self.units: dict[str, int] = {}
        self.links: dict[str, Link | None] = {}
        self.marks: dict[str, Signal | End | None] = {}
        self.points: dict[str, Points] = {}
        self._km_systems()
        self._edges()
        self._links()
        self._switches()
        self._ends()
        self._signals()
        for each in root.iter("trainDetectionElement"):
            if spot := self._spot_if_inside(each):
                self.graph.detectors.append(spot[:2])
        self._gradients()
        self._stations()
        self._routes()
        self.graph.unread = unread_kinds(root, READ.split())

    def _km_systems(self) -> None:
        """A line in Laplan is one run of km, so each linear positioning system is one."""
        for system in self.root.iter("linearPositioningSystem"):
            key = attribute(system, "id")
            if unit := UNITS.get(system.get("units", "m").lower()):
                self.units[key] = unit
                self.graph.lines[key] = ((key,), _name(system))

    def _km(self, element: Element, tag: str = "linearCoordinate") -> dict[str, int]:
        """The element's km on each line, in metres."""
        return {
            line: metres(measure(each, "measure") * self.units[line])
            for each in element.iterfind(tag)
            if (line := each.get("positioningSystemRef")) in self.units
        }

    def _edges(self) -> None:
        levels: dict[bool, set[str]] = defaultdict(set)
        for level in self.root.iter("level"):
            is_micro = level.get("descriptionLevel", "").lower() == "micro"
            levels[is_micro] |= {each.get("ref") for each in level.iter("networkResource")}
        names, lengths = self._tracks()
        for key, element in self.elements.items():
            if key not in levels[True] and (
                key in levels[False] or element.find("*/elementPart") is not None
            ):
                continue
            coordinates = sorted(
                element.iter("intrinsicCoordinate"), key=lambda each: measure(each, "intrinsicCoord")
            )
            lines = defaultdict(list)
            for each in coordinates:
                for line, km in self._km(each).items():
                    lines[line].append((measure(each, "intrinsicCoord"), km))
            line = max(lines, key=lambda line: len(lines[line]), default="")
            length = (
                _length(element, "length")
                or lengths.get(key)
                or self._estimate(element, lines[line], coordinates)
            )
            edge = self.edges[key] = self.graph.add_edge(
                (*names.get(key, ()), key), max(metres(length), 1), line
            )
            edge.marks = [(metres(share * edge.length), km) for share, km in lines[line] if 0 <= share <= 1]

    def _tracks(self) -> tuple[dict[str, Names], dict[str, Decimal]]:
        """Each netElement's track name, and its length where a track covers it and no other."""
        names, lengths = {}, {}
        for track in self.root.iter("track"):
            parts = track.findall("linearLocation/associatedNetElement")
            for part in parts:
                names[part.get("netElementRef")] = names_of(_name(track), track.get("id"), "track")[:1]
            if len(parts) == 1 and _is_whole(parts[0]):
                for given in track.iterfind("length[@type='physical']"):
                    lengths[parts[0].get("netElementRef")] = _length(given, "value")
        return names, lengths

    def _estimate(
        self, element: Element, marks: list[tuple[Decimal, int]], coordinates: list[Element]
    ) -> Decimal:
        """A length from the km at both ends, or else from coordinates that cannot be degrees."""
        length = drawn = Decimal(0)
        if marks and marks[0][0] == 0 and marks[-1][0] == 1:
            length = Decimal(abs(marks[-1][1] - marks[0][1]))
        spots = [each.find("geometricCoordinate") for each in coordinates]
        if len(spots) > 1 and all(spot is not None for spot in spots):
            path = [(float(measure(spot, "x")), float(measure(spot, "y"))) for spot in spots]
            drawn = Decimal(sum(math.dist(*pair) for pair in pairwise(path)))
            if drawn < 5 and all(abs(value) <= 180 for spot in path for value in spot):
                drawn = Decimal(0)
        # km that are a hundred times too long are metres under the wrong unit.
        if not length or 0 < 100 * drawn < length:
            length = drawn
        if not 0 < length < FARTHEST:
            raise Unreadable("no_track_length", where=describe(element))
        self.graph.notes["lengths_estimated"].append(element.get("id"))
        return length

    def _edge(self, name: str, user: Element) -> Edge | None:
        """None for an element of a coarser level, such as a whole station."""
        look_up(self.elements, name, describe(user))
        return self.edges.get(name)

    def _links(self) -> None:
        for key, relation in by_id(
            (attribute(each, "id"), each) for each in self.root.iter("netRelation")
        ).items():
            a, b = (
                self._edge(attribute(child(relation, f"element{side}"), "ref"), relation) for side in "AB"
            )
            self.links[key] = None
            way = _word(relation, "navigability", ("Both", "AB", "BA", "None")) if a or b else "None"
            if way == "None":
                continue
            if not (a and b):
                self.graph.notes["links_between_levels"].append(key)
                continue
            ends = [_word(relation, f"positionOn{side}", ("0", "1")) == "1" for side in "AB"]
            self.links[key] = self.graph.link(Port(a, ends[0]), Port(b, ends[1]))
            if way != "Both":
                self.graph.notes["one_way_links"].append(key)

    def _branches(self, switch: Element, *tags: str) -> list[Link]:
        found = [
            look_up(self.links, attribute(each, "netRelationRef"), describe(switch))
            for each in switch.iter(*tags)
        ]
        return [link for link in found if link]

    def _switches(self) -> None:
        interlocked = defaultdict(list)
        for each in self.root.iter("switchIL"):
            interlocked[_ref(each, "refersTo")].append(each)
        for switch in self.root.iter("switchIS"):
            key, names = switch.get("id", ""), _names(switch)
            course = {"left": "leftBranch", "right": "rightBranch"}.get(
                switch.get("continueCourse"), "straightBranch"
            )
            for link in self._branches(switch, course):
                link.straight = True
            links = self._branches(switch, "leftBranch", "rightBranch", "straightBranch", "turningBranch")
            left, right = self._branches(switch, "leftBranch"), self._branches(switch, "rightBranch")
            forks = self.graph.open_forks([port for link in links for port in (link.a, link.b)])
            for index, (toes, legs) in enumerate(forks):
                own = lettered(names, index) if len(forks) > 1 else names
                if len(forks) == 1 and left and right:
                    rank = {left[0].beyond(toes[0]): -1, right[0].beyond(toes[0]): 1}
                    is_sure, users = True, interlocked[key]
                else:
                    rank, users = self._slip_sides(legs, interlocked[key])
                    is_sure = bool(users)
                made = self.graph.fork(own, toes, sorted(legs, key=lambda leg: rank.get(leg, 0)), is_sure)
                if len(made) == 1:
                    self.points |= {each.get("id"): made[0] for each in users}

    def _slip_sides(self, legs: list[Port], halves: list[Element]) -> tuple[dict[Port, int], list[Element]]:
        """Only the interlocking's part of the file says which leg of a slip is the left one."""
        by_edge = {leg.edge: leg for leg in legs}
        for half in halves:
            left, right = (self.edges.get(_ref(half, tag)) for tag in ("branchLeft", "branchRight"))
            if left in by_edge and right in by_edge and left and right:
                return {by_edge[left]: -1, by_edge[right]: 1}, [half]
        return {}, []

    def _spot(self, element: Element) -> tuple[Edge, int, str] | None:
        """Its edge, place and direction. A place in metres or km is trusted before a share of the length."""
        for spot in element.iterfind("spotLocation"):
            if edge := self._edge(attribute(spot, "netElementRef"), spot):
                place = self._place(edge, spot, "pos", "linearCoordinate", "intrinsicCoord")
                if place is not None:
                    return edge, place, spot.get("applicationDirection", "")
        self.graph.notes["without_place"].append(_names(element)[-1])
        return None

    def _spot_if_inside(self, element: Element) -> tuple[Edge, int, str] | None:
        with unless_outside(self.graph, _names(element)[-1]):
            return self._spot(element)
        return None

    def _place(self, edge: Edge, element: Element, pos: str, coordinate: str, share: str) -> int | None:
        if element.get(pos):
            return on_edge(edge, measure(element, pos), describe(element))[1]
        part = measure(element, share) if element.get(share) else None
        place = _at_km(edge, self._km(element, coordinate).get(edge.line))
        if place is not None and part not in (0, 1):
            return place
        return None if part is None else on_edge(edge, part * edge.length, describe(element))[1]

    def _ends(self) -> None:
        for each in self.root.iter("bufferStop", "border"):
            is_buffer = each.tag == "bufferStop"
            if (is_buffer or each.get("isOpenEnd") in ("true", "1")) and (spot := self._spot(each)):
                self.marks[each.get("id", "")] = self.graph.add_end(End(_names(each), is_buffer), *spot[:2])

    def _signals(self) -> None:
        interlocked = {_ref(each, "refersTo"): each for each in self.root.iter("signalIL")}
        for element in self.root.iter("signalIS"):
            key, names = element.get("id", ""), _names(element)
            if not _is_main(element, interlocked.get(key)):
                self.graph.notes["other_signals"].append(names[-1])
            elif spot := self._spot_if_inside(element):
                directions = {"normal": [True], "reverse": [False], "both": [True, False]}.get(spot[2], [])
                if not directions:
                    self.graph.notes["signals_without_direction"].append(names[-1])
                for forwards in directions:
                    self.graph.signals.append(Signal(names, spot[0], spot[1], forwards))
                    self.marks[key] = self.graph.signals[-1]
        self.marks |= {each.get("id", ""): self.marks.get(key) for key, each in interlocked.items()}

    def _gradients(self) -> None:
        for curve in self.root.iter("gradientCurve"):
            slopes = [
                self._slope(curve, part) for part in curve.iterfind("linearLocation/associatedNetElement")
            ]
            self.graph.slopes += filter(None, slopes)
            if not slopes or not all(slopes):
                self.graph.notes["gradients_unclear"].append(_names(curve)[-1])

    def _slope(self, curve: Element, part: Element) -> Slope | None:
        edge = self._edge(attribute(part, "netElementRef"), part)
        is_even = curve.get("gradient") and not (
            curve.get("deltaGradient") and measure(curve, "deltaGradient")
        )
        if not edge or not is_even or part.getparent().get("applicationDirection") == "reverse":
            return None
        start, end = (
            self._place(edge, part, f"pos{tip}", f"linearCoordinate{tip}", f"intrinsicCoord{tip}")
            for tip in ("Begin", "End")
        )
        keeps = part.get("keepsOrientation") not in ("false", "0")
        if start is None or end is None:
            if (start, end) != (None, None) or len(part):
                return None
            start, end = 0, edge.length
        elif start > end and keeps:
            return None
        slope = permille(curve.get("gradient"), describe(curve), "gradient")
        return Slope(edge, min(start, end), max(start, end), slope if keeps else -slope)

    def _stations(self) -> None:
        for point in self.root.iter("operationalPoint"):
            keys = [each.get("netElementRef") for each in point.iter("spotLocation", "associatedNetElement")]
            for key in [key for key in keys if key in self.elements]:
                keys += [part.get("ref") for part in self.elements[key].iter("elementPart")]
            edges = [self.edges[key] for key in dict.fromkeys(keys) if key in self.edges]
            spots = point.findall("spotLocation")
            places = [
                (edge, place)
                for spot, edge in product(spots, edges)
                if (place := self._station_place(spot, edge)) is not None
            ]
            entries = [each.get("entry") for each in point.iterfind("designator")]
            names = names_of(*entries[:1], point.get("id"), "station")
            places = places or [(edge, edge.length // 2) for edge in edges]
            self.graph.stations.append(Station(names, _name(point), places))

    def _station_place(self, spot: Element, edge: Edge) -> int | None:
        """A spot on a coarser element says only at which km the station lies."""
        if self.edges.get(spot.get("netElementRef")) is edge:
            return self._place(edge, spot, "pos", "linearCoordinate", "intrinsicCoord")
        return _at_km(edge, self._km(spot).get(edge.line))

    def _routes(self) -> None:
        for route in self.root.iter("route"):
            entry, end = (
                self.marks.get(_ref(route, f"{tip}/refersTo")) for tip in ("routeEntry", "routeExit")
            )
            sides = {
                self.points[_ref(each, "refersToSwitch")]: each.get("inPosition", "")
                for each in route.iter("facingSwitchInPosition", "trailingSwitchInPosition")
                if _ref(each, "refersToSwitch") in self.points
            }
            self.graph.routes.append(OwnRoute(_names(route), entry, [end] if end else [], sides))


def _at_km(edge: Edge, km: int | None) -> int | None:
    for (start, first), (end, last) in pairwise(edge.marks):
        if km is not None and first != last and min(first, last) <= km <= max(first, last):
            return start + round((km - first) * (end - start) / (last - first))
    return None


def _length(element: Element, name: str) -> Decimal:
    """Zero if it is not given. Some programs write zero for that."""
    length = measure(element, name) if element.get(name) else Decimal(0)
    if length < 0:
        raise Unreadable("no_track_length", where=describe(element))
    return length


def _is_whole(part: Element) -> bool:
    shares = [measure(part, name) for name in ("intrinsicCoordBegin", "intrinsicCoordEnd") if part.get(name)]
    return sorted(shares) in ([], [0, 1]) and not (part.get("posBegin") and measure(part, "posBegin"))


def _word(element: Element, name: str, words: tuple[str, ...]) -> str:
    given = element.get(name, "").strip().lower().removesuffix(".0")
    for word in words:
        if word.lower() == given:
            return word
    raise Unreadable("bad_word", where=describe(element), what=name, words=", ".join(words))


def _is_main(signal: Element, interlocked: Element | None) -> bool:
    kinds = [each.get("type") for each in signal.iterfind("isTrainMovementSignal")]
    if interlocked is not None:
        kinds.append(interlocked.get("function"))
    if kinds:
        return any(kind not in NOT_MAIN for kind in [kind for kind in kinds if kind] or [None])
    roles = [part.tag for part in signal if part.tag.startswith("is") and part.tag != "isValid"]
    return not roles or any(role in MAIN_PARTS for role in roles)
