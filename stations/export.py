"""A network as a workbook or as CSV files, each of which imports back to the same network."""

import csv
import io
import zipfile
from dataclasses import replace
from decimal import Decimal
from typing import Any

from stations.columns import Column, Table
from stations.dataset import Dataset
from stations.example import EXAMPLE, EXAMPLE_PREFIX
from stations.formats.sheets import looks_converted
from stations.safe_cells import csv_cell, workbook_cell
from stations.tables import FIELD_AND_SHELF, TABLES
from stations.values import as_text, row_text

WORKBOOK_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
NUMBER_FORMATS = {"km": "0.000", "whole": "0", "decimal": "General"}
LAST_ROW = 1_048_576
EXAMPLE_COLOUR = "E0A000"


def template() -> bytes:
    """Empty tables, and after them a worked example. Text columns are formatted as text, so Excel leaves 01
    and 1-2 alone."""
    book = _book(Dataset((), (), (), (), (), (), ()))
    for name, (header, *rows) in EXAMPLE.items():
        known = {
            **TABLES["relay_groups"].by_name,
            FIELD_AND_SHELF.name: FIELD_AND_SHELF,
            **TABLES[name].by_name,
        }
        sheet = book.create_sheet(EXAMPLE_PREFIX + name)
        sheet.sheet_properties.tabColor = EXAMPLE_COLOUR
        _start_sheet(sheet, replace(TABLES[name], columns=tuple(known[heading] for heading in header)))
        for row in rows:
            sheet.append([workbook_cell(sheet, text) if text else None for text in row])
    return _saved(book)


def workbook(dataset: Dataset) -> bytes:
    return _saved(_book(dataset))


def _book(dataset: Dataset) -> Any:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    # There are no formulas here, and the mark would cast doubt on those that a user adds.
    book.calculation.fullCalcOnLoad = False
    for name, table in TABLES.items():
        sheet = book.create_sheet(name)
        _start_sheet(sheet, table)
        for row in getattr(dataset, name):
            sheet.append([_cell(sheet, column, getattr(row, column.attribute)) for column in table.columns])
    return book


def _saved(book: Any) -> bytes:
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _start_sheet(sheet: Any, table: Table) -> None:
    from openpyxl.comments import Comment
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    sheet.freeze_panes = "A2"
    header = []
    for index, column in enumerate(table.columns, 1):
        letter = get_column_letter(index)
        sheet.column_dimensions[letter].width = 30 if column.kind in ("name", "points") else 15
        sheet.column_dimensions[letter].number_format = NUMBER_FORMATS.get(column.kind, "@")
        if column.choices:
            choices = f'"{",".join(column.choices)}"'
            sheet.data_validations.append(
                DataValidation("list", choices, allow_blank=True, sqref=f"{letter}2:{letter}{LAST_ROW}")
            )
        cell = workbook_cell(sheet, column.name)
        cell.font = Font(bold=True)
        cell.comment = Comment(f"{column.label}\n{column.note}", "Laplan", height=120, width=320)
        header.append(cell)
    sheet.append(header)


def _cell(sheet: Any, column: Column, value: Any) -> Any:
    text = as_text(column, value)
    if not text:
        return None
    # As a number, a whole km such as 400.000 would lose the decimals that show it is not metres.
    if not column.is_number or (column.kind == "km" and value % 1000 == 0 and abs(value) >= 25_000):
        return workbook_cell(sheet, text)
    cell = workbook_cell(sheet, Decimal(text))
    cell.number_format = NUMBER_FORMATS[column.kind]
    return cell


def csv_zip(dataset: Dataset, *, danish: bool = False) -> bytes:
    """The clean form, or with `danish` the semicolons and decimal commas that Danish Excel opens."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, table in TABLES.items():
            text = io.StringIO()
            writer = csv.writer(text, delimiter=";" if danish else ",")
            writer.writerow(table.by_name)
            for row in getattr(dataset, name):
                cells = zip(table.columns, row_text(table.columns, row), strict=True)
                writer.writerow(_csv_text(column, cell, danish) for column, cell in cells)
            archive.writestr(f"{name}.csv", text.getvalue().encode("utf-8-sig"))
    return file.getvalue()


def _csv_text(column: Column, text: str, danish: bool) -> str:
    if column.is_number:
        return text.replace(".", ",") if danish else text
    return f"'{text}" if looks_converted(text.lstrip("'")) else csv_cell(text)
