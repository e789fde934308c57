"""Writing cells so that text stays text in a spreadsheet. Every export uses these."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def csv_cell(value: object) -> str:
    """Text that a spreadsheet would run gets an apostrophe in front. Pass numbers as numbers."""
    if value is None:
        return ""
    return f"'{value}" if isinstance(value, str) and FORMULA.match(value) else str(value)


def csv_bytes(rows: Iterable[Iterable[object]], *, separator: str = ",") -> bytes:
    """A CSV file of safe cells, with the mark that makes Excel read it as UTF-8."""
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(map(csv_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def workbook_cell(sheet: Any, value: Any) -> Any:
    """A cell for `sheet.append` in openpyxl. Text is never a formula, not even after it is edited."""
    from openpyxl.cell import WriteOnlyCell

    if not isinstance(value, str):
        return WriteOnlyCell(sheet, value)
    cell = WriteOnlyCell(sheet, NOT_IN_XML.sub("\ufffd", value))
    cell.data_type = "s"
    cell.number_format = "@"
    if FORMULA.match(value):
        cell.quotePrefix = True
    return cell
