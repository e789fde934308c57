"""Sample networks, and copies of them with cells changed."""

import csv
import io
import re
from pathlib import Path

import openpyxl

CASES = Path(__file__).parents[1] / "cases"
NAMES = ["bilag1", "corners", "junction", "straight"]
NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?")


def folder(name="bilag1"):
    return CASES / name / "network"


def tables(name="bilag1"):
    return {
        file.stem: list(csv.reader(file.read_text("utf-8").splitlines()))
        for file in sorted(folder(name).glob("*.csv"))
    }


def put(data, table, row, **cells):
    """Change cells of the row that a spreadsheet numbers `row`. A new column is added."""
    rows = data[table]
    for column, value in cells.items():
        if column not in rows[0]:
            for index, each in enumerate(rows):
                each.append("" if index else column)
        rows[row - 1][rows[0].index(column)] = value
    return data


def write_folder(path, data, *, encoding="utf-8", separator=",", line_end="\n", first_line=""):
    path.mkdir(parents=True, exist_ok=True)
    for name, rows in data.items():
        text = io.StringIO()
        csv.writer(text, delimiter=separator, lineterminator=line_end).writerows(rows)
        (path / f"{name}.csv").write_bytes((first_line + text.getvalue()).encode(encoding))
    return path


def as_workbook(data):
    """As Excel holds typed cells: what looks like a number is one, unless it has a leading zero."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in data.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([float(cell) if NUMBER.fullmatch(cell) else cell or None for cell in row])
    return book


def places(problems):
    return [(problem.code, problem.table, problem.row, problem.column) for problem in problems]
