"""Telling that a sheet of gradients holds falls, which have the opposite sign, wherever it says so."""

import re

from stations.formats.sheets import Sheet
from stations.names import tidy

FALL = re.compile(r"(?<![^\W\d_])(fald|faldet|faldtal\w*|faldende|falls?|falling|downhill)(?![^\W\d_])", re.I)
RISE = re.compile(r"stig|ris(e|ing)|uphill", re.I)


def names_falls(text: str) -> bool:
    """A title that names both rises and falls fits a signed gradient."""
    return bool(FALL.search(text)) and not RISE.search(text)


def word_for_falls(sheet: Sheet, header_index: int, read: set[int]) -> tuple[int | None, str] | None:
    """The row and text that say it: the sheet's name, a title, or a cell in a column that is not read."""
    if names_falls(sheet.name):
        return None, sheet.name
    for index, (number, cells) in enumerate(sheet.rows):
        for place, cell in enumerate(cells):
            text = tidy(str(cell))
            if index < header_index and names_falls(text):
                return number, text
            if index > header_index and place not in read and FALL.fullmatch(text):
                return number, text
    return None
