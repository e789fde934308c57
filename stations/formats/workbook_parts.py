"""The parts of an .xlsx file, opened within the limits on memory."""

import io
import zipfile
from collections.abc import Iterator
from typing import IO, Any, cast

from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from stations import limits
from stations.formats.sheets import (
    Held,
    Unreadable,
)

DTD = b"<!DOCTYPE"
TEXT_TAG = f"{{{SHEET_MAIN_NS}}}si"


class Part(io.RawIOBase):
    """Stops XML that would fill the memory, before the parser gets it."""

    def __init__(self, source: IO[bytes]) -> None:
        self.source, self.held, self.last = source, Held(), b""

    def read(self, size: int = -1) -> bytes:
        chunk = self.source.read(size if size >= 0 else limits.BYTES_AT_ONCE + 1)
        signs = chunk.replace(b"\0", b"")  # UTF-16 too.
        if DTD in self.last + signs:
            raise Unreadable("has_dtd")
        self.last = signs[-len(DTD) :]
        self.held.take(signs.count(b"<") - signs.count(b"</"), len(chunk))
        return chunk

    def close(self) -> None:
        self.source.close()
        super().close()


class _Archive(zipfile.ZipFile):
    def open(self, *args: Any, **options: Any) -> Any:
        return Part(super().open(*args, **options))


class Book(ExcelReader):
    """Reads only what the cells need: no charts, pictures or properties."""

    def __init__(self, data: bytes) -> None:
        super().__init__(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        self.archive = _Archive(io.BytesIO(data))
        self.read_manifest()
        self.texts = list(self._texts())
        self.read_workbook()
        apply_stylesheet(self.archive, self.wb)

    def _texts(self) -> Iterator[str]:
        if found := self.package.find(SHARED_STRINGS):
            with self.archive.open(found.PartName[1:]) as part:
                for _event, element in iterparse(part):
                    if element.tag == TEXT_TAG:
                        cast(Part, part).held.let_go(element)
                        yield cast(Text, Text.from_tree(element)).content.replace("x005F_", "")
                        element.clear()

    def titles(self) -> dict[str, str]:
        """Each sheet's title, by the name of its part."""
        titles, parts = {}, set(self.valid_files)
        for sheet, link in self.parser.find_sheets():
            if link.target in titles:
                raise Unreadable("damaged")
            if link.target in parts and "chartsheet" not in link.Type:
                titles[link.target] = sheet.name
        return titles
