"""Vast texts, lists, numbers and files get a short error that names the cause."""

import io
import zipfile
from functools import cache

import pytest
from django.urls import reverse
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS

from laplan.pages.register.browsing import matches
from laplan.plans.models import Plan
from stations import limits
from stations.convert.railjson import read_railjson
from stations.formats.csv_text import read_csv
from stations.formats.ods import read_ods
from stations.formats.sheets import Budget, Unreadable
from stations.formats.workbook import read_workbook
from tests.pages.plans.support import Visitor, typed
from tests.stations.networks import as_workbook
from tests.stations.test_libreoffice import cell, ods, row

VAST = "Q" * 200_000


@pytest.fixture
def planner(people, straight):
    return Visitor(people.planner)


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("line", VAST, "Select a valid choice"),
        ("omit", [VAST], "A name has more than 200 characters"),
    ],
    ids=["choice", "name"],
)
def test_a_form_gives_a_short_error_and_keeps_the_rest(planner, field, value, cause):
    sent = typed(**{field: value})
    page = planner.post("new", data=sent)
    assert page.status == 400 and cause in page.text and page.form("cause")["cause"] == ["Skinnebrud"]
    assert max(len(page.html), len(planner.preview(sent).html)) < len(VAST) / 2
    assert not Plan.objects.exists()


def test_too_many_values_or_files_or_too_much_text(people):
    client = Visitor(people.planner).client
    for cause, sent in {
        "1000 values": {"note": ["x"] * 1001},
        "100 files": {"files": [io.BytesIO(b"x") for _each in range(101)]},
        "text is too long": {"note": VAST * 6},
    }.items():
        answer = client.post(reverse("register:upload"), sent)
        assert answer.status_code == 400 and cause in answer.text


def test_a_vast_address(planner):
    page = planner.get("list", q=VAST)
    assert page.status == 414 and "address is too long" in page.text and len(page.html) < 20_000


@pytest.mark.parametrize("readings", ["9" * 5000, "[" * 100_000], ids=["digits", "brackets"])
def test_json_that_python_will_not_read(people, readings):
    sent = {"kind": "readings", "readings": readings}
    answer = Visitor(people.technician).client.post(reverse("field:report"), sent)
    assert answer.status_code == 400 and "valid JSON" in answer.text


def test_a_search_word_counts_once():
    assert matches("køge " * 1000 + "NORD", "Køge", "Nord") and not matches("køge syd", "Køge", "Nord")


@cache
def plain_workbook():
    """Two sheets, the first with more elements than `little_memory` holds at once."""
    file = io.BytesIO()
    as_workbook({"lines": [["L"]] * 3000, "other": [["x"]]}).save(file)
    return file.getvalue()


def workbook(changes):
    plain, changed = io.BytesIO(plain_workbook()), io.BytesIO()
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(changed, "w") as target:
        for name in source.namelist():
            text = source.read(name).decode()
            for old, new in changes.items():
                text = text.replace(old, new)
            target.writestr(name, text)
    return changed.getvalue()


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(limits, "ELEMENTS_AT_ONCE", 3000)
    monkeypatch.setattr(limits, "ENTRIES_OF_A_PART", 4000)
    monkeypatch.setattr(limits, "BYTES_AT_ONCE", 50_000)


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("</row>", "</row><a/><a/>", "too_much_besides_cells"),
        ("<sheetData>", "<sheetData>" + "<row/>" * 1500, "too_many_rows"),
        ("<sheetData>", "<sheetData>" + " " * 99_000, "too_much_besides_cells"),
        ("<worksheet", "<!DOCTYPE a><worksheet", "has_dtd"),
        ("</cellXfs>", "<xf/>" * 3000 + "</cellXfs>", "too_much_besides_cells"),
        ("sheet2.xml", "sheet1.xml", "damaged"),
    ],
    ids=["between rows", "empty rows", "text", "entities", "styles", "one sheet twice"],
)
def test_a_workbook_that_would_fill_the_memory(little_memory, old, new, code):
    with pytest.raises(Unreadable) as refusal:
        read_workbook(workbook({old: new}), Budget())
    assert refusal.value.code == code


def test_only_what_stays_in_memory_counts_against_a_workbook(little_memory):
    assert len(read_workbook(workbook({}), Budget())[0].rows) == 3000
    assert len(read_ods(ods({"lines": row(cell("x")) * 3000}), Budget())[0].rows) == 3000
    with pytest.raises(Unreadable) as refusal:
        read_ods(ods({"lines": "<a/>" * 3000}), Budget())
    assert refusal.value.code == "too_much_besides_cells"


def test_shared_texts_are_read_and_let_go(little_memory):
    """Excel keeps its texts in a part of their own. openpyxl writes them in the cells."""
    listed = f'<Override PartName="/xl/texts.xml" ContentType="{SHARED_STRINGS}"/></Types>'
    texts = "".join(f"<si><r><t>Køge </t></r><r><t>{each}</t></r></si>" for each in range(3000))
    changes = {'t="inlineStr"><is><t>x</t></is>': 't="s"><v>2999</v>', "</Types>": listed}
    file = io.BytesIO(workbook(changes))
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("xl/texts.xml", f'<sst xmlns="{SHEET_MAIN_NS}">{texts}</sst>')
    assert read_workbook(file.getvalue(), Budget())[1].rows == [(1, ["Køge 2999"])]


def test_empty_rows_count_over_all_files(monkeypatch):
    monkeypatch.setattr(limits, "EMPTY_ROWS", 100)
    budget, data = Budget(), b"id,name\n" + b"\n,\n" * 30
    assert len(read_csv("lines", data, budget).rows) == 1
    with pytest.raises(Unreadable) as refusal:
        read_csv("stations", data, budget)
    assert refusal.value.code == "too_many_rows"


def test_railjson_with_millions_of_numbers():
    with pytest.raises(Unreadable) as refusal:
        read_railjson(b'{"track_sections": [' + b"10," * limits.JSON_VALUES + b"10, 10]}")
    assert refusal.value.code == "too_many_elements"
