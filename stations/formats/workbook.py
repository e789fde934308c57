"""An .xlsx workbook as its user sees it.

openpyxl's streaming interface gives either formulas or their values, and no merged cells or hidden rows.
Each of those can hide a wrong value, so this drives its sheet parser directly, in one pass.
"""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from datetime import datetime, time, timedelta
from typing import Any, cast

from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from stations import limits
from stations.formats.sheets import (
    Budget,
    Cell,
    Number,
    Sheet,
    Unreadable,
    Unusable,
    Verbatim,
    put,
    too_many_rows,
)
from stations.formats.workbook_parts import Book, Part
from stations.names import tidy

ESCAPED_SIGN = re.compile(r"_x(00[01][0-9A-F])_")


class _Parser(WorkSheetParser):
    """Marks formulas without a value. Programs that cannot calculate store none, or 0 and a reminder."""

    never_calculated = False

    def parse_row(self, row: Any) -> Any:
        cast(Part, self.source).held.let_go(row)
        return super().parse_row(row)

    def parse_cell(self, element: Any) -> Any:
        cell: Any = super().parse_cell(element)
        formula = element.find(FORMULA_TAG)
        if formula is not None:
            is_empty_text = element.get("t") == "str" and element.find(VALUE_TAG) is not None
            if (cell["value"] is None and not is_empty_text) or (
                self.never_calculated and cell["value"] == 0
            ):
                cell["value"] = Unusable("formula_without_value", f"={formula.text or ''}")
        return cell


def read_workbook(data: bytes, budget: Budget) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About features that openpyxl would drop on saving.
            budget.unpack(sum(member.file_size for member in archive.infolist()))
            budget.expected_rows += _count_rows(archive)
            book = Book(data)
            stale = re.search(rb'fullCalcOnLoad="(1|true)"', book.archive.read("xl/workbook.xml"))
            styles = _styles(book.wb)
            return [
                _sheet(book, part, title, styles, bool(stale), budget)
                for part, title in book.titles().items()
            ]
    except Unreadable:
        raise
    except Exception as error:  # A damaged file fails in zip, XML or openpyxl, with errors of every class.
        raise Unreadable("damaged") from error


def _count_rows(archive: zipfile.ZipFile) -> int:
    """Counting takes a fraction of the time that parsing does, so too many rows are refused quickly."""
    rows = 0
    for name in archive.namelist():
        if name.startswith("xl/worksheets/"):
            with archive.open(name) as part:
                while chunk := part.read(limits.MEGABYTE):
                    rows += chunk.count(b"</row>")
                    if rows > limits.ROWS:
                        raise too_many_rows()
    return rows


def _styles(book: Any) -> list[tuple[str, bool]]:
    """Each style's number format without its quoted text, and whether it strikes through."""
    styles = []
    for style in book._cell_styles:
        if style.numFmtId < BUILTIN_FORMATS_MAX_SIZE:
            shown_as = BUILTIN_FORMATS.get(style.numFmtId, "General")
        else:
            shown_as = book._number_formats[style.numFmtId - BUILTIN_FORMATS_MAX_SIZE]
        struck = style.fontId < len(book._fonts) and bool(book._fonts[style.fontId].strike)
        styles.append((re.sub(r'"[^"]*"|\\.|\[[^]]*]', " ", shown_as), struck))
    return styles


def _sheet(
    book: Book, part: str, title: str, styles: list[tuple[str, bool]], stale: bool, budget: Budget
) -> Sheet:
    rows: list[tuple[int, list[Cell]]] = []
    hidden = []
    workbook: Any = book.wb
    with book.archive.open(part) as source:
        parser: Any = _Parser(
            source,
            book.texts,
            data_only=True,
            epoch=workbook.epoch,
            date_formats=workbook._date_formats,
            timedelta_formats=workbook._timedelta_formats,
        )
        parser.never_calculated = stale
        for number, found in parser.parse():
            is_hidden = parser.row_dimensions.pop(str(number), {}).get("hidden") in ("1", "true")
            cells: list[Cell] = []
            for each in found:
                cell = _cell(each, styles)
                if cell == "":
                    continue
                if each["column"] > limits.COLUMNS:
                    raise Unreadable("too_many_columns", number, limit=limits.COLUMNS)
                put(cells, each["column"] - 1, cell)
            if cells:
                budget.add_row(len(cells))
                rows.append((number, cells))
                if is_hidden:
                    hidden.append(number)
    _fill_merged(rows, parser.merged_cells.mergeCell if parser.merged_cells else (), budget)
    return Sheet(title, rows, hidden_rows=tuple(hidden))


def _cell(found: dict[str, Any], styles: list[tuple[str, bool]]) -> Cell:
    value, style = found["value"], found["style_id"] or 0
    if value is None or (isinstance(value, str) and not tidy(value)):
        return ""
    shown_as, struck = styles[style] if style < len(styles) else ("General", False)
    if isinstance(value, Unusable):
        return value
    if struck:
        return Unusable("struck_through", str(value))
    if found["data_type"] == "e":
        return Unusable("error_value", str(value))
    if isinstance(value, str):
        value = ESCAPED_SIGN.sub(lambda sign: chr(int(sign[1], 16)), value)
        return Verbatim(value) if shown_as == "@" else value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        if "%" in shown_as:
            return Unusable("percentage", f"{value * 100:g}%")
        if "E+" in shown_as:
            return Unusable("became_exponent", f"{value:.2E}")
        return Number(float(value), len(shown_as) if set(shown_as) == {"0"} else 0)
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return Unusable("became_date", str(value).zfill(8) if isinstance(value, timedelta) else str(value))


def _fill_merged(rows: list[tuple[int, list[Cell]]], ranges: Any, budget: Budget) -> None:
    """A value merged down over several rows is stored only in the first, but is meant for all."""
    numbers = [number for number, _cells in rows]
    for merged in ranges:
        first, last = bisect_left(numbers, merged.min_row), bisect_right(numbers, merged.max_row)
        index = merged.min_col - 1
        if first < last and numbers[first] == merged.min_row and index < len(rows[first][1]):
            budget.add_cells(last - first)
            for _number, cells in rows[first + 1 : last]:
                put(cells, index, rows[first][1][index])
