"""The calculator against the worked cases, without the command around it."""

import pytest

from laplan.hkt.calculator import calculate
from laplan.hkt.results import Refusal
from tests.crosscheck.test_cases import cases_with, network_of


def test_every_answer():
    for case in cases_with("settings"):
        folder, asked, settings = case.values
        assert calculate(network_of(folder), asked).settings == settings, case.id


def test_every_refusal():
    for case in cases_with("refused"):
        folder, asked, code = case.values
        with pytest.raises(Refusal) as refused:
            calculate(network_of(folder), asked)
        assert refused.value.code == code, case.id
