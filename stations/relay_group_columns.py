"""A relay group given on its interval's row, and field.shelf given in one column."""

import re
from dataclasses import replace

from stations.columns import Column, Table
from stations.formats.sheets import DATE, Cell, Number, Unreadable, Unusable, Verbatim
from stations.names import id_key, tidy, without_zeros, word_key
from stations.problems import Report, RowOf
from stations.row_values import Record, read_record
from stations.tables import FIELD_AND_SHELF, TABLES

GROUPS = TABLES["relay_groups"]
PARTS = re.compile(r"(\w+) ?[.,/-] ?(\w+)")


def as_headed(table: Table, header: list[Cell]) -> Table:
    """The table with the columns that its sheet has in place of, or beside, its own."""
    if table.name not in ("intervals", "relay_groups"):
        return table
    words = {word_key(cell) for cell in header if isinstance(cell, str)}

    def is_there(column: Column) -> bool:
        return any(word_key(name) in words for name in [column.name, *column.aliases.split()])

    columns = GROUPS.columns
    if is_there(FIELD_AND_SHELF) and not is_there(GROUPS.by_name["field"]):
        columns = (*(each for each in columns if each.name not in ("field", "shelf")), FIELD_AND_SHELF)
    if table is GROUPS:
        return replace(table, columns=columns)
    has_place = is_there(FIELD_AND_SHELF) or is_there(GROUPS.by_name["field"])
    if not (has_place and is_there(GROUPS.by_name["relay_house"])):
        return table
    # The group's id may be left out, and its other columns where relay_groups has them.
    own = (replace(each, extra=True) if each.name == "relay_group" else each for each in table.columns)
    more = (replace(each, extra=each.name == "kind" or each.optional) for each in columns[1:])
    return replace(table, columns=(*own, *more))


def split_place(cells: dict[str, Cell], row: tuple[str, int], report: Report) -> dict[str, Cell]:
    """The cells with field.shelf as field and shelf, or without it if it is refused."""
    if (cell := cells.pop(FIELD_AND_SHELF.name, None)) is None:
        return cells
    try:
        field, shelf = _field_and_shelf(cell)
    except Unreadable as error:
        report.error(error.code, *row, FIELD_AND_SHELF.name, cell)
        return cells
    return cells | {"field": Verbatim(field), "shelf": Verbatim(shelf)}


def _field_and_shelf(cell: Cell) -> tuple[str, str]:
    if isinstance(cell, Unusable):
        raise Unreadable(cell.code)
    if isinstance(cell, Number):
        raise Unreadable("id_became_number")  # 3.1 may have been 3.10.
    if DATE.fullmatch(tidy(cell)):
        raise Unreadable("became_date")
    if parts := PARTS.fullmatch(tidy(cell)):
        return parts[1], parts[2]
    if _is_filled(cell):
        raise Unreadable("not_field_and_shelf")
    return "", ""


def _is_filled(cell: Cell) -> bool:
    return tidy(str(cell)) not in ("", "-", "–", "—")


class GroupsOnRows:
    """Adds the groups that intervals give. A later row may repeat a group's cells, or leave them out."""

    def __init__(self, groups: list[Record], report: Report) -> None:
        self.groups, self.report = groups, report
        self.known = {id_key(each.values.get("relay_group", "")): each for each in groups}

    def take(self, number: int, cells: dict[str, Cell]) -> dict[str, Cell]:
        """The interval's cells. A group without an id is named by its place."""
        if "relay_house" not in cells:
            return cells
        cells = {"relay_group": "", **cells}
        given = [each for each in GROUPS.columns[1:] if _is_filled(cells.get(each.name, ""))]
        if not given:
            return cells
        if not _is_filled(cells["relay_group"]):
            house, field, shelf = (
                tidy(str(cells.get(name, ""))) for name in ("relay_house", "field", "shelf")
            )
            cells["relay_group"] = Verbatim(f"{house} {without_zeros(field)}.{without_zeros(shelf)}")
        row, key = RowOf(number, "intervals"), id_key(tidy(str(cells["relay_group"])))
        if first := self.known.get(key):
            self._compare(read_record(replace(GROUPS, columns=tuple(given)), row, cells, self.report), first)
        else:
            left_out: dict[str, Cell] = {
                name: "" for name in GROUPS.by_name if name not in ("field", "shelf")
            }
            self.known[key] = read_record(GROUPS, row, left_out | cells, self.report)
            self.groups.append(self.known[key])
        return cells

    def _compare(self, again: Record, first: Record) -> None:
        for name, value in again.values.items():
            other = first.values.get(name, value)
            if without_zeros(str(value)) != without_zeros(str(other)):
                details = {"other": first.number, "value_there": other or "–"}
                self.report.error("group_disagrees", GROUPS.name, again.number, name, value, **details)
