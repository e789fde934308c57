""".ods workbooks, and the names that LibreOffice gives its CSV files."""

import io
import zipfile
from xml.sax.saxutils import escape

import pytest

from stations.formats.ods import read_ods
from stations.formats.sheets import Budget, Number, Unreadable, Unusable, Verbatim
from tests.stations.networks import NUMBER, places

SPACES = {name: name for name in ("office", "table", "text", "style")} | {"number": "datastyle"}
PREFIXES = " ".join(f'xmlns:{a}="urn:oasis:names:tc:opendocument:xmlns:{b}:1.0"' for a, b in SPACES.items())
STYLES = """
    <number:text-style style:name="N1"/>
    <number:number-style style:name="N2">
      <number:number number:decimal-places="0" number:min-integer-digits="2"/></number:number-style>
    <number:number-style style:name="N3"><number:scientific-number/></number:number-style>
    <number:boolean-style style:name="N4"/>
    <style:style style:name="text" style:data-style-name="N1"/>
    <style:style style:name="padded" style:data-style-name="N2"/>
    <style:style style:name="exponent" style:data-style-name="N3"/>
    <style:style style:name="truth" style:data-style-name="N4"/>
    <style:style style:name="old"><style:text-properties style:text-line-through-style="solid"/></style:style>
    <style:style style:name="struck" style:parent-style-name="old"/>"""


def ods(sheets, prolog="", manifest=""):
    tables = "".join(
        f'<table:table table:name="{name}">{rows}</table:table>' for name, rows in sheets.items()
    )
    content = f"""{prolog}<office:document-content {PREFIXES}
        xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0">
        <office:automatic-styles>{STYLES}</office:automatic-styles>
        <office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>
        </office:document-content>"""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", manifest)
        archive.writestr("content.xml", content)
    return file.getvalue()


def cell(text="", more=""):
    return f"<table:table-cell {more}>{text and f'<text:p>{text}</text:p>'}</table:table-cell>"


def number(value, more="", kind="float"):
    return cell("rounded", f'office:value-type="{kind}" office:value="{value}" {more}')


def row(*cells, more=""):
    return f"<table:table-row {more}>{''.join(cells)}</table:table-row>"


def sheet(*rows, **more):
    return read_ods(ods({"sheet": "".join(rows)}, **more), Budget())[0]


def test_an_ods_workbook_is_the_same_network(read_file, data, clean):
    rest = cell(more='table:number-columns-repeated="16000"')
    sheets = {
        name: "".join(
            row(*(number(text) if NUMBER.fullmatch(text) else cell(escape(text)) for text in texts), rest)
            for texts in rows
        )
        + row(rest, more='table:number-rows-repeated="1048000"')
        for name, rows in data.items()
    }
    assert read_file(ods(sheets), "network.ods").dataset == clean


@pytest.mark.parametrize(
    ("written", "read"),
    [
        (number(12.35, 'table:formula="of:=12+0.35"'), Number(12.35)),
        (cell(more='table:formula="of:=1+1"'), Unusable("formula_without_value", "=1+1")),
        (cell("#N/A", 'calcext:value-type="error"'), Unusable("error_value", "#N/A")),
        (number(1, 'table:style-name="padded"'), Number(1, 2)),
        (number(1000, 'table:style-name="exponent"'), Unusable("became_exponent", "1.00E+03")),
        (number(1, 'table:style-name="truth"'), "TRUE"),
        (number(0.275, kind="percentage"), Unusable("percentage", "27.5%")),
        (
            cell("1-2", 'office:value-type="date" office:date-value="2024-02-01"'),
            Unusable("became_date", "2024-02-01"),
        ),
        (
            cell("1:9", 'office:value-type="time" office:time-value="PT01H09M00S"'),
            Unusable("became_date", "01:09:00"),
        ),
        (cell("A", 'table:style-name="struck"'), Unusable("struck_through", "A")),
        (cell("1-2", 'table:style-name="text"'), Verbatim("1-2")),
        (cell('a<text:s text:c="999999999"/><text:span>b</text:span>c'), "a bc"),
        (
            cell("a").replace(
                "<text:p>", "<office:annotation><text:p>note</text:p></office:annotation><text:p>"
            ),
            "a",
        ),
    ],
    ids=range(13),
)
def test_cells(written, read):
    [(_number, [found])] = sheet(row(written)).rows
    assert (found, type(found)) == (read, type(read))


def test_repeated_merged_and_hidden():
    covered = "<table:covered-table-cell><text:p>unseen</text:p></table:covered-table-cell>"
    found = sheet(
        row(cell(), more='table:number-rows-repeated="3"'),
        row(cell("M", 'table:number-rows-spanned="3"'), cell("x", 'table:number-columns-repeated="2"')),
        row(covered, cell("y"), more='table:number-rows-repeated="3" table:visibility="collapse"'),
    )
    assert found.rows == [(4, ["M", "x", "x"]), (5, ["M", "y"]), (6, ["M", "y"]), (7, ["", "y"])]
    assert found.hidden_rows == (5, 6, 7)


@pytest.mark.parametrize(
    ("rows", "more", "code"),
    [
        (row(cell("x"), more='table:number-rows-repeated="999999999"'), {}, "too_many_rows"),
        (row(cell("x", 'table:number-columns-repeated="999999999"')), {}, "too_many_columns"),
        (row(cell("x", 'table:number-columns-repeated="-1"')), {}, "damaged"),
        (row(number("many")), {}, "damaged"),
        ("", {"prolog": '<!DOCTYPE a [<!ENTITY b "c">]>'}, "has_dtd"),
        ("", {"manifest": "<manifest:encryption-data/>"}, "locked_ods"),
    ],
    ids=range(6),
)
def test_refusals(rows, more, code):
    with pytest.raises(Unreadable) as caught:
        sheet(rows, **more)
    assert caught.value.code == code


@pytest.mark.parametrize("book", ["book", "S-bane 2-3", "2026-01-01", "lines"])
def test_csv_files_named_after_the_book_and_the_sheet(read, data, clean, book):
    reading = read({f"{book}-{name.replace('_', '-')}": rows for name, rows in data.items()})
    assert reading.dataset == clean


def test_a_stray_copy_is_not_read(read, data, clean):
    strays = {f"old-{name}": data[name][:2] for name in ("intervals", "routes")}
    assert read(data | strays).dataset == clean


def test_two_books_are_not_mixed(read, data):
    books = {f"{book}-{name}": rows for book in "ab" for name, rows in data.items()}
    assert ("table_twice", "intervals", None, "") in places(read(books).errors)
