import pytest

from laplan.documents.diagrams import Mark, Status, line_diagram
from tests.diagrams.railways import of_class, parse, railway, texts


def marks_in(*marks):
    return of_class(parse(line_diagram(railway("training"), "85", marks)), "mark")


def test_an_empty_line_has_its_stations_and_tracks():
    on = railway("training")
    shown = set(texts(parse(line_diagram(on, "85", []))))
    assert {station.name for station in on.stations_on_line["85"]} | {"Track 1", "Track 2"} <= shown


def test_a_mark_says_what_and_where_and_links_to_it():
    [mark] = marks_in(Mark(17450, 17300, "2", "La 30", "overdue", "/plans/7/"))
    assert (mark.tag, mark.get("href"), mark.get("data-status")) == ("a", "/plans/7/", "overdue")
    assert texts(mark) == ["La 30 · overdue", "Track 2, km 17.300–17.450"]


def test_each_status_of_a_la_has_its_own_symbol_and_each_status_its_own_words():
    drawn = [marks_in(Mark(0, 10, "1", "La", status))[0] for status in Status]
    assert len({mark.find("path[@class='symbol']").get("d") for mark in drawn[:7]}) == 7
    assert len({texts(mark)[0] for mark in drawn}) == len(Status)


@pytest.mark.parametrize("link", ["", "javascript:alert(1)", "//example.org/"])
def test_only_addresses_on_this_site_are_linked(link):
    [mark] = marks_in(Mark(0, 10, "1", "La", Status.PLANNED, link))
    assert (mark.tag, mark.get("href")) == ("g", None)


def test_a_mark_that_the_register_no_longer_covers_is_still_shown():
    [mark] = marks_in(Mark(45000, 45100, "7", "La 30", Status.UNPROTECTED))
    assert "Track 7, km 45.000–45.100" in texts(mark)
