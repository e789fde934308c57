"""CSV as people save it: any of the usual encodings, separators and line ends."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from stations import limits
from stations.formats.sheets import Budget, Cell, Sheet, Unreadable, Verbatim, looks_converted
from stations.names import tidy, word_key
from stations.safe_cells import FORMULA
from stations.tables import TABLES

MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
SEPARATORS = ",;\t|"
SEPARATOR_LINE = re.compile(r'"?sep=([^\r\n"])"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
HEADINGS = {heading for table in TABLES.values() for heading in table.headings}
# What another encoding looks like when it is read as Windows-1252.
OTHER_ENCODING = re.compile(
    r"[A-Za-z][›†¾¿Œ]|[›†¾¿Œ¯][a-z]|[A-Za-z]‘[a-z]"  # æ, ø and å from MS-DOS or an old Mac
    r"|[ÂÃ][^\x00-\x7f]|â€"  # UTF-8 in part of the file
    r"|[^\x00-\x7fæøåÆØÅäöüéÄÖÜÉ–—…\xa0]{4}"  # another alphabet
)


def read_csv(name: str, data: bytes, budget: Budget) -> Sheet:
    """Rows are numbered as in Excel, which counts neither a `sep=` line nor a line break in a cell."""
    text = decode(data).lstrip("\ufeff").rstrip("\x1a")
    if declared := SEPARATOR_LINE.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        start = text[: 10 * limits.LINE_LENGTH]
        separator = max(SEPARATORS, key=lambda candidate: _most_headings(start, candidate))
    rows: list[tuple[int, list[Cell]]] = []
    number = 0
    try:
        for number, cells in enumerate(_records(text, separator), 1):
            if not (cells and tidy("".join(cells))):
                budget.add_empty_row()
                continue
            if any(cells[limits.COLUMNS :]):
                raise Unreadable("too_many_columns", number, limit=limits.COLUMNS)
            del cells[limits.COLUMNS :]
            budget.add_row(len(cells))
            rows.append((number, [_cell(cell) for cell in cells]))
    except csv.Error:
        raise Unreadable("broken_quotes", number + 1) from None
    if not rows:
        raise Unreadable("empty_file")
    return Sheet(name, rows, separator)


def decode(data: bytes) -> str:
    """A mark decides. Without one it is UTF-16 if every other byte is zero, then UTF-8, then Windows-1252."""
    encoding = next((encoding for mark, encoding in MARKS if data.startswith(mark)), "")
    start = data[:400]
    if not encoding and start.count(0) > len(start) / 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if start.startswith((b"PK\x03\x04", b"%PDF", b"\xd0\xcf\x11\xe0")) or (not encoding and 0 in start):
        raise Unreadable("not_text")
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
    if not encoding:
        with suppress(UnicodeDecodeError):
            text = data.decode("cp1252")
            if not OTHER_ENCODING.search(text):
                return text
    raise Unreadable("unknown_encoding", row)


def _records(text: str, separator: str, strict: bool = True) -> Iterator[list[str]]:
    return csv.reader(_lines(text, separator), delimiter=separator, skipinitialspace=True, strict=strict)


def _lines(text: str, separator: str) -> Iterator[str]:
    # Converting line ends twice leaves CR CR LF, which is still one line end.
    for number, line in enumerate(io.StringIO(text.replace("\r\r\n", "\n"), newline=None), 1):
        if len(line) > limits.LINE_LENGTH:
            raise Unreadable("line_too_long", number, limit=limits.LINE_LENGTH)
        yield _close_up(line, separator) if '" ' in line else line


def _close_up(line: str, separator: str) -> str:
    """Spaces after a closing quote mean nothing, but the strict reader would stop at them."""
    parts = line.split('"')
    for index in range(2, len(parts), 2):
        if parts[index].lstrip(" ").startswith((separator, "\n")):
            parts[index] = parts[index].lstrip(" ")
    return '"'.join(parts)


def _most_headings(text: str, separator: str) -> int:
    most = 0
    with suppress(csv.Error):
        filled = (cells for cells in _records(text, separator, strict=False) if any(cells))
        for cells in islice(filled, limits.TITLE_ROWS + 1):
            most = max(most, sum(word_key(cell) in HEADINGS for cell in cells[: limits.COLUMNS]))
    return most


def _cell(text: str) -> str:
    """Take off the two guards that keep text from a spreadsheet: '=text and ="01"."""
    if text.startswith("'") and (FORMULA.match(text) or looks_converted(text.lstrip("'"))):
        return Verbatim(text[1:])
    if text.startswith('="') and (quoted := re.fullmatch(r'="([^"]*)"', text)):
        return Verbatim(quoted[1])
    return text
