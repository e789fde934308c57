"""From sheets to records: which sheet is which table, where its header is, and what each cell holds."""

from collections.abc import Callable, Container, Iterator
from dataclasses import replace
from difflib import get_close_matches

from stations import limits
from stations.columns import Column, Table
from stations.example import EXAMPLE_PREFIX
from stations.falls import word_for_falls
from stations.formats.sheets import Cell, Sheet
from stations.names import tidy, word_key
from stations.problems import Report
from stations.relay_group_columns import GroupsOnRows, as_headed, split_place
from stations.row_values import Record, Records, read_record
from stations.tables import TABLES, table_named

__all__ = ["DERIVED", "Record", "Records", "read_record", "read_records", "require_tables"]

DERIVED = ("routes", "route_intervals")
VAGUE_HEADINGS = {"type", "art", "nr", "fra", "til", "from", "to", "gruppe", "linje", "linie"}


def read_records(sheets: list[Sheet], report: Report, advance: Callable[[], None]) -> Records:
    """Every table's records. A table that cannot be read has none, and is named in `report.unreadable`."""
    chosen = _choose(_without_the_example(sheets, report), report)
    records: Records = {name: [] for name in TABLES}
    for name, table in TABLES.items():
        if sheet := chosen.get(name):
            report.sheets[name] = sheet.name
            groups = GroupsOnRows(records["relay_groups"], report)
            for number, cells in _rows(table, sheet, report, advance):
                cells = split_place(cells, (name, number), report)
                if name == "intervals":
                    cells = groups.take(number, cells)
                records[name].append(read_record(table, number, cells, report))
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


def _without_the_example(sheets: list[Sheet], report: Report) -> list[Sheet]:
    """The template's example is read only as long as nothing else is filled in."""
    example = [sheet for sheet in sheets if sheet.name.startswith(EXAMPLE_PREFIX)]
    own = [sheet for sheet in sheets if not sheet.name.startswith(EXAMPLE_PREFIX)]
    if not example or any(len(sheet.rows) > 1 for sheet in own):
        return own
    report.warn("only_the_example")
    return [replace(sheet, name=sheet.name.removeprefix(EXAMPLE_PREFIX)) for sheet in example]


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


def _rows(
    table: Table, sheet: Sheet, report: Report, advance: Callable[[], None]
) -> Iterator[tuple[int, dict[str, Cell]]]:
    """Each row's number, and its cells by column."""
    if not sheet.rows:
        return
    start = _header_index(table, sheet)
    header_number, header = sheet.rows[start]
    table = as_headed(table, header)
    places = _places(table, header_number, header, report)
    if places is None:
        report.unreadable.add(table.name)
        return
    has_numbers = table.name == "gradients" and "permille" in places and len(sheet.rows) > start + 1
    if has_numbers and (falls := word_for_falls(sheet, start, set(places.values()))):
        report.error("fall_for_gradient", table.name, falls[0] or header_number, "permille", falls[1])
    _refuse_rows_above(table, sheet.rows[:start], places, report)
    if hidden := [number for number in sheet.hidden_rows if number > header_number]:
        report.warn("hidden_rows", table.name, hidden[0], count=len(hidden))
    unheaded = {index for index, cell in enumerate(header) if not tidy(str(cell))}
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
            yield number, found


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
