"""The Danish catalogue is whole. `make messages` updates it and lists what is missing."""

import shutil
import sys

import polib

from tests.hosting.processes import ROOT, environment, run

CATALOGUE = "laplan/locale/da/LC_MESSAGES/django.po"


def texts(entries):
    return {(entry.msgctxt, entry.msgid): entry.msgstr_plural or entry.msgstr for entry in entries}


def test_every_text_in_the_source_has_danish(tmp_path):
    for name in ("laplan", "stations", "templates"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    run([sys.executable, ROOT / "scripts" / "messages.py"], environment(), cwd=tmp_path)
    extracted = polib.pofile(str(tmp_path / CATALOGUE))
    assert len(extracted) > 100
    assert [entry.msgid for entry in extracted if not entry.translated()] == []


def test_the_compiled_catalogue_matches_its_source(tmp_path):
    source = ROOT / CATALOGUE
    run(["msgfmt", "--check-format", "--output-file", tmp_path / "checked.mo", source], environment())
    compiled = polib.mofile(str(source.with_suffix(".mo")))
    assert texts(compiled) == texts(polib.pofile(str(source)).translated_entries())
