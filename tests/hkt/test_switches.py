from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from laplan.hkt.km import format_km, parse_km
from laplan.hkt.model import Position
from laplan.hkt.switches import information, lowest, no_higher, nominal


@pytest.mark.parametrize(
    ("codings", "speed", "sent"),
    [
        ((40, 60, 80, 100), 100, "100 60 40 La70 La50 La30"),
        ((40, 60, 80, 100), 80, "80 60 40 La70 La50 La30"),
        ((40, 60, 80, 100), 60, "60 60 40 La50 La50 La30"),
        ((40, 60, 80, 100), 40, "40 40 40 La30 La30 La30"),
        ((50, 50, 90, 90), 50, "50 50 50 La50 La50 La30"),
        ((30, 70, 90, 120), 70, "70 70 30 La50 La50 La30"),
        (None, 120, "120 None None La70 La50 La30"),
        (None, 60, "60 None None La50 La50 La30"),
        (None, 40, "40 None None La30 La30 La30"),
    ],
)
def test_what_each_position_sends(codings, speed, sent):
    assert [str(information(position, speed, codings)) for position in Position] == sent.split()


def test_nominal_speeds():
    assert [nominal(Position(name)) for name in ("La-H", "La-M", "La-L")] == [70, 50, 30]


@pytest.mark.parametrize(
    ("bound", "allowed"),
    [
        ("N-H", "N-H N-M N-L La-H La-M La-L"),
        ("N-M", "N-M N-L La-M La-L"),
        ("La-H", "La-H La-M La-L"),
        ("La-L", "La-L"),
    ],
)
def test_no_higher(bound, allowed):
    assert [each for each in Position if no_higher(each, Position(bound))] == allowed.split()


@pytest.mark.parametrize("names", ["La-H N-M La-M", "N-L La-M La-L", "N-H N-M N-M", "N-H N-H N-H"])
def test_lowest_takes_each_switch_by_itself(names):
    a, b, both = map(Position, names.split())
    assert lowest(a, b) is lowest(b, a) is both


@pytest.mark.parametrize("km", ["12,35", "12.350", " 12+350 ", 12.35, Decimal("12.3500")])
def test_km_in_any_form(km):
    assert parse_km(km) == 12350


@pytest.mark.parametrize(
    "km",
    [
        *("", "12.3501", "12+35", "1,234.5", "1e3", "NaN", "١٢", "9" * 5000),
        *(True, None, [12], 0.1 + 0.2, float("nan"), float("inf"), 10**400),
        *(Decimal("1e999999999"), Decimal("1e-999999999"), Decimal("sNaN")),
    ],
    ids=lambda km: ascii(km).replace("\\", "")[:20],
)
def test_what_is_no_km_is_refused(km):
    with pytest.raises(ValueError, match="three decimals"):
        parse_km(km)


@given(st.integers(-999_999, 9_999_999))
def test_km_survive_being_written_and_read(metres):
    assert parse_km(format_km(metres)) == parse_km(metres / 1000) == metres
