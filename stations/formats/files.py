"""Finding the sheets in a folder, a zip or a workbook. Nothing is unpacked to disk."""

import io
import lzma
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath

from stations import limits
from stations.formats.csv_text import read_csv
from stations.formats.sheets import Budget, Sheet, TooLarge, Unreadable
from stations.problems import Report
from stations.tables import table_named

TEXT_SUFFIXES = {".csv", ".tsv", ".txt"}
WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".ods"}
OTHER_SPREADSHEETS = {".xls", ".xlsb", ".fods", ".numbers"}
# Excel uses this container both for .xls and for any workbook that has a password.
OLD_OFFICE = b"\xd0\xcf\x11\xe0"
LONGEST_NAME = 255
ODS_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    NotImplementedError,
    ValueError,
    OSError,
)


@dataclass(frozen=True)
class Member:
    path: PurePosixPath
    size: int
    read: Callable[[], bytes]
    name: str = ""
    """The sheet's name, where the file is called after both a workbook and a sheet."""

    @property
    def suffix(self) -> str:
        return self.path.suffix.strip().lower()

    @property
    def stem(self) -> str:
        """Windows hides suffixes, so `lines.csv.csv` is common."""
        return self.name or (self.path.name.split(".csv")[0] if ".csv." in self.path.name else self.path.stem)


def read_sheets(path: Path, budget: Budget, report: Report) -> list[Sheet]:
    """Raises `Unreadable` if there is nothing to go on with. A single bad file is only reported."""
    try:
        if path.is_dir():
            return _from_members(_at_most(_in_folder(path, path)), budget, report)
        if not path.is_file():
            raise Unreadable("not_found")
        refuse_large(path.stat().st_size)
        data = path.read_bytes()
    except OSError as error:
        raise Unreadable("cannot_open", reason=error.strerror) from error
    if outside_format(data):
        raise Unreadable("needs_converting")
    archive = _open_zip(data)
    if "xl/workbook.xml" in archive.namelist() or _is_ods(archive):
        return _workbook(data, budget)
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        raise Unreadable("wrong_type")
    return _from_members(_at_most(_in_zip(archive)), budget, report)


def outside_format(data: bytes) -> str:
    """XML, JSON or nothing, by the first sign in any encoding. A file's name is not asked."""
    first = data[:1000].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1]
    return {b"<": "XML", b"{": "JSON"}.get(first, "")


def refuse_large(size: int) -> None:
    if size > limits.FILE_BYTES:
        raise TooLarge("file_too_large", limit=limits.FILE_BYTES // limits.MEGABYTE)


def _open_zip(data: bytes) -> zipfile.ZipFile:
    if data.startswith(OLD_OFFICE):
        raise Unreadable("locked_or_old")
    if not data.startswith(b"PK"):
        raise Unreadable("wrong_type")
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except ZIP_ERRORS as error:
        raise Unreadable("damaged") from error
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise Unreadable("locked_zip")
    Budget().unpack(sum(member.file_size for member in archive.infolist()))
    return archive


def _workbook(data: bytes, budget: Budget) -> list[Sheet]:
    # openpyxl and lxml are slow to import, and CSV needs neither.
    from stations.formats.ods import read_ods
    from stations.formats.workbook import read_workbook

    return (read_ods if _is_ods(_open_zip(data)) else read_workbook)(data, budget)


def _is_ods(archive: zipfile.ZipFile) -> bool:
    if "mimetype" not in archive.namelist():
        return False
    return _unzip(archive, archive.getinfo("mimetype")).startswith(ODS_TYPE)


def _is_litter(name: str) -> bool:
    return name.startswith((".", "~$", "__MACOSX")) or name.lower() in ("thumbs.db", "desktop.ini")


def _in_folder(root: Path, folder: Path) -> Iterator[Member]:
    for path in sorted(folder.iterdir()):
        if _is_litter(path.name):
            continue
        if path.is_file():
            yield Member(PurePosixPath(*path.relative_to(root).parts), path.stat().st_size, path.read_bytes)
        elif path.is_dir() and not path.is_symlink():
            yield from _in_folder(root, path)


def _in_zip(archive: zipfile.ZipFile) -> Iterator[Member]:
    for member in archive.infolist():
        name = member.filename.replace("\\", "/")
        if not member.flag_bits & 0x800:
            # The name is not marked as UTF-8: a Mac still means that, and Danish Windows code page 850.
            raw = name.encode("cp437", "replace")
            name = raw.decode("cp850") if "\ufffd" in raw.decode("utf-8", "replace") else raw.decode("utf-8")
        path = PurePosixPath(name)
        if not name.endswith("/") and not any(map(_is_litter, path.parts)):
            yield Member(path, member.file_size, partial(_unzip, archive, member))


def _unzip(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    try:
        with archive.open(member) as part:
            return part.read(member.file_size + 1)
    except ZIP_ERRORS as error:
        raise Unreadable("damaged") from error


def _at_most(members: Iterator[Member]) -> list[Member]:
    found = list(islice(members, limits.FILES + 1))
    if len(found) > limits.FILES:
        raise TooLarge("too_many_files", limit=limits.FILES)
    return found


def _without_book_name(members: list[Member]) -> list[Member]:
    """LibreOffice saves each sheet as `book-sheet.csv`.

    The book's name is the beginning that the most tables share. It counts only if it names more tables than
    are named without it, so that a stray `old-intervals.csv` is never read in place of the real one.
    """
    texts = [member for member in members if member.suffix in TEXT_SUFFIXES]
    books = Counter(
        member.stem[: index + 1]
        for member in texts
        for index, sign in enumerate(member.stem[:LONGEST_NAME])
        if sign == "-" and table_named(member.stem[index + 1 :])
    )
    plain = sum(1 for member in texts if table_named(member.stem))
    found = [book for book, count in books.items() if count > max(plain, 1)]
    if not found:
        return members
    # With two books, both are named, and each table is then refused as given twice.
    return [
        next(
            (
                replace(member, name=member.stem.removeprefix(book))
                for book in found
                if member in texts and member.stem.startswith(book)
            ),
            member,
        )
        for member in members
    ]


def _from_members(members: list[Member], budget: Budget, report: Report) -> list[Sheet]:
    """The tables are the files nearest the top. Those deeper down, such as old copies, keep their path."""
    members = _without_book_name(members)
    known = TEXT_SUFFIXES | WORKBOOK_SUFFIXES | OTHER_SPREADSHEETS
    named = [member for member in members if member.suffix in known and table_named(member.stem)]
    top = min((len(member.path.parts) for member in named), default=0)
    sheets = []
    for member in members:
        is_deeper = bool(named) and len(member.path.parts) > top
        table = table_named(member.stem) if member in named and not is_deeper else None
        try:
            found = _read_member(member, budget) if member.suffix in known else []
        except TooLarge:
            raise
        except Unreadable as error:
            if table or (not named and member.suffix not in TEXT_SUFFIXES):
                name = table.name if table else member.path.name
                report.error(error.code, name, error.row, **error.details)
                report.unreadable.add(name)
                continue
            found = []
        if not found:
            report.warn("file_ignored", value=member.path)
        for sheet in found:
            if is_deeper:
                sheet.name = f"{member.path.parent}/{sheet.name}"
        sheets += found
    return sheets


def _read_member(member: Member, budget: Budget) -> list[Sheet]:
    if member.suffix in OTHER_SPREADSHEETS:
        raise Unreadable("wrong_type")
    refuse_large(member.size)
    if member.suffix in TEXT_SUFFIXES:
        budget.unpack(member.size)
        return [read_csv(member.stem, member.read(), budget)]
    sheets = [sheet for sheet in _workbook(member.read(), budget) if sheet.rows]
    if len(sheets) == 1 and table_named(member.stem):
        sheets[0].name = member.stem
    return sheets
