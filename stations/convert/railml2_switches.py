"""How railML 2 joins its tracks: <connection> elements that refer to each other.

Each connection of a switch or crossing gets an edge without length, so that it has a port like a track's end.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from networkx.utils import UnionFind

from stations.convert.graph import Graph, Names, Points, Port, Sides, lettered
from stations.convert.source import attribute, by_id, describe, look_up, names_of
from stations.formats.sheets import Unreadable
from stations.formats.xml_text import Element

OTHER_SIDE = {"left": "right", "right": "left"}
TIPS = ("trackBegin", "trackEnd")

Joint = tuple[Element, Port, Port]
"""A switch, crossing or change of km, and its track's ports before and after it."""


class Switches:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.joints: list[Joint] = []
        self.ports: dict[Element, Port] = {}
        self.turnouts: dict[str, tuple[Points, dict[str, str]]] = {}

    def add_track(self, tips: Sequence[tuple[Element, Port]], joints: Sequence[Joint]) -> None:
        self.joints += joints
        for tip, port in tips:
            self.ports |= dict.fromkeys(tip.iter(tip.tag, "connection"), port)
        for element, before, _after in joints:
            for connection in element.iter("connection"):
                self.ports[connection] = Port(self.graph.add_edge(before.edge.names, 0), True)

    def join(self) -> None:
        connections = [each for each in self.ports if each.tag == "connection"]
        # Some programs refer to the track's end, and not to its connection.
        known = {each.get("id"): each for each in self.ports if each.tag in TIPS}
        known |= by_id((each.get("id"), each) for each in connections if each.get("id"))
        partners = {each: look_up(known, attribute(each, "ref"), describe(each)) for each in connections}
        for one, other in partners.items():
            self.graph.link(self.ports[one], self.ports[other], straight=True)
        from_the_toe = _seen_from_the_toe(partners)
        for element, before, after in self.joints:
            self.graph.link(before, after, straight=True)
            if element.tag == "switch":
                self._switch(element, before, after, from_the_toe)
            elif element.tag == "crossing":
                self._crossing(element, before, after)
        self.graph.dissolve_empty_edges()

    def _leg(self, connection: Element) -> Port:
        return self.ports[connection].opposite

    def _switch(self, switch: Element, before: Port, after: Port, from_the_toe: bool | None) -> None:
        if switch.find("connection") is None:
            raise Unreadable("lacks", where=describe(switch), what="<connection>")
        incoming, outgoing = _by_orientation(switch)
        for branches, toe, main in ((outgoing, before, after), (incoming, after, before)):
            if not branches:
                continue
            courses = {self._leg(each): _course(each) for each in branches}
            is_sure = all(courses.values()) and (branches is outgoing or from_the_toe is not None)
            legs = [leg for leg in courses if courses[leg] == "left"]
            legs += [main, *(leg for leg in courses if courses[leg] != "left")]
            if branches is incoming and not from_the_toe:
                legs.reverse()
            made = self.graph.fork(_names(switch), [toe], legs, is_sure)
            if len(made) == 1:
                on_main, on_branch = ("left", "right") if legs[0] == main else ("right", "left")
                side = _course(branches[0])
                words = {OTHER_SIDE.get(side, ""): on_main, side: on_branch}
                words["straight"] = on_branch if branches[0].get("course") == "straight" else on_main
                self.turnouts[switch.get("id", "")] = (made[0], words)

    def _crossing(self, crossing: Element, before: Port, after: Port) -> None:
        kind, connections = crossing.get("type"), crossing.findall("connection")
        if kind == "simpleCrossing" and len(connections) == 2:
            self.graph.link(self._leg(connections[0]), self._leg(connections[1]), straight=True)
            return
        if not connections and kind in (None, "simpleCrossing"):
            return
        incoming, outgoing = _by_orientation(crossing)
        if len(incoming) != 1 or len(outgoing) != 1:
            raise Unreadable("odd_crossing", where=describe(crossing))
        joining, leaving = self._leg(incoming[0]), self._leg(outgoing[0])
        self.graph.link(joining, leaving, straight=True)
        slips = [(incoming[0], joining, after), (outgoing[0], before, leaving)]
        passable = [slip for slip in slips if slip[0].get("passable") not in ("false", "0")]
        if kind == "simpleSwitchCrossing" and len(passable) == 1:
            slips = passable
        elif kind != "doubleSwitchCrossing":
            self.graph.notes["slips_assumed"].append(_names(crossing)[-1])
        for _connection, a, b in slips:
            self.graph.link(a, b)
        # A track that leaves to the left is also on the left when the crossing is faced from the other side.
        side = _course(outgoing[0])
        for index, (toes, legs) in enumerate(self.graph.open_forks([before, joining, after, leaving])):
            legs.sort(key=lambda leg: (leg in (joining, leaving)) != (side == "left"))
            self.graph.fork(lettered(_names(crossing), index), toes, legs, bool(side))

    def sides(self, positions: Iterable[Element]) -> Sides:
        """How a route's <switchAndPosition> elements lay the simple turnouts."""
        sides = {}
        for each in positions:
            if turnout := self.turnouts.get(each.get("switchRef")):
                points, words = turnout
                if side := words.get(each.get("switchPosition")):
                    sides[points] = side
        return sides


def _names(element: Element) -> Names:
    return names_of(element.get("name"), element.get("code"), element.get("id"), element.tag)


def _by_orientation(element: Element) -> tuple[list[Element], list[Element]]:
    found: dict[str, list[Element]] = {"incoming": [], "outgoing": []}
    for each in element.iter("connection"):
        if each.get("orientation") not in found:
            raise Unreadable("bad_word", where=describe(each), what="orientation", words=", ".join(found))
        found[each.get("orientation")].append(each)
    return found["incoming"], found["outgoing"]


def _course(connection: Element) -> str:
    """The branch's side, if the file gives it. A straight branch lies opposite to the track's own curve."""
    if connection.get("course") in OTHER_SIDE:
        return str(connection.get("course"))
    return OTHER_SIDE.get(connection.getparent().get("trackContinueCourse"), "")


def _seen_from_the_toe(partners: dict[Element, Element]) -> bool | None:
    """Whether the course of an incoming branch is as a train facing the switch sees it. None if unclear.

    railML says that it is seen towards the track's end, but many files do otherwise. A loop comes back on
    the side that it left by, and a crossover arrives on the other, so those show what this file does.
    """

    def track(element: Element) -> Element:
        return next(element.iterancestors("track"))

    def is_branch(element: Element) -> bool:
        return bool(element.getparent().tag in ("switch", "crossing"))

    through: UnionFind[Element] = UnionFind()
    for one, other in partners.items():
        if not is_branch(one) and not is_branch(other):
            through.union(track(one), track(other))
    branches: dict[str, dict[Element, Element]] = {"outgoing": {}, "incoming": {}}
    for one, other in partners.items():
        if is_branch(one) and not is_branch(other) and _course(one) and one.get("orientation") in branches:
            branches[one.get("orientation")][through[track(other)]] = one
    votes: Counter[bool] = Counter()
    for between, leaving in branches["outgoing"].items():
        if (joining := branches["incoming"].get(between)) is not None:
            is_loop = through[track(leaving)] is through[track(joining)]
            votes[is_loop != (_course(leaving) == _course(joining))] += 1
    return next((answer for answer in votes if votes[answer] > 2 * votes[not answer]), None)
