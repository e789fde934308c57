"""One Danish word for one thing, as the glossary says."""

import re

import polib
import pytest

from tests.hosting.processes import ROOT
from tests.hosting.test_catalogue import CATALOGUE


def retired_words():
    table = (ROOT / "docs/glossary.md").read_text().partition("| Not | But |\n|---|---|\n")[2]
    cells = re.findall(r"^\| (.+?) \|", table, flags=re.MULTILINE)
    words = [re.escape(word).replace(r"\*", r"\w*") for cell in cells for word in cell.split(", ")]
    return re.compile(rf"(?<![\w-])(?:{'|'.join(words)})(?![\w-])", re.IGNORECASE)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("Se La-oversigten i udgave 2", ["La-oversigten", "udgave"]),
        ("Over tid. Ret La’en, før gruppen hæves", ["Over tid", "La’en", "hæves"]),
        ("Et La-forhold ophæves af sikringsteknikeren", []),
    ],
)
def test_retired_words_are_found_whole(text, found):
    assert retired_words().findall(text) == found


def test_the_catalogue_has_no_retired_word():
    entries, retired = polib.pofile(str(ROOT / CATALOGUE)), retired_words()
    texts = [text for entry in entries for text in (entry.msgstr, *entry.msgstr_plural.values())]
    assert len(texts) > 1000
    assert [text for text in texts if retired.search(text)] == []


def test_the_pdf_has_no_retired_word():
    sources = [*ROOT.glob("templates/documents/plan/*"), *ROOT.glob("laplan/documents/parts/*.py")]
    assert len(sources) > 10
    retired = retired_words()
    assert [word for each in sources for word in retired.findall(" ".join(each.read_text().split()))] == []
