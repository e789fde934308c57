"""An .ods workbook as its user sees it, by the same rules as `workbook.py`."""

import io
import math
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field

from stations import limits
from stations.formats.sheets import Budget, Cell, Held, Number, Sheet, Unreadable, Unusable, Verbatim, put
from stations.formats.xml_text import NESTING, Element, elements
from stations.names import tidy

OFFICE, TABLE, TEXT, STYLE, NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)
LIBREOFFICE_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
MOST_ELEMENTS = 3 * limits.CELLS
SPACES = {f"{TEXT}s": " ", f"{TEXT}tab": "\t", f"{TEXT}line-break": "\n"}
TIME = re.compile(r"PT(\d+)H(\d\d)M(\d\d)(?:\.\d+)?S")


def read_ods(data: bytes, budget: Budget) -> list[Sheet]:
    reader = _Reader(budget)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            budget.unpack(sum(member.file_size for member in archive.infolist()))
            if "META-INF/manifest.xml" in names and b"encryption-data" in archive.read(
                "META-INF/manifest.xml"
            ):
                raise Unreadable("locked_ods")
            if "styles.xml" in names:
                reader.read(archive.read("styles.xml"))
            content = archive.read("content.xml")
        budget.expected_rows += content.count(b"</table:table-row>")
        reader.read(content)
    except Unreadable:
        raise
    except Exception as error:  # A damaged file fails in zip or in a number, with errors of every class.
        raise Unreadable("damaged") from error
    return reader.sheets


@dataclass(frozen=True)
class _Look:
    """What a style does to a cell. `digits` is the least that a whole number is shown with."""

    struck: bool = False
    is_text: bool = False
    is_truth: bool = False
    has_exponent: bool = False
    digits: int = 0


@dataclass
class _Table:
    """The sheet being read. `merged` has, by column, a cell and the last row that it reaches down to."""

    rows: list[tuple[int, list[Cell]]] = field(default_factory=list)
    hidden: list[int] = field(default_factory=list)
    column_styles: list[str] = field(default_factory=list)
    merged: dict[int, tuple[Cell, int]] = field(default_factory=dict)
    number: int = 0


class _Reader:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.sheets: list[Sheet] = []
        self.table = _Table()
        self.styles: dict[str, Element] = {}
        self.formats: dict[str, Element] = {}
        self.looks: dict[str, _Look] = {}

    def read(self, xml: bytes) -> None:
        held = Held()
        for element in elements(xml, MOST_ELEMENTS):
            held.take(1)
            tag, table = element.tag, self.table
            if tag == f"{TABLE}table-row":
                self._row(element)
                held.let_go(element)
                element.clear()
            elif tag == f"{TABLE}table-column":
                count = min(
                    _count(element, "number-columns-repeated"), limits.COLUMNS - len(table.column_styles)
                )
                table.column_styles += [element.get(f"{TABLE}default-cell-style-name", "")] * count
            elif tag == f"{TABLE}table":
                # A chart or a link to another file keeps a table of its own, which is no sheet.
                if element.getparent().tag == f"{OFFICE}spreadsheet":
                    self.sheets.append(
                        Sheet(element.get(f"{TABLE}name", ""), table.rows, "", tuple(table.hidden))
                    )
                self.table = _Table()
                element.clear()
            elif tag == f"{STYLE}style":
                self.styles[element.get(f"{STYLE}name")] = element
            elif tag.startswith(NUMBER) and tag.endswith("-style"):
                self.formats[element.get(f"{STYLE}name")] = element

    def _row(self, row: Element) -> None:
        """Empty rows and cells are only counted: a sheet ends with a million of them, written as one."""
        table = self.table
        first, count = table.number + 1, _count(row, "number-rows-repeated")
        table.number += count
        own: list[Cell] = []
        for columns, element in _placed(row):
            style = element.get(f"{TABLE}style-name") or row.get(f"{TABLE}default-cell-style-name")
            for index in columns:
                inherited = table.column_styles[index] if index < len(table.column_styles) else ""
                cell = _cell(element, self._look(style or inherited))
                if cell == "":
                    break
                if index >= limits.COLUMNS:
                    raise Unreadable("too_many_columns", first, limit=limits.COLUMNS)
                put(own, index, cell)
                if (span := _count(element, "number-rows-spanned")) > 1:
                    table.merged[index] = (cell, first + span - 1)
        for number in range(first, first + count) if own else ():
            cells = list(own)
            for index, (cell, last) in table.merged.items():
                if number <= last:
                    put(cells, index, cell)
            self.budget.add_row(len(cells))
            table.rows.append((number, cells))
            if row.get(f"{TABLE}visibility") in ("collapse", "filter"):
                table.hidden.append(number)

    def _look(self, name: str) -> _Look:
        if name not in self.looks:
            lineage: list[Element] = []
            style = self.styles.get(name)
            while style is not None and len(lineage) < NESTING:
                lineage.append(style)
                style = self.styles.get(style.get(f"{STYLE}parent-style-name"))
            texts = [each for style in lineage for each in style.iterfind(f"{STYLE}text-properties")]
            lines = [each.get(f"{STYLE}text-line-through-style") for each in texts]
            shown_as = next(filter(None, (style.get(f"{STYLE}data-style-name") for style in lineage)), "")
            self.looks[name] = _look(next(filter(None, lines), "none") != "none", self.formats.get(shown_as))
        return self.looks[name]


def _look(struck: bool, shown_as: Element | None) -> _Look:
    if shown_as is None:
        return _Look(struck)
    digits = 0
    if len(shown_as) == 1 and shown_as[0].get(f"{NUMBER}decimal-places") == "0":
        digits = min(int(shown_as[0].get(f"{NUMBER}min-integer-digits", "0")), limits.ID_LENGTH)
    has_exponent = shown_as.find(f"{NUMBER}scientific-number") is not None
    kind = shown_as.tag.removeprefix(NUMBER)
    return _Look(struck, kind == "text-style", kind == "boolean-style", has_exponent, digits)


def _count(element: Element, name: str) -> int:
    count = int(element.get(f"{TABLE}{name}", "1"))
    if count < 1:
        raise Unreadable("damaged")
    return count


def _placed(row: Element) -> Iterator[tuple[range, Element]]:
    """Each cell with the columns that it fills. What a merged cell covers is not seen, and not read."""
    index = 0
    for element in row.iterchildren(f"{TABLE}table-cell", f"{TABLE}covered-table-cell"):
        count = _count(element, "number-columns-repeated")
        if element.tag == f"{TABLE}table-cell":
            yield range(index, index + count), element
        index += count


def _cell(element: Element, look: _Look) -> Cell:
    kind, formula = element.get(f"{OFFICE}value-type"), element.get(f"{TABLE}formula")
    paragraphs = element.findall(f"{TEXT}p")
    text = "\n".join(map(_text, paragraphs))
    if element.get(LIBREOFFICE_TYPE) == "error":
        return Unusable("error_value", text)
    if formula and not kind and not paragraphs:
        return Unusable("formula_without_value", f"={formula.partition('=')[2]}")
    if kind in (None, "string", "void"):
        text = element.get(f"{OFFICE}string-value") or text
        if not tidy(text):
            return ""
    if look.struck:
        return Unusable("struck_through", text)
    if kind == "boolean":
        return str(element.get(f"{OFFICE}boolean-value")).upper()
    if kind == "date":
        return Unusable("became_date", element.get(f"{OFFICE}date-value", text).removesuffix("T00:00:00"))
    if kind == "time":
        found = TIME.fullmatch(element.get(f"{OFFICE}time-value", ""))
        return Unusable("became_date", ":".join(found.groups()) if found else text)
    if kind in ("float", "currency", "percentage"):
        return _number(element, look, f"={formula.partition('=')[2]}" if formula else "")
    return Verbatim(text) if look.is_text else text


def _number(element: Element, look: _Look, formula: str) -> Cell:
    if formula and element.get(f"{OFFICE}value") is None:
        return Unusable("formula_without_value", formula)
    value = float(element.get(f"{OFFICE}value"))
    if look.is_truth or formula in ("=TRUE()", "=FALSE()"):
        return str(bool(value)).upper()
    if not math.isfinite(value):
        return Unusable("error_value", str(value))
    if element.get(f"{OFFICE}value-type") == "percentage":
        return Unusable("percentage", f"{value * 100:g}%")
    return Unusable("became_exponent", f"{value:.2E}") if look.has_exponent else Number(value, look.digits)


def _text(element: Element) -> str:
    """A run of spaces counts as one, as it does in every column."""
    if element.tag in SPACES:
        return SPACES[element.tag]
    if element.tag == f"{OFFICE}annotation":
        return ""
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
