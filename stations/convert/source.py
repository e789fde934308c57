"""What the readers share: numbers and names as a file gives them, and railML's elements."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from decimal import ROUND_HALF_UP, Decimal
from typing import TypeVar

from django.utils.functional import lazy
from django.utils.translation import pgettext

from stations.convert.graph import Edge, Graph, Names
from stations.formats.sheets import Unreadable
from stations.formats.xml_text import Element, elements
from stations.values import FARTHEST_KM, STEEPEST_PERMILLE

NUMBER = re.compile(r"[+-]?(?:[0-9]{1,30}\.?[0-9]{0,60}|\.[0-9]{1,60})(?:[Ee][+-]?[0-9]{1,3})?")
FARTHEST = FARTHEST_KM * 1000
BEYOND_THE_END = 2
"""Metres that rounding can put a thing outside its track."""

Found = TypeVar("Found")


def number(text: str, where: str, what: str, largest: int = FARTHEST) -> Decimal:
    if not NUMBER.fullmatch(text.strip()) or abs(Decimal(text)) >= largest:
        raise Unreadable("bad_number", where=where, what=what, given=text, limit=largest)
    return Decimal(text)


def permille(text: str, where: str, what: str) -> Decimal:
    return round(number(text, where, what, STEEPEST_PERMILLE), 6)


def metres(value: Decimal) -> int:
    return int(value.to_integral_value(ROUND_HALF_UP))


def within(place: int, length: int, where: str) -> int:
    if not -BEYOND_THE_END <= place <= length + BEYOND_THE_END:
        raise Unreadable("outside_track", where=where, place=place, length=length)
    return min(max(place, 0), length)


@contextmanager
def unless_outside(graph: Graph, name: str) -> Iterator[None]:
    """A signal or detector beyond its track's end is left out and listed. That loses no way."""
    try:
        yield
    except Unreadable as error:
        if error.code != "outside_track":
            raise
        graph.notes["beyond_the_end"].append(name)


def on_edge(edge: Edge, place: Decimal, where: str) -> tuple[Edge, int]:
    return edge, within(metres(place), edge.length, where)


def look_up(known: Mapping[str, Found], name: str, where: str) -> Found:
    if name not in known:
        raise Unreadable("unknown_reference", where=where, name=name)
    return known[name]


def by_id(things: Iterable[tuple[str, Found]]) -> dict[str, Found]:
    found: dict[str, Found] = {}
    for name, thing in things:
        if name in found:
            raise Unreadable("id_twice", name=name)
        found[name] = thing
    return found


def names_of(*names: str | None) -> Names:
    """Those that are given. The last one is what a thing is called if the file gives none."""
    given = tuple(name for name in names[:-1] if name and name.strip())
    return given or (names[-1] or "?",)


def read_xml(data: bytes) -> Element:
    """The root, with no namespace on any element: each railML version has its own."""
    for element in elements(data):
        name = element.tag.rpartition("}")[2]
        if ":" not in name:  # An undeclared prefix, which the parser refuses at the end.
            element.tag = name
    return element


def _describe(element: Element) -> str:
    named = f' id="{element.get("id")}"' if element.get("id") else ""
    line = pgettext("in a file", "line %(number)s") % {"number": element.sourceline}
    return f"<{element.tag}{named}> ({line})"


describe = lazy(_describe, str)
"""Where an element is. It is put into words only if an error needs it."""


def attribute(element: Element, name: str) -> str:
    if not (text := element.get(name, "").strip()):
        raise Unreadable("lacks", where=describe(element), what=name)
    return str(text)


def child(element: Element, path: str) -> Element:
    if (found := element.find(path)) is None:
        raise Unreadable("lacks", where=describe(element), what=f"<{path.rpartition('/')[2]}>")
    return found


def measure(element: Element, name: str) -> Decimal:
    return number(attribute(element, name), describe(element), name)


def unread_kinds(root: Element, read: Collection[str]) -> Counter[str]:
    """The things with an id that are of no kind in `read`. Their parts are not counted as well."""
    kinds: Counter[str] = Counter()
    waiting = list(root)
    while waiting:
        element = waiting.pop()
        if element.get("id") and element.tag not in read:
            kinds[element.tag] += 1
        else:
            waiting.extend(element)
    return kinds
