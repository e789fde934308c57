"""The register in Danish words, while files and forms keep the codes."""

from django.test import Client
from django.utils import translation

from laplan.demo.network import training_network
from laplan.register.problems import restored, stored
from stations.problems import Report
from stations.tables import TABLES
from stations.words import WORDS, cell_in_words, word_for
from tests.database import publish


def test_every_english_choice_has_a_danish_word_and_an_id_is_left_alone():
    columns = [column for table in TABLES.values() for column in table.columns]
    codes = {code for column in columns for code in column.choices if code.islower()} - {"no"}
    with translation.override("da"):
        assert [code for code in codes | WORDS.keys() if word_for(code) == code] == []
        routes = TABLES["routes"].by_name
        assert cell_in_words(routes["route"], "up") == "up"
        assert cell_in_words(routes["points"], "left=right 02=left") == "left=højre 02=venstre"


def test_a_table_shows_the_words_and_is_searched_by_them(people):
    publish(training_network())
    client = Client(headers={"Accept-Language": "da"})
    client.force_login(people.planner)
    page = client.get("/register/tables/ends/", {"q": "Sporstopper"}).text
    assert "sporstopper</td>" in page and "buffer" not in page and "systemgrænse" not in page


def test_a_stored_problem_is_said_with_the_reader_s_words_and_decimal_sign():
    report = Report()
    with translation.override("en"):
        report.warn("made_up", names="relay_groups, speed")
        report.warn("unused_track", "intervals", low="0.757", high="1.200", line="8.1", track="1")
        kept = stored(report.warnings)
    with translation.override("da"):
        made_up, unused = restored(kept)
        assert "relægrupper, hastigheder" in made_up.message
        assert "0,757 til 1,200" in unused.message and "8.1" in unused.message
        assert unused.table_label == "Intervaller"
