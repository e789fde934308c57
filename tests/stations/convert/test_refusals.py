"""A damaged or odd file gets an error that names the cause."""

import random
import re

import pytest

from stations import limits
from stations.convert import railjson
from stations.convert.conversion import convert
from stations.formats.sheets import TooLarge
from stations.formats.xml_text import elements
from stations.reading import inspect_network
from tests.stations.convert.support import FILES, OWN, text_of

LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))


def refusal(data):
    conversion = convert(data if isinstance(data, bytes) else data.encode(), "file")
    assert conversion.dataset is None
    (error,) = conversion.errors
    return error


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (b"", "not_a_track_plan"),
        (b"PK\x03\x04", "not_a_track_plan"),
        ("<html/>", "not_a_track_plan"),
        ('{"type": "FeatureCollection"}', "not_a_track_plan"),
        ("<railml><timetable/></railml>", "no_tracks"),
        ('{"track_sections": []}', "no_tracks"),
        ("<railml><x:tracks/></railml>", "not_well_formed"),
        ("<railml>&unknown;</railml>", "not_well_formed"),
        ('<?xml version="1.0" encoding="none"?><railml/>', "not_well_formed"),
        (b"<railml>\xf8</railml>", "not_well_formed"),
        (f'<!DOCTYPE railml [<!ENTITY e0 "ha">{LAUGHS}]><railml id="&e12;"/>', "has_dtd"),
        ('<!DOCTYPE railml SYSTEM "absent.dtd"><railml/>'.encode("utf-16"), "has_dtd"),
        ("<railml>" + "<a>" * 5000, "too_deep"),
        ('{"track_sections":' + "[" * 100_000, "too_deep"),
        (b'{"track_sections": "\x81"}', "json_encoding"),
        ('{"track_sections": 7}', "wrong_kind"),
        ('{"track_sections": [null]}', "wrong_kind"),
        ('{"track_sections": [], "track_sections": []}', "id_twice"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_files_that_are_something_else(data, code):
    assert refusal(data).code == code


@pytest.mark.parametrize(
    ("name", "old", "new", "code", "named"),
    [
        ("loop2.railml", 'ref="c3"', 'ref="c9"', "unknown_reference", '"c9"'),
        ("loop2.railml", 'id="c4"', 'id="c1"', "id_twice", '"c1"'),
        ("loop2.railml", ' orientation="incoming"', "", "bad_word", 'id="c4"'),
        ("loop2.railml", '"V2" pos="1500"', '"V2" pos="2500"', "outside_track", 'id="sw2"'),
        ("loop2.railml", 'pos="2000"', 'pos="1e999"', "bad_number", "1e999"),
        ("loop2.railml", 'pos="2000"', 'pos="2,000"', "bad_number", "2,000"),
        ("loop2.railml", 'pos="2000"', 'pos="-5"', "no_track_length", 'id="main"'),
        ("loop2.railml", 'slope="3"', 'slope="NaN"', "bad_number", "slope"),
        ("loop2.railml", "</tracks>", "", "not_well_formed", "line"),
        ("loop3.railml", '<elementB ref="two"/>', '<elementB ref="2"/>', "unknown_reference", '"2"'),
        ("loop3.railml", 'netRelationRef="east-two"', 'netRelationRef="x"', "unknown_reference", 'id="sw2"'),
        ("loop3.railml", ' positionOnA="1"', "", "bad_word", "positionOnA"),
        ("loop3.railml", 'length="500"', 'length="-1"', "no_track_length", 'id="west"'),
        ("loop.json", '"length": 500', '"length": ' + "9" * 5000, "bad_number", "length"),
        ("loop.json", '"length": 500', '"length": Infinity', "bad_number", "west"),
        ("loop.json", '"length": 500', '"length": null', "lacks", "length"),
        ("loop.json", "point_switch", "turntable", "unknown_reference", "turntable"),
        ("loop.json", '"B2"', '"C"', "lacks", "B2"),
        ("loop.json", '"id": "east"', '"id": "west"', "id_twice", "west"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named(name, old, new, code, named):
    error = refusal(text_of(name, (old, new)))
    assert error.code == code and named in error.message


def test_the_limits(monkeypatch):
    with pytest.raises(TooLarge):
        list(elements(b"<a><b/><b/></a>", most=2))
    monkeypatch.setattr(railjson, "ELEMENTS", 10)
    assert refusal(text_of("loop.json")).code == "too_many_elements"
    monkeypatch.setattr(limits, "ROWS", 10)
    assert refusal(text_of("loop2.railml")).code == "too_many_rows"
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    assert refusal(text_of("loop3.railml")).code == "file_too_large"


@pytest.mark.parametrize("name", OWN)
def test_no_changed_value_or_lost_line_is_a_crash(name):
    text, chance = text_of(name), random.Random(11)
    values = list(re.finditer(r'"[^"\n]*"|\b[\d.]+\b|(?<=\n).*\n', text))
    outcomes = set()
    for _ in range(60):
        found = chance.choice(values)
        new = chance.choice(['""', '"0"', '"-1"', "", "[]", chance.choice(values)[0]])
        conversion = convert((text[: found.start()] + new + text[found.end() :]).encode(), name)
        assert conversion.errors or conversion.dataset.routes
        outcomes.add(bool(conversion.errors))
    assert outcomes == {True, False}


def test_the_importer_points_to_the_converter():
    assert [error.code for error in inspect_network(FILES / "loop.json").errors] == ["needs_converting"]
