"""Editing in text cells, and the difference that an edit makes."""

from dataclasses import fields, replace

from stations.checks import check
from stations.dataset import Dataset
from stations.diff import difference
from stations.editing import apply_edits, table_cells
from stations.tables import TABLES
from tests.stations.networks import places


def test_the_description_covers_every_field():
    assert list(TABLES) == [field.name for field in fields(Dataset)]
    for table in TABLES.values():
        assert [column.attribute for column in table.columns] == [
            each.name for each in fields(table.row_type)
        ]


def test_unchanged_cells_give_the_same_network(clean):
    assert apply_edits(clean, {name: table_cells(clean, name) for name in TABLES}).dataset == clean
    assert check(clean).dataset == clean


def test_an_edit_is_checked_against_the_other_tables(clean):
    cells = table_cells(clean, "intervals")
    cells[0][4] = "0,5"
    cells[1][6] = "ATC"
    assert places(apply_edits(clean, {"intervals": cells}).errors) == [
        ("not_a_choice", "intervals", 2, "system"),
        ("outside_interval", "route_intervals", 1, "from_km"),
        ("outside_interval", "route_intervals", 7, "from_km"),
    ]


def test_a_dataset_that_passes_needs_no_tidying(clean):
    intervals = (replace(clean.intervals[0], relay_group="a"), *clean.intervals[1:])
    assert places(check(replace(clean, intervals=intervals)).errors) == [
        ("not_tidy", "intervals", 1, "relay_group")
    ]


def test_the_difference_names_each_added_removed_and_changed_row(clean):
    intervals, ends = table_cells(clean, "intervals"), table_cells(clean, "ends")
    intervals[2][8] = "30"
    ends[0] = ["", ""]
    edited = apply_edits(clean, {"intervals": intervals, "ends": [*ends, ["Z", "grænse"]]}).dataset
    found = difference(clean, edited)
    assert list(found) == ["intervals", "ends"]
    (change,) = found["intervals"].changed
    assert (change.key, change.before, change.after) == (("C",), clean.intervals[2], edited.intervals[2])
    assert [(cell.column.name, cell.before, cell.after) for cell in change.cells] == [("la_limit", "", "30")]
    assert (found["ends"].added_cells, found["ends"].removed_cells) == (
        [["Z", "boundary"]],
        [["E1", "buffer"]],
    )


def test_order_makes_no_difference(clean):
    routes = tuple(replace(route, points=route.points[::-1]) for route in clean.routes)
    assert difference(clean, replace(clean, intervals=clean.intervals[::-1], routes=routes)) == {}
    assert difference(None, clean)["routes"].added == clean.routes
