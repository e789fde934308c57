"""However the files are saved or typed, the network is the same."""

import io
import re
import zipfile
from decimal import Decimal

import pytest

from stations.dataset import GradientRow, IntervalRow, RouteIntervalRow, RouteRow
from stations.reading import inspect_network, read_network
from tests.stations.networks import NAMES, as_workbook, folder, places, put, tables, write_folder


def each_cell(data, change):
    return {name: [[change(cell) for cell in row] for row in rows] for name, rows in data.items()}


def test_the_clean_form_gives_these_rows(clean):
    assert clean.intervals[0] == IntervalRow("A", "1000", "81", "1", 400, 900, "HKT", "A")
    assert clean.routes[2] == RouteRow("N-G via K", "E2", "W2", (("01", "left"), ("02", "right")))
    assert clean.route_intervals[15] == RouteIntervalRow("N-G via K", 3, "K", 1700, 1340, 120)
    assert clean.relay_houses[0].name.startswith("Relæhus")
    assert len(clean.braking) == 216


@pytest.mark.parametrize("name", NAMES)
def test_a_workbook_of_numbers_is_the_same_network(name, read_file):
    assert read_file(as_workbook(tables(name))).dataset == read_network(folder(name))


@pytest.mark.parametrize(
    "form",
    [
        {"encoding": "utf-8-sig", "line_end": "\r\n"},
        {"encoding": "utf-16", "separator": "\t"},
        {"encoding": "utf-16-le"},
        {"encoding": "utf-16-be"},
        {"encoding": "cp1252", "separator": ";"},
        {"line_end": "\r"},
        {"separator": ";", "first_line": "sep=;\r\n", "encoding": "utf-8-sig"},
        {"separator": ";", "first_line": "Udtræk, spor 1, spor 2, i alt, med mere\n\n;;;\n"},
    ],
    ids=str,
)
def test_encodings_separators_and_titles(form, data, read, clean):
    assert read(data, **form).dataset == clean


@pytest.mark.parametrize("separator", ",;")
@pytest.mark.parametrize(
    "change",
    [
        lambda cell: re.sub(r"^(\d+)\.(\d+)$", r"\1,\2", cell),
        lambda cell: re.sub(r"^(\d+)\.(\d{3})$", r"\1+\2", cell),
        lambda cell: re.sub(r"^(0|[1-9]\d*)$", r"\1.0", cell),
        lambda cell: f"\xa0{cell} \u200b",
        lambda cell: cell.replace("left", " Venstre;").replace("right", "HØJRE").replace("HKT", "hkt"),
        lambda cell: '="01"' if cell == "01" else cell,
    ],
    ids=["comma", "plus", "30.0", "spaces", "words", "guarded"],
)
def test_ways_to_type_a_cell(change, separator, data, read, clean):
    assert read(each_cell(data, change), separator=separator).dataset == clean


def test_danish_names_any_column_order_and_extra_columns(data, read, read_file, clean):
    words = {"relay_house": "Relæhus", "field": "FELT", "shelf": " Etage", "track": "Spor", "route": "Togvej"}
    words |= {"speed": "Hastighed (km/t)", "from_km": "Fra km", "line": "Strækning", "name": "Navn"}
    names = {"relay_houses": "Relæhuse", "routes": "03 TOGVEJE", "route_intervals": "Route Intervals"}
    danish = {
        names.get(name, name): [["Bemærkning", *(words.get(word, word) for word in rows[0][::-1])], []]
        + [["set", *row[::-1]] for row in rows[1:]]
        for name, rows in data.items()
    }
    assert read(danish).dataset == read_file(as_workbook(danish)).dataset == clean
    problem = read(put(danish, "Relæhuse", 3, Navn="")).errors[0]
    assert str(problem).startswith("relay_houses (Relæhuse), row 3, column name (Navn): The cell is empty.")


def test_a_zip_with_a_folder_litter_and_an_old_copy(read_file, clean):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for path in folder().iterdir():
            archive.write(path, f"Mit net/{path.name.upper()}")
            archive.writestr(f"__MACOSX/Mit net/._{path.name}", b"\0\5")
        archive.writestr("Mit net/gammel/lines.csv", "line,name\n9,Old\n")
    reading = read_file(file.getvalue(), "upload")
    assert reading.dataset == clean
    assert [each.value for each in reading.warnings if each.code == "file_ignored"] == [
        "Mit net/gammel/lines"
    ]


def test_danish_windows_names_zip_members_in_its_own_code_page(read_file, clean):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for path in folder().iterdir():
            archive.write(path, path.name.replace("relay_houses", "relQhuse"))
    assert read_file(file.getvalue().replace(b"relQhuse", "relæhuse".encode("cp850"))).dataset == clean


def test_one_table_may_be_a_workbook_of_its_own(data, tmp_path, clean):
    as_workbook({"Ark1": data.pop("gradients")}).save(tmp_path / "gradients.xlsx")
    assert read_network(write_folder(tmp_path, data)) == clean


def test_references_take_the_spelling_of_their_id(data, read, clean):
    put(data, "intervals", 2, relay_group="a")
    put(data, "route_intervals", 15, route="n–g  VIA k")
    put(data, "routes", 3, from_signal="w 1")
    assert read(data).dataset == clean


def test_a_reversed_gradient_keeps_its_sign_and_says_so(data, read, clean):
    put(data, "gradients", 2, from_km="2.4", to_km="0.4", permille="−27,5")
    reading = read(put(data, "intervals", 2, from_km="0.900", to_km="0.400"))
    assert reading.dataset.gradients[0] == GradientRow("81", "1", 400, 2400, Decimal("-27.5"))
    assert reading.dataset.intervals == clean.intervals
    assert ("gradient_reversed", "gradients", 2, "permille") in places(reading.warnings)


def test_a_workbook_is_read_as_it_is_shown(data, read_file):
    book = as_workbook(data)
    book["intervals"]["I2"] = 30
    book["intervals"].merge_cells("I2:I4")
    book["intervals"].row_dimensions[5].hidden = True
    book["intervals"]["F2"] = 0.3 + 0.6
    book["points"]["A2"] = 1
    book["points"]["A2"].number_format = "00"
    book["points"]["F2"] = 69 / 24 / 60
    book["points"]["F2"].number_format = "hh:mm"
    reading = read_file(book)
    assert [row.la_limit for row in reading.dataset.intervals[:4]] == [30, 30, 30, None]
    assert reading.dataset.intervals[0].to_m == 900
    assert (reading.dataset.points[0].points, reading.dataset.points[0].ratio) == ("01", "1:9")
    assert ("hidden_rows", "intervals", 5, "") in places(reading.warnings)


@pytest.mark.parametrize("shift", [-3, 899, 4000])
def test_high_and_negative_km_are_km(shift, read_file):
    data = tables("corners")
    for rows in data.values():
        for index in [index for index, name in enumerate(rows[0]) if name.endswith("km")]:
            for row in rows[1:]:
                row[index] = str(Decimal(row[index]) + shift)
    assert read_file(as_workbook(data)).dataset.intervals[0].from_m == shift * 1000


def test_a_whole_km_beyond_the_intervals_is_km(data, read):
    data["stations"].append(["KJ", "Køge", "81", "39"])
    assert read(data).dataset.stations[1].m == 39_000


def test_progress_rises_to_its_total(data, tmp_path):
    data["lines"] += [[f"L{number}", "Line"] for number in range(2500)]
    as_workbook(data).save(tmp_path / "network.xlsx")
    shares = []
    inspect_network(tmp_path / "network.xlsx", lambda done, total: shares.append(done / total))
    assert 0 < shares[0] < 0.5 < shares[1] < shares[2] == 1
