"""An export imports back to the same network, and its text stays text."""

import csv
import io
import zipfile
from dataclasses import replace
from decimal import Decimal
from functools import partial

import openpyxl
import pytest

from stations import export
from stations.dataset import LineRow, StationRow, TransitionRow
from stations.reading import read_network
from stations.safe_cells import csv_bytes
from stations.tables import TABLES
from tests.stations.networks import folder

FORMULAS = ["=1+1", "+45 12", "-2", "@SUM(A1)", '="01"', "'=x", "=cmd|' /C calc'!A0"]
AWKWARD = ["007", "1-2", "01-feb", "'01-feb", "1E+05", "#N/A", "1.10", "-", 'a "b" ;c,', "'t", "<&>", "TRUE"]
EXPORTS = [export.workbook, export.csv_zip, partial(export.csv_zip, danish=True)]


@pytest.fixture
def awkward(clean):
    return replace(
        clean,
        lines=(*clean.lines, *(LineRow(text, text) for text in FORMULAS + AWKWARD)),
        stations=(*clean.stations, StationRow("FAR", "Far", "81", 400_000, -500, 1_400_000)),
        intervals=(replace(clean.intervals[0], la_limit=30, track_use="two_way"), *clean.intervals[1:]),
        route_intervals=(replace(clean.route_intervals[0], km_jump=True), *clean.route_intervals[1:]),
        points=tuple(replace(row, drives=2, ratio="1:7.5") for row in clean.points),
        gradients=tuple(replace(row, permille=Decimal("-12.345678")) for row in clean.gradients),
        transitions=(TransitionRow("T", "81", "", 1000, 500, 1500),),
    )


@pytest.mark.parametrize("write", EXPORTS, ids=["workbook", "csv", "danish"])
def test_round_trip(write, awkward, read_file):
    for dataset in (awkward, read_network(folder("junction"))):
        reading = read_file(write(dataset))
        assert reading.errors == ()
        assert reading.dataset == dataset


def test_no_cell_of_a_workbook_is_a_formula(awkward):
    sheet = openpyxl.load_workbook(io.BytesIO(export.workbook(awkward)))["lines"]
    assert {cell.data_type for row in sheet for cell in row} == {"s"}
    assert [cell.value for cell in sheet["B"]][2 : 2 + len(FORMULAS)] == FORMULAS


def test_no_text_in_csv_begins_like_a_formula(awkward):
    with zipfile.ZipFile(io.BytesIO(export.csv_zip(awkward))) as archive:
        rows = list(csv.reader(archive.read("lines.csv").decode("utf-8-sig").splitlines()))
        assert b",-12.345678" in archive.read("gradients.csv")
    assert [row[1] for row in rows[2 : 2 + len(FORMULAS)]] == [f"'{text}" for text in FORMULAS]


def test_safe_csv_guards_text_and_leaves_numbers():
    assert csv_bytes([["-1", -1, None, " =x", "ø"]], separator=";") == "\ufeff'-1;-1;;' =x;ø\r\n".encode()


def test_the_template_explains_each_column_and_can_be_filled_in(data, clean, read_file):
    book = openpyxl.load_workbook(io.BytesIO(export.template()))
    for name, table in TABLES.items():
        for cell, column in zip(book[name][1], table.columns, strict=True):
            assert cell.value == column.name
            assert str(column.note) in cell.comment.text
        for row in data.get(name, [])[1:]:
            book[name].append(row)
    assert book["points"].column_dimensions["A"].number_format == "@"
    assert read_file(book).dataset == clean
