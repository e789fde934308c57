from dataclasses import replace

import pytest
from django.utils import translation

from laplan.plans.network.places import describe_place, stations_around
from laplan.plans.network.railway import Railway
from tests.diagrams.railways import railway


@pytest.mark.parametrize(
    ("low", "high", "words", "stations"),
    [
        (17300, 17450, "between Ishøj and Hundige", ["Ih", "Und"]),
        (17450, 17300, "between Ishøj and Hundige", ["Ih", "Und"]),
        (16100, 16700, "at Ishøj", ["Ih"]),
        (16400, 16400, "at Ishøj", ["Ih"]),
        (16600, 16701, "between Ishøj and Hundige", ["Ih", "Und"]),
        (16099, 16200, "between Vallensbæk and Ishøj", ["Vlb", "Ih"]),
        (15000, 18000, "between Vallensbæk and Hundige", ["Vlb", "Und"]),
        (173000, 174500, "beyond Køge", ["Kj"]),
        (-900, -500, "before København H", ["Kh"]),
        (37000, 45000, "from Ølby to Køge and further", ["Ølb", "Kj"]),
    ],
)
def test_a_place_is_named_by_its_stations(low, high, words, stations):
    on = railway("training")
    assert str(describe_place(on, "85", low, high)) == words
    assert [each.station for each in stations_around(on, "85", low, high)] == stations


def test_a_station_without_limits_reaches_300_m_from_its_middle():
    on = railway("bilag1")
    assert str(describe_place(on, "81", 1200, 1800)) == "at Bilagsby"
    assert str(describe_place(on, "81", 1700, 1801)) == "beyond Bilagsby"


def test_a_line_without_stations_is_named_itself():
    on = Railway(replace(railway("bilag1").dataset, stations=()))
    assert str(describe_place(on, "81", 1200, 1800)) == "on Bilag 1"
    assert stations_around(on, "81", 1200, 1800) == []


def test_in_danish():
    place = describe_place(railway("training"), "85", 17300, 17450)
    with translation.override("da"):
        assert translation.gettext(place.text) % place.values == "mellem Ishøj og Hundige"
