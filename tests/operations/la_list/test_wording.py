"""The columns of SIN-G instruks 16, without a database."""

from dataclasses import replace
from datetime import date

import pytest

from laplan.demo.network import training_network
from laplan.hkt.area import locate
from laplan.hkt.model import Condition, LaType
from laplan.operations.la_list import deadline_for, wording
from laplan.operations.la_list.corrections import letter
from laplan.operations.la_list.days import Hours, hours_on
from laplan.plans.network.railway import Railway
from tests.database import case_dataset
from tests.operations.la_list.support import FRIDAY, SATURDAY, THURSDAY, at

SPRING, AUTUMN = date(2027, 3, 28), date(2027, 10, 31)
TRAINING = Railway(training_network())
UNMARKED = Railway(
    replace(
        TRAINING.dataset,
        intervals=tuple(replace(row, track_use="") for row in TRAINING.dataset.intervals),
        stations=tuple(replace(row, from_m=None, to_m=None) for row in TRAINING.dataset.stations),
    )
)


def places(railway, line, track, low, high):
    area = locate(railway.network, Condition("1", LaType.A, line, track, low, high, 30))
    directions = sorted({step.ascending for step in area.passages}, reverse=True)
    return [wording.place(railway, area, wording.km_range(low, high, up), up) for up in directions]


@pytest.mark.parametrize(
    ("low", "high", "ascending", "text"),
    [
        (17781, 19005, True, "17,7 - 19,1"),
        (17781, 19005, False, "19,1 - 17,7"),
        (10900, 11500, True, "10,9 - 11,5"),
        (1, 99, True, "0,0 - 0,1"),
        (-150, -20, True, "-0,2 - 0,0"),
    ],
)
def test_km_are_rounded_outwards(low, high, ascending, text):
    assert wording.km_range(low, high, ascending) == text


@pytest.mark.parametrize(
    ("where", "marked", "unmarked"),
    [
        pytest.param(("89", "1", 3300, 3450), ["3,3 - 3,5", "3,5 - 3,3"], None, id="single"),
        pytest.param(("85", "2", 8400, 8900), ["8,4 - 8,9"], None, id="double"),
        pytest.param(("85", "1", 8400, 8900), ["8,9 - 8,4"], None, id="double, the other track"),
        pytest.param(
            ("85", "1", 17000, 17100),
            ["17,0 - 17,1 1. hsp.", "17,1 - 17,0 1. hsp."],
            ["17,0 - 17,1 spor 1", "17,1 - 17,0 spor 1"],
            id="two-way",
        ),
        pytest.param(("85", "2", 29250, 29350), ["29,2 - 29,4"], ["29,2 - 29,4 spor 2"], id="through"),
        pytest.param(("85", "4", 29120, 29480), ["Spor 4"], ["29,1 - 29,5 spor 4"], id="loop"),
        pytest.param(("85", "4", 29120, 29180), ["Indkørsel spor 4"], ["29,1 - 29,2 spor 4"], id="entry"),
        pytest.param(("85", "4", 29420, 29480), ["Udkørsel spor 4"], ["29,4 - 29,5 spor 4"], id="exit"),
    ],
)
def test_the_track_wording_with_and_without_the_registers_column(where, marked, unmarked):
    assert places(TRAINING, *where) == marked
    assert places(UNMARKED, *where) == (unmarked or marked)


def test_one_of_several_through_tracks_is_named():
    dataset = case_dataset("straight")
    through = replace(
        dataset, intervals=tuple(replace(row, track_use="through") for row in dataset.intervals)
    )
    assert places(Railway(through), "81", "3", 11950, 12050) == ["11,9 - 12,1 spor 3"]


def test_the_station_or_the_two_on_either_side():
    assert wording.station_names(TRAINING, "85", 16450, 16600, True) == ["Ishøj 16,4"]
    assert wording.station_names(TRAINING, "85", 17000, 17100, True) == ["Ishøj 16,4", "Hundige 18,7"]
    assert wording.station_names(TRAINING, "85", 17000, 17100, False) == ["Hundige 18,7", "Ishøj 16,4"]
    assert wording.station_names(TRAINING, "85", 17000, 17100, True, with_km=False) == ["Ishøj", "Hundige"]


def test_without_limits_only_the_middle_is_known_to_be_on_a_station():
    assert wording.station_names(UNMARKED, "85", 16350, 16600, True) == ["Ishøj 16,4"]
    assert wording.station_names(UNMARKED, "85", 16450, 16600, True) == ["Ishøj 16,4", "Hundige 18,7"]
    assert wording.station_names(UNMARKED, "85", 16200, 16300, True) == ["Vallensbæk 14,1", "Ishøj 16,4"]
    assert wording.station_names(UNMARKED, "85", 39050, 39090, True) == ["Køge 39,0"]


@pytest.mark.parametrize(
    ("day", "starts", "ends", "hours"),
    [
        (FRIDAY, at(FRIDAY, 12), at(FRIDAY, 22), ("12.00", "22.00", "")),
        (FRIDAY, at(THURSDAY, 12), None, ("00.00", "24.00", "")),
        (FRIDAY, at(FRIDAY, 23, 30), at(SATURDAY), ("23.30", "24.00", "")),
        (SATURDAY, at(FRIDAY, 23, 30), at(SATURDAY), None),
        (SATURDAY, at(FRIDAY, 23, 30), at(SATURDAY, 0, 1), ("00.00", "00.01", "")),
        (FRIDAY, at(SATURDAY), None, None),
        (SPRING, at(FRIDAY), None, ("00.00", "24.00", "")),
        (SPRING, at(SPRING, 1, 30), at(SPRING, 3, 30), ("01.30", "03.30", "")),
        (SPRING, at(date(2027, 3, 29), 0, 30), None, None),
        (AUTUMN, at(FRIDAY), None, ("00.00", "24.00", "")),
        (AUTUMN, at(AUTUMN, 23, 15), at(AUTUMN, 23, 45), ("23.15", "23.45", "")),
        (
            AUTUMN,
            at(AUTUMN, 2, 30),
            at(AUTUMN, 2, 15, fold=1),
            ("02.30", "02.15", "Fra 02.30 sommertid. Til 02.15 normaltid."),
        ),
    ],
)
def test_local_times(day, starts, ends, hours):
    assert hours_on(day, starts, ends) == (hours and Hours(*hours))


def test_the_deadline_is_eleven_on_the_local_day_before():
    assert deadline_for(at(FRIDAY, 0, 30)) == at(THURSDAY, 11)
    assert deadline_for(at(SPRING, 12)).isoformat() == "2027-03-27T10:00:00+00:00"
    assert deadline_for(at(date(2027, 3, 29))).isoformat() == "2027-03-28T09:00:00+00:00"


def test_letters_go_on_past_z():
    assert [letter(each) for each in (1, 2, 26, 27, 28, 52, 53, 703)] == [
        "a",
        "b",
        "z",
        "aa",
        "ab",
        "az",
        "ba",
        "aaa",
    ]
