"""Relay groups on their intervals' rows, the template's example, and falls that pass for gradients."""

import io

import openpyxl
import pytest

from stations import export
from tests.stations.networks import as_workbook, places, put

CODINGS = ["code_30", "code_50", "code_70", "code_90"]


def on_intervals(data, keep_table=False):
    groups = {row[0]: row for row in data["relay_groups"][1:]}
    header, *rows = data["intervals"]
    data["intervals"] = [[*header, "Relæhus", "Felt.etage", "kind", *CODINGS]]
    for row in rows:
        _group, house, field, shelf, *rest = groups[row[header.index("relay_group")]]
        data["intervals"].append([*row, house, f"{field}.{shelf}", *rest])
    if not keep_table:
        del data["relay_groups"]
    return data


@pytest.mark.parametrize("keep_table", [False, True])
def test_a_group_may_stand_on_its_intervals_row(data, read, clean, keep_table):
    reading = read(on_intervals(data, keep_table))
    assert reading.dataset == clean
    assert [each.code for each in reading.warnings] == ["short_section"]


def test_a_shared_group_is_given_once_or_alike(data, read):
    data = on_intervals(data)
    data["intervals"][2][7:] = ["A", "", *[""] * 7]
    assert [row.relay_group for row in read(data).dataset.intervals[:3]] == ["A", "A", "C"]
    assert places(read(put(data, "intervals", 3, kind="HDV")).errors) == [
        ("group_disagrees", "intervals", 3, "kind")
    ]


def test_a_group_without_an_id_is_named_by_its_place(data, read, clean):
    data = on_intervals(data)
    data["intervals"] = [row[:7] + row[8:] for row in data["intervals"]]
    first = clean.relay_groups[0]
    assert read(data).dataset.intervals[0].relay_group == f"{first.relay_house} {first.field}.{first.shelf}"


@pytest.mark.parametrize(
    ("cells", "code", "column"),
    [
        ({"Felt.etage": "12"}, "not_field_and_shelf", "field.shelf"),
        ({"Felt.etage": "03-feb"}, "became_date", "field.shelf"),
        ({"Felt.etage": ""}, "empty", "field"),
        ({"Relæhus": "nowhere"}, "unknown_id", "relay_house"),
        ({"code_50": ""}, "some_codings", "code_50"),
    ],
)
def test_a_groups_errors_name_the_intervals_row(data, read, cells, code, column):
    assert places(read(put(on_intervals(data), "intervals", 4, **cells)).errors)[0] == (
        code,
        "intervals",
        4,
        column,
    )


def test_field_and_shelf_in_one_column_of_the_groups_own_table(data, read, read_file, clean):
    data["relay_groups"] = [[*row[:2], ".".join(row[2:4]), *row[4:]] for row in data["relay_groups"]]
    assert read(data).dataset == clean
    assert {each.code for each in read_file(as_workbook(data)).errors} == {"id_became_number"}


def test_the_templates_example_has_a_crossover_and_is_marked_as_made_up(read_file):
    reading = read_file(openpyxl.load_workbook(io.BytesIO(export.template())))
    assert [each.code for each in reading.warnings] == ["only_the_example"]
    assert {"A1-Øst1", "A1-Øst2", "B2-Vest1"} <= {row.route for row in reading.dataset.routes}
    assert reading.dataset.made_up


@pytest.mark.parametrize(
    ("sheet", "title", "remark", "refused"),
    [
        ("Fald", "", "", True),
        ("Faldtal", "", "", True),
        ("gradients", "Fald i promille", "", True),
        ("gradients", "", "fald", True),
        ("Stigninger", "Stigning og fald", "ved Valby", False),
    ],
)
def test_falls_are_refused_wherever_the_sheet_says_so(data, read_file, sheet, title, remark, refused):
    header, *rows = data.pop("gradients")
    data[sheet] = [[title], [*header[:-1], "Promille", "Note"], *([*row, remark] for row in rows)]
    assert [each.code for each in read_file(as_workbook(data)).errors] == ["fall_for_gradient"] * refused
