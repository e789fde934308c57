"""A sheet of cells, whichever kind of file it came from."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from stations import limits


class Verbatim(str):
    """Text that is marked as text, so a spreadsheet cannot have changed it."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Number:
    """A workbook's number. `digits` is the least that its format shows: 2 shows 1 as 01."""

    value: float
    digits: int = 0

    def __str__(self) -> str:
        return f"{self.value:.15g}"


@dataclass(frozen=True, slots=True)
class Unusable:
    """A cell that no column can take. `code` names the problem."""

    code: str
    shown: str

    def __str__(self) -> str:
        return self.shown


Cell = str | Number | Unusable

MONTH = "(?:jan|feb|mar|apr|maj|may|jun|jul|aug|sep|okt|oct|nov|dec)"
# How Excel writes a date or time to CSV. It pads with zeros, so 10-1-2000 is still an id.
DATE = re.compile(
    rf"\d\d?[-./ ]+{MONTH}\.?(?:[-./ ]+\d{{2,4}})?|{MONTH}[-./ ]+\d\d(?:\d\d)?"
    r"|(?:0[1-9][-./](?:0[1-9]|1[0-2])|[1-3]\d[-./]0[1-9])[-./](?:19|20)\d\d(?: [\d:.]+)?"
    r"|\d\d?/\d\d?/(?:19|20)\d\d|(?:19|20)\d\d-[01]\d-[0-3]\d(?:[ T][\d:]+)?|\d\d:\d\d:\d\d",
    re.IGNORECASE,
)
EXPONENT = re.compile(r"\d(?:[.,]\d+)?E\+\d\d+")
THOUSANDS = re.compile(r"[1-9][., ][0-9]{3}")
ERROR_VALUE = re.compile(r"#{3,}|#(?:I/T|N/A|[A-ZÆØÅ/0]+[!?])")


def looks_converted(text: str) -> bool:
    return any(form.fullmatch(text) for form in (DATE, EXPONENT, THOUSANDS, ERROR_VALUE))


def put(cells: list[Cell], index: int, cell: Cell) -> None:
    cells.extend([""] * (index + 1 - len(cells)))
    cells[index] = cell


@dataclass
class Sheet:
    """The rows that hold anything, each with its number. `separator` is empty unless it is CSV."""

    name: str
    rows: list[tuple[int, list[Cell]]]
    separator: str = ""
    hidden_rows: tuple[int, ...] = ()


class Unreadable(Exception):
    """A file or a cell cannot be read. `code` names the problem, and `details` fill its message."""

    def __init__(self, code: str, row: int | None = None, **details: Any) -> None:
        super().__init__(code)
        self.code, self.row, self.details = code, row, details


class TooLarge(Unreadable):
    """A limit on the whole network is passed, so reading stops."""


@dataclass
class Budget:
    """What has been read so far, over all files. `on_row` is called for each row."""

    on_row: Callable[["Budget"], None] | None = None
    expected_rows: int = 0
    unpacked: int = 0
    rows: int = 0
    cells: int = 0
    empty_rows: int = 0

    def unpack(self, size: int) -> None:
        self.unpacked += size
        if self.unpacked > limits.UNPACKED_BYTES:
            raise TooLarge("unpacked_too_large", limit=limits.UNPACKED_BYTES // limits.MEGABYTE)

    def add_row(self, cells: int) -> None:
        self.rows += 1
        self.add_cells(cells)
        if self.on_row:
            self.on_row(self)

    def add_empty_row(self) -> None:
        self.empty_rows += 1
        if self.empty_rows > limits.EMPTY_ROWS:
            raise too_many_rows()

    def add_cells(self, cells: int) -> None:
        self.cells += cells
        if self.rows > limits.ROWS or self.cells > limits.CELLS:
            raise too_many_rows()


def too_many_rows() -> TooLarge:
    return TooLarge("too_many_rows", rows=limits.ROWS, cells=limits.CELLS)


@dataclass
class Held:
    """What a workbook's XML has put in memory. Only entries, which are rows and shared texts, are let go."""

    elements: int = 0
    size: int = 0
    entries: int = 0

    def take(self, elements: int, size: int = 0) -> None:
        self.elements += elements
        self.size += size
        if self.elements > limits.ELEMENTS_AT_ONCE or self.size > limits.BYTES_AT_ONCE:
            raise TooLarge("too_much_besides_cells")

    def let_go(self, entry: Any) -> None:
        """Call it before clearing the entry. An empty element stays behind, so entries are counted too."""
        self.elements -= len(list(entry.iter()))
        self.entries, self.size = self.entries + 1, 0
        if self.entries > limits.ENTRIES_OF_A_PART:
            raise too_many_rows()
