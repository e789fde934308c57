import pytest

from tests.simulation.scenarios import SCENARIOS, play


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_promises_hold_through(sim, name):
    play(sim, SCENARIOS[name].script)
