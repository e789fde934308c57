"""railML 2: tracks with switches along them. Each is cut into edges at its switches and changes of km."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from itertools import pairwise

from stations.convert.graph import Edge, End, Graph, Names, OwnRoute, Port, Signal, Slope, Station
from stations.convert.railml2_switches import Switches
from stations.convert.source import (
    attribute,
    child,
    describe,
    measure,
    metres,
    names_of,
    permille,
    unless_outside,
    unread_kinds,
    within,
)
from stations.formats.sheets import Unreadable
from stations.formats.xml_text import Element

READ = """infrastructure track trackBegin trackEnd connection switch crossing bufferStop openEnd mileageChange
    signal trainDetector trackCircuitBorder gradientChange crossSection ocp line route"""
BOARDS = {"speed", "levelCrossing", "milepost", "catenary", "line", "trainRadio", "braking"}


def read_railml2(root: Element) -> Graph:
    graph = Graph()
    lines = _lines(root, graph)
    found = [element for element in root.iter("track") if element.getparent().tag == "tracks"]
    tracks = [_Track(each, graph, lines.get(each.get("id"), "")) for each in found]
    switches = Switches(graph)
    for track in tracks:
        switches.add_track(track.tips, track.joints)
    switches.join()
    # Some programs copy each track's own metres into absPos, and those are no km of the line.
    have_a_line_each = len(tracks) == max(len(set(lines.values())), 1)
    own_metres = not have_a_line_each and all(track.counts_own_metres for track in tracks)
    marks: dict[str, Signal | End] = {}
    graph.notes["empty_tracks"] = [_names(track.element)[-1] for track in tracks if not track.edges]
    tracks = [track for track in tracks if track.edges]
    for track in tracks:
        if not own_metres:
            track.mark_km()
        marks |= track.read_ends() | track.read_signals()
        track.read_detectors_and_slopes()
    _stations(root, graph, tracks)
    for route in root.iter("route"):
        # These come from national extensions, above all the Norwegian one.
        end = marks.get(route.get("exitRef"))
        sides = switches.sides(route.iter("switchAndPosition"))
        graph.routes.append(
            OwnRoute(_names(route), marks.get(route.get("entryRef")), [end] if end else [], sides)
        )
    graph.unread = unread_kinds(root, READ.split())
    return graph


def _names(element: Element) -> Names:
    return names_of(element.get("name"), element.get("code"), element.get("id"), element.tag)


def _lines(root: Element, graph: Graph) -> dict[str, str]:
    """Each track's line."""
    lines: dict[str, str] = {}
    for line in root.iterfind(".//trackGroups/line"):
        key = attribute(line, "id")
        graph.lines[key] = (names_of(line.get("code"), key, key), line.get("name", ""))
        for reference in line.iter("trackRef"):
            lines.setdefault(attribute(reference, "ref"), key)
    return lines


class _Track:
    def __init__(self, element: Element, graph: Graph, line: str) -> None:
        self.element, self.graph = element, graph
        begin, end = child(element, "trackTopology/trackBegin"), child(element, "trackTopology/trackEnd")
        self.origin = metres(measure(begin, "pos"))
        self.length = metres(measure(end, "pos")) - self.origin
        if self.length < 0:
            raise Unreadable("no_track_length", where=describe(element))
        cuts = sorted(element.iter("switch", "crossing", "mileageChange"), key=self._order)
        places = [0, *map(self.place, cuts), self.length]
        names = names_of(element.get("code"), element.get("name"), element.get("id"), "track")
        pieces = [graph.add_edge(names, high - low, line) for low, high in pairwise(places)]
        self.tips = [(begin, Port(pieces[0], False)), (end, Port(pieces[-1], True))]
        self.joints = [
            (cut, Port(before, True), Port(after, False))
            for cut, (before, after) in zip(cuts, pairwise(pieces), strict=True)
        ]
        self.edges = [edge for edge in pieces if edge.length]
        self.starts = [start for start, edge in zip(places, pieces, strict=False) if edge.length]

    def _order(self, cut: Element) -> tuple[int, bool]:
        """Of two switches in one place, the one that joins comes first: that order allows the most ways."""
        return self.place(cut), any(each.get("orientation") == "outgoing" for each in cut.iter("connection"))

    def place(self, element: Element) -> int:
        return within(metres(measure(element, "pos")) - self.origin, self.length, describe(element))

    def on_edge(self, place: int, from_below: bool = False) -> tuple[Edge, int]:
        """Where two edges meet, it is the later one unless `from_below`."""
        index = max((bisect_left if from_below else bisect_right)(self.starts, place) - 1, 0)
        return self.edges[index], place - self.starts[index]

    @property
    def _with_km(self) -> list[Element]:
        return [each for each in self.element.iter() if each.get("absPos") and each.get("pos")]

    @property
    def counts_own_metres(self) -> bool:
        return all(measure(each, "absPos") == measure(each, "pos") for each in self._with_km)

    def mark_km(self) -> None:
        """A mileageChange has the km before it in absPosIn, and those after it in absPos."""
        changes = {self.place(each) for each in self.element.iter("mileageChange")}
        marks: list[tuple[int, bool, int]] = []
        for each in self._with_km:
            place = metres(measure(each, "pos")) - self.origin
            if each.tag == "mileageChange":
                marks.append((place, False, metres(measure(each, "absPos"))))
                if each.get("absPosIn"):
                    marks.append((place, True, metres(measure(each, "absPosIn"))))
            elif 0 <= place <= self.length and (
                place not in changes or each.tag in ("trackBegin", "trackEnd")
            ):
                sides = {"trackBegin": [False], "trackEnd": [True]}.get(each.tag, [False, True])
                marks += [(place, side, metres(measure(each, "absPos"))) for side in sides]
        for place, from_below, km in sorted(marks):
            if place != (0 if from_below else self.length):
                edge, at = self.on_edge(place, from_below)
                edge.marks.append((at, km))
        rises = self.tips[0][0].get("absPosDir") != "falling"
        for edge in self.edges:
            edge.rises = rises if len({place for place, _side, _km in marks}) == 1 else None

    def read_ends(self) -> dict[str, Signal | End]:
        found: dict[str, Signal | End] = {}
        for (tip, _port), port in zip(
            self.tips, (Port(self.edges[0], False), Port(self.edges[-1], True)), strict=True
        ):
            named = next(tip.iter("bufferStop", "openEnd"), tip)
            if not self.graph.links_at[port] and (named.get("id") or named.tag == "bufferStop"):
                end = self.graph.ends[port] = End(_names(named), named.tag == "bufferStop")
                found[named.get("id", "")] = end
        return found

    def read_signals(self) -> dict[str, Signal | End]:
        found: dict[str, Signal | End] = {}
        for element in self.element.iter("signal"):
            names = _names(element)
            directions = {"up": [True], "down": [False], "both": [True, False]}.get(element.get("dir"), [])
            if not _is_main(element):
                self.graph.notes["other_signals"].append(names[-1])
            elif not directions:
                self.graph.notes["signals_without_direction"].append(names[-1])
            else:
                with unless_outside(self.graph, names[-1]):
                    for forwards in directions:
                        signal = Signal(names, *self.on_edge(self.place(element), forwards), forwards)
                        self.graph.signals.append(signal)
                        found[element.get("id", "")] = signal
        return found

    def read_detectors_and_slopes(self) -> None:
        for element in self.element.iter("trainDetector", "trackCircuitBorder"):
            with unless_outside(self.graph, _names(element)[-1]):
                self.graph.detectors.append(self.on_edge(self.place(element)))
        changes = []
        for element in self.element.iter("gradientChange"):
            if element.get("dir") == "down":
                # Programs disagree on the sign of these, and on which side of the place they hold.
                self.graph.notes["gradients_unclear"].append(self.edges[0].names[0])
                return
            changes.append(
                (self.place(element), permille(attribute(element, "slope"), describe(element), "slope"))
            )
        changes.sort(key=lambda change: change[0])
        for (low, slope), high in zip(
            changes, [*(place for place, _slope in changes[1:]), self.length], strict=False
        ):
            while low < high:
                edge, start = self.on_edge(low)
                end = min(edge.length, start + high - low)
                self.graph.slopes.append(Slope(edge, start, end, slope))
                low += end - start


def _is_main(signal: Element) -> bool:
    if signal.get("type"):
        return signal.get("type") in ("main", "combined")
    return signal.get("switchable") != "false" and not any(part.tag in BOARDS for part in signal)


def _stations(root: Element, graph: Graph, tracks: list[_Track]) -> None:
    """A station lies at its crossSections, else amid its tracks, else amid its signals."""
    sections, signals = defaultdict(list), defaultdict(list)
    by_id = {track.element.get("id"): track for track in tracks}
    for track in tracks:
        for each in track.element.iter("crossSection"):
            sections[each.get("ocpRef")].append(track.on_edge(track.place(each)))
        for each in track.element.iterfind(".//signal[@ocpStationRef]"):
            with unless_outside(graph, _names(each)[-1]):
                signals[each.get("ocpStationRef")].append(track.on_edge(track.place(each)))
    for ocp in root.iter("ocp"):
        key = attribute(ocp, "id")
        own = [by_id[each.get("ref")] for each in ocp.iter("trackRef") if each.get("ref") in by_id]
        places = sections[key] or [track.on_edge(track.length // 2) for track in own] or signals[key]
        entries = [each.get("entry") for each in ocp.iter("designator")]
        names = names_of(ocp.get("abbrevation"), *entries, ocp.get("code"), key, key)
        graph.stations.append(Station(names, ocp.get("name", ""), places))
