"""From sheets to records: which sheet is which table, where its header is, and what each cell holds."""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from stations import limits
from stations.columns import Column, Table
from stations.formats.sheets import Cell, Sheet, Unreadable
from stations.names import tidy, word_key
from stations.problems import Report
from stations.tables import TABLES, table_named
from stations.values import is_surely_km, parse

DERIVED = ("routes", "route_intervals")
VAGUE_HEADINGS = {"type", "art", "nr", "fra", "til", "from", "to", "gruppe", "linje", "linie"}


@dataclass(slots=True)
class Record:
    """One row. `values` lacks each cell that was refused, and `row` is set once none is lacking.

    `unsure` holds the km cells, as written, that might be metres.
    """

    number: int
    values: dict[str, Any]
    unsure: tuple[tuple[str, str], ...] = ()
    row: Any = None


Records = dict[str, list[Record]]


def read_records(sheets: list[Sheet], report: Report, advance: Callable[[], None]) -> Records:
    """Every table's records. A table that cannot be read has none, and is named in `report.unreadable`."""
    chosen = _choose(sheets, report)
    records: Records = {name: [] for name in TABLES}
    for name, table in TABLES.items():
        if sheet := chosen.get(name):
            report.sheets[name] = sheet.name
            records[name] = _read_table(table, sheet, report, advance)
            sheet.rows.clear()
    require_tables(records, report, given=chosen)
    return records


def require_tables(records: Records, report: Report, given: Container[str] = TABLES) -> None:
    """With signals, routes and their steps may both be left out."""
    needed = {name for name, table in TABLES.items() if not table.optional}
    if records["connections"]:
        needed.add("signals")
    has_layout = "signals" in {*needed, *report.unreadable} or records["signals"]
    if has_layout and not any(records[name] for name in DERIVED):
        needed -= set(DERIVED)
    for name in TABLES:
        if name in needed and not records[name] and name not in report.unreadable:
            report.error("empty_table" if name in given else "missing_table", name, name=name)
            report.unreadable.add(name)


def _choose(sheets: list[Sheet], report: Report) -> dict[str, Sheet]:
    chosen: dict[str, Sheet] = {}
    others = []
    for sheet in sheets:
        table = None if "/" in sheet.name else table_named(sheet.name)
        if table is None:
            others.append(sheet)
        elif table.name in chosen:
            report.error("table_twice", table.name, value=sheet.name, other=chosen[table.name].name)
        else:
            chosen[table.name] = sheet
    for sheet in others:
        # An optional table under a wrong name would otherwise be lost without a word.
        alike = max(TABLES.values(), key=lambda table: _likeness(table, sheet))
        is_there = alike.name in chosen and len(chosen[alike.name].rows) > 1
        if _likeness(alike, sheet) and not is_there and len(sheet.rows) > 1:
            report.error("misnamed_table", alike.name, value=sheet.name, name=alike.name)
            report.unreadable.add(alike.name)
        elif sheet.rows:
            report.warn("file_ignored", value=sheet.name)
    return chosen


def _likeness(table: Table, sheet: Sheet) -> int:
    found = _named_columns(table, sheet.rows[_header_index(table, sheet)][1]) if sheet.rows else set()
    return len(found) if all(column.extra or column.name in found for column in table.columns) else 0


def _column(table: Table, cell: Cell) -> Column | None:
    return table.headings.get(word_key(cell)) if isinstance(cell, str) else None


def _named_columns(table: Table, cells: list[Cell]) -> set[str]:
    return {column.name for cell in cells if (column := _column(table, cell))}


def _header_index(table: Table, sheet: Sheet) -> int:
    counts = [len(_named_columns(table, cells)) for _number, cells in sheet.rows[: limits.TITLE_ROWS + 1]]
    return counts.index(max(counts))


def _read_table(table: Table, sheet: Sheet, report: Report, advance: Callable[[], None]) -> list[Record]:
    if not sheet.rows:
        return []
    start = _header_index(table, sheet)
    header_number, header = sheet.rows[start]
    places = _places(table, header_number, header, report)
    if places is None:
        report.unreadable.add(table.name)
        return []
    _refuse_rows_above(table, sheet.rows[:start], places, report)
    if hidden := [number for number in sheet.hidden_rows if number > header_number]:
        report.warn("hidden_rows", table.name, hidden[0], count=len(hidden))
    unheaded = {index for index, cell in enumerate(header) if not tidy(str(cell))}
    records = []
    for number, cells in sheet.rows[start + 1 :]:
        advance()
        if cells == header:
            continue
        if sheet.separator and _is_shifted(cells, len(header), places, sheet.separator):
            report.error("too_many_cells", table.name, number, value=sheet.separator.join(map(str, cells)))
            report.unreadable.add(table.name)
            continue
        for index in [*unheaded, *range(len(header), len(cells))]:
            if index < len(cells) and tidy(str(cells[index])):
                report.warn("cell_ignored", table.name, number, value=cells[index])
        found = _pick(cells, places)
        if any(tidy(str(cell)) for cell in found.values()):
            records.append(read_record(table, number, found, report))
    return records


def _places(table: Table, number: int, header: list[Cell], report: Report) -> dict[str, int] | None:
    """Where each column stands. A heading is needed even over empty cells, or a misspelt one would pass."""
    if not _named_columns(table, header):
        report.error("no_header", table.name, number, names=", ".join(table.by_name))
        return None
    places: dict[str, int] = {}
    unknown = {}
    for index, cell in enumerate(header):
        column = _column(table, cell)
        if column and column.name in places:
            first = header[places[column.name]]
            # Beside a column's own name, a word such as "type" or "nr" heads an extra column.
            own = [word_key(str(each)) == word_key(column.name) for each in (first, cell)]
            if own[0] != own[1] and word_key(str(cell if own[0] else first)) in VAGUE_HEADINGS:
                places[column.name] = places[column.name] if own[0] else index
                unknown[""] = cell if own[0] else first
                continue
            report.error("column_twice", table.name, number, column.name, cell, other=first)
        elif column:
            places[column.name] = index
        elif tidy(str(cell)):
            unknown[word_key(str(cell))] = cell
    report.headings[table.name] = {name: tidy(str(header[index])) for name, index in places.items()}
    for column in table.columns:
        if column.name in places or column.extra:
            continue
        report.unreadable.add(table.name)
        falls = [unknown[word] for word in unknown if word.startswith(("fald", "fall"))]
        if column.name == "permille" and falls:
            report.error("fall_for_gradient", table.name, number, column.name, falls[0])
        else:
            near = get_close_matches(word_key(column.name), unknown, 1)
            value = unknown[near[0]] if near else ""
            report.error("missing_column", table.name, number, column.name, value, name=column.name)
    for cell in unknown.values():
        report.warn("column_ignored", table.name, number, value=cell)
    return places


def _refuse_rows_above(
    table: Table, rows: list[tuple[int, list[Cell]]], places: dict[str, int], report: Report
) -> None:
    """Sorting in Excel can carry the header down among the data, which must not pass for titles.

    In a table of text alone, a title looks like data. There the lost row shows as an unknown id instead.
    """
    if all(column.kind in ("id", "name", "points") for column in table.columns):
        return
    for number, cells in rows:
        found = _pick(cells, places)
        if len(read_record(table, number, found, Report()).values) == len(table.columns):
            report.error("row_above_header", table.name, number)
            report.unreadable.add(table.name)


def _pick(cells: list[Cell], places: dict[str, int]) -> dict[str, Cell]:
    return {name: cells[index] if index < len(cells) else "" for name, index in places.items()}


def _is_shifted(cells: list[Cell], width: int, places: dict[str, int], separator: str) -> bool:
    """An unquoted 27,5 among commas makes two cells, and pushes the 5 into the next column."""
    if len(cells) <= width:
        return False
    if any(tidy(str(cell)) for cell in cells[width:]):
        return True
    unread = (cell for index, cell in enumerate(cells) if index not in places.values())
    return separator == "," and any(str(cell).isdecimal() for cell in unread)


def read_record(table: Table, number: int, cells: Mapping[str, Cell], report: Report) -> Record:
    record = Record(number, {})
    for column in table.columns:
        if column.name not in cells and not column.extra:
            continue  # The header is at fault, not the row.
        cell = cells.get(column.name, "")
        try:
            value = record.values[column.name] = parse(column, cell)
        except Unreadable as error:
            report.error(error.code, table.name, number, column.name, cell, **error.details)
            continue
        if column.kind == "km" and value is not None and not is_surely_km(cell, value):
            record.unsure += ((column.name, str(cell)),)
    return record
