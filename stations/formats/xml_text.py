"""XML with no DTD and so no entities, and within the"""

import io
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from lxml import etree

from stations.formats.sheets import TooLarge, Unreadable

ELEMENTS = 2_000_000
NESTING = 100
"""The limits for XML, and for JSON too."""

Element = Any
CAREFUL = {"resolve_entities": False, "no_network": True, "load_dtd": False, "huge_tree": False}


class _Prolog:
    """Stops the parser at a DTD, before it reads any of it, or else at the first element."""

    def doctype(self, *declared: str) -> None:
        raise Unreadable("has_dtd")

    def start(self, *element: Any) -> None:
        raise StopIteration

    def close(self) -> None:
        pass


def elements(data: bytes, most: int = ELEMENTS) -> Iterator[Element]:
    """Each element as it is closed, so the root comes last."""
    data = data.lstrip(b" \t\r\n") if b"\0" not in data[:4] else data
    depth = count = 0
    try:
        with suppress(StopIteration):
            etree.fromstring(data, etree.XMLParser(target=_Prolog(), **CAREFUL))
        for event, element in etree.iterparse(
            io.BytesIO(data), ("start", "end"), remove_comments=True, remove_pis=True, **CAREFUL
        ):
            if event == "end":
                depth -= 1
                yield element
                continue
            depth, count = depth + 1, count + 1
            if depth > NESTING:
                raise TooLarge("too_deep", limit=NESTING)
            if count > most:
                raise TooLarge("too_many_elements", limit=most)
    except etree.XMLSyntaxError as error:
        if "Excessive depth" in error.msg:  # The parser reads ahead, and may meet its own limit first.
            raise TooLarge("too_deep", limit=NESTING) from error
        raise Unreadable("not_well_formed", format="XML", reason=error.msg) from error
