"""What is ambiguous, damaged or too large is refused with its place and cause."""

import io
import zipfile
from datetime import date

import pytest
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.styles import Font

from stations import limits
from stations.formats.sheets import Unreadable
from stations.messages import MESSAGES
from stations.problems import NetworkRefused
from stations.reading import inspect_network, read_network
from stations.tables import TABLES
from stations.values import as_text, parse
from tests.stations.networks import as_workbook, folder, places, put, write_folder


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def with_part_changed(book, name, old, new):
    file = io.BytesIO()
    book.save(file)
    with zipfile.ZipFile(file) as archive:
        parts = {part: archive.read(part) for part in archive.namelist()}
    assert old in parts[name]
    return zipped(parts | {name: parts[name].replace(old, new)})


@pytest.mark.parametrize(
    ("table", "column", "value", "code"),
    [
        ("intervals", "to_km", "900", "could_be_metres"),
        ("intervals", "to_km", "900.000", "could_be_metres"),
        ("intervals", "to_km", "12.350,00", "could_be_metres"),
        ("intervals", "to_km", "900 m", "could_be_metres"),
        ("points", "km", "1340", "could_be_metres"),
        ("points", "km", "340", "could_be_metres"),
        ("gradients", "to_km", "2400.0", "could_be_metres"),
        ("route_intervals", "to_km", "900", "could_be_metres"),
        ("intervals", "to_km", "0+90", "not_a_km"),
        ("intervals", "to_km", "0.9004", "too_many_decimals"),
        ("intervals", "to_km", "=E2+0,5", "formula_without_value"),
        ("intervals", "to_km", "9,00E-01", "rounded_exponent"),
        ("intervals", "to_km", "0.400", "no_length"),
        ("intervals", "isolation", "01-feb", "became_date"),
        ("intervals", "isolation", "10-01-2000", "became_date"),
        ("intervals", "isolation", "1,00E+05", "became_exponent"),
        ("intervals", "isolation", "1.000", "id_became_number"),
        ("intervals", "isolation", "#I/T", "error_value"),
        ("intervals", "isolation", "a\x1b[0m", "control_character"),
        ("intervals", "isolation", "x" * 65, "too_long"),
        ("intervals", "track", "", "empty"),
        ("intervals", "system", "HKT?", "not_a_choice"),
        ("intervals", "la_limit", "50", "not_a_choice"),
        ("relay_houses", "name", "RelÃ¦hus", "garbled"),
        ("gradients", "permille", "27-maj", "became_date"),
        ("gradients", "permille", "2,75%", "percentage"),
        ("gradients", "permille", "NaN", "not_a_number"),
        ("gradients", "permille", "275", "out_of_range"),
        ("gradients", "track", "01", "leading_zero"),
        ("braking", "metres", "1.000", "thousands_or_decimals"),
        ("braking", "metres", "110.5", "not_whole"),
        ("routes", "points", "01 02=left", "not_points"),
        ("routes", "points", "01=left 01=right", "points_twice"),
        ("routes", "points", "1=left", "leading_zero"),
        ("points", "ratio", "0,111", "not_a_ratio"),
    ],
)
def test_one_bad_cell_gives_one_error(table, column, value, code, data, read):
    reading = read(put(data, table, 2, **{column: value}))
    assert reading.dataset is None
    assert places(reading.errors) == [(code, table, 2, column)]


def test_all_errors_come_at_once_with_the_rows_that_the_user_sees(data, tmp_path):
    put(data, "intervals", 3, system="ATC", from_km="x")
    put(data, "relay_groups", 13, relay_house="Z")
    put(data, "gradients", 3, to_km="")
    data["gradients"][0][-1] = "permile"
    data["intervals"][:0] = [["Two\nlines"], []]
    with pytest.raises(NetworkRefused) as refusal:
        read_network(write_folder(tmp_path, data))
    assert places(refusal.value.problems) == [
        ("unknown_id", "relay_groups", 13, "relay_house"),
        ("not_a_km", "intervals", 5, "from_km"),
        ("not_a_choice", "intervals", 5, "system"),
        ("missing_column", "gradients", 1, "permille"),
        ("empty", "gradients", 3, "to_km"),
    ]
    assert str(refusal.value).splitlines()[2] == (
        'intervals, row 5, column system, value "ATC": This value is not allowed here. '
        "Use one of: HKT, TOGSTOP, CBTC."
    )


def test_errors_are_translated(data, read):
    with translation.override("da"):
        assert str(read(put(data, "lines", 2, name="")).errors[0]).startswith("lines, række 2, kolonne name")


def test_a_network_wholly_in_metres_is_refused(data, read):
    for rows in data.values():
        for index in [index for index, name in enumerate(rows[0]) if name.endswith("km")]:
            for row in rows[1:]:
                row[index] = str(int(row[index].replace(".", "")))
    assert {problem.code for problem in read(data).errors} == {"could_be_metres"}


@pytest.mark.parametrize(
    ("value", "style", "code"),
    [
        (date(2026, 2, 1), {}, "became_date"),
        (1.1, {}, "id_became_number"),
        ("=A1", {}, "formula_without_value"),
        ("#REF!", {}, "error_value"),
        (0.3, {"number_format": "0%"}, "percentage"),
        (100000, {"number_format": "0.00E+00"}, "became_exponent"),
        ("1000", {"font": Font(strike=True)}, "struck_through"),
    ],
)
def test_what_excel_does_to_an_id(value, style, code, data, read_file):
    book = as_workbook(data)
    book["intervals"]["B2"] = value
    for name, setting in style.items():
        setattr(book["intervals"]["B2"], name, setting)
    assert places(read_file(book).errors) == [(code, "intervals", 2, "isolation")]


@pytest.mark.parametrize(("stored", "permille"), [(b"-12.5", -12.5), (b"0", None)])
def test_a_formula_counts_only_if_it_was_calculated(stored, permille, data, read_file):
    book = as_workbook(put(data, "gradients", 2, permille="=-25/2"))
    part = f"xl/worksheets/sheet{book.sheetnames.index('gradients') + 1}.xml"
    reading = read_file(with_part_changed(book, part, b"</f><v></v>", b"</f><v>%s</v>" % stored))
    assert (reading.dataset and reading.dataset.gradients[0].permille) == permille
    assert [problem.code for problem in reading.errors] == ([] if permille else ["formula_without_value"])


@pytest.mark.parametrize(
    ("content", "code", "row"),
    [
        (b"line,track,from_km,to_km,permille\n81,1,0.4,2.4,27,5\n", "too_many_cells", 2),
        (b"line,track,from_km,to_km,permille,note\n81,1,0.4,2.4,27,5,\n", "too_many_cells", 2),
        (b'line,track,from_km,to_km,permille\n81,"1,0.4,2.4,0\n81,2,0.4,2.4,0\n', "broken_quotes", 2),
        (b"81,1,0.4,2.4,-30\nline,track,from_km,to_km,permille\n", "row_above_header", 1),
        (b"line,track,from_km,to_km,faldtal\n81,1,0.4,2.4,30\n", "fall_for_gradient", 1),
        (b"line,track,from_km,to_km,permille (%)\n81,1,0.4,2.4,3\n", "missing_column", 1),
        (b"line,track,from (m),to_km,permille\n81,1,0,2.4,3\n", "missing_column", 1),
        (b"line,track,spor,from_km,to_km,permille\n", "column_twice", 1),
        (b"81,1,0.4,2.4,0\n", "no_header", 1),
        ("line,note\n81,Køge\n".encode("cp850"), "unknown_encoding", 2),
        ("line,note\n81,Køge\n".encode() + "82,Køge\n".encode("cp1252"), "unknown_encoding", 3),
        (b"%PDF-1.7", "not_text", None),
        (b"", "empty_file", None),
        (b"a," * 300, "too_many_columns", 1),
        (b"a" * (limits.LINE_LENGTH + 1), "line_too_long", 1),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_would_be_misread(content, code, row, data, tmp_path):
    (write_folder(tmp_path, data) / "gradients.csv").write_bytes(content)
    assert [each[:3] for each in places(inspect_network(tmp_path).errors)] == [(code, "gradients", row)]


def test_no_table_is_lost_or_chosen_silently(data, read):
    data["profil 2024"] = data.pop("gradients")
    data["togveje"] = data["routes"]
    data["lines"] = data["lines"][:1]
    del data["relay_houses"]
    assert [each[:2] for each in places(read(data).errors)] == [
        ("empty_table", "lines"),
        ("missing_table", "relay_houses"),
        ("table_twice", "routes"),
        ("misnamed_table", "gradients"),
    ]


def locked_zip():
    content = bytearray(zipped({"lines.csv": "x"}))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    return bytes(content)


@pytest.mark.parametrize(
    ("make", "code"),
    [
        (lambda: b"%PDF-1.7", "wrong_type"),
        (lambda: zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "wrong_type"),
        (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "locked_or_old"),
        (locked_zip, "locked_zip"),
        (lambda: zipped({"lines.csv": "x"})[:-10], "damaged"),
        (lambda: zipped({"xl/workbook.xml": "<"}), "damaged"),
        (lambda: zipped({"photo.jpg": "x"}), "no_tables"),
        (lambda: zipped({f"{number}.csv": "" for number in range(limits.FILES + 1)}), "too_many_files"),
        (lambda: bytes(limits.FILE_BYTES + 1), "file_too_large"),
        (lambda: zipped({"xl/workbook.xml": "", "xl/worksheets/a": "</row>" * 600_000}), "too_many_rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_a_network(make, code, read_file):
    assert [problem.code for problem in read_file(make()).errors] == [code]


@pytest.mark.parametrize(
    ("limit", "code"),
    [("UNPACKED_BYTES", "unpacked_too_large"), ("ROWS", "too_many_rows"), ("CELLS", "too_many_rows")],
)
def test_limits_count_over_all_files(limit, code, read_file, monkeypatch):
    monkeypatch.setattr(limits, limit, 250)
    content = zipped({path.name: path.read_bytes() for path in folder().iterdir()})
    assert [problem.code for problem in read_file(content).errors] == [code]


def test_a_missing_path(tmp_path):
    assert inspect_network(tmp_path / "nowhere").errors[0].code == "not_found"


def test_a_flood_of_one_error_is_counted(data, read):
    data["lines"] += [[f"L{number}", ""] for number in range(limits.PROBLEMS_OF_A_KIND + 7)]
    errors = read(data).errors
    assert len(errors) == limits.PROBLEMS_OF_A_KIND + 1
    assert "7 more" in errors[-1].message


@settings(max_examples=150)
@given(st.text("0123456789.,+-−:= eEkmleft", max_size=12) | st.text(max_size=8))
def test_any_text_is_refused_or_has_a_clean_form_that_reads_the_same(text):
    for column in (column for table in TABLES.values() for column in table.columns):
        try:
            value = parse(column, text)
        except Unreadable as error:
            assert all(part % error.details for part in MESSAGES[error.code])
        else:
            assert parse(column, as_text(column, value)) == value
