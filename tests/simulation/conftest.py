import pytest

from tests.simulation.simulation import simulation


@pytest.fixture
def sim(db):
    with simulation() as sim:
        yield sim
