import pytest

from laplan.demo.network import training_network
from tests.database import publish
from tests.operations.la_list.support import THURSDAY, at


@pytest.fixture
def training(db):
    return publish(training_network())


@pytest.fixture
def get(client):
    """`get(user, path, **query)` gives the page's HTML."""

    def get(user, path, **query):
        client.force_login(user)
        response = client.get(path, query)
        assert response.status_code == 200
        return response.text

    return get


@pytest.fixture
def clock(time_machine):
    """Thursday morning. `clock(moment)` moves on."""
    time_machine.move_to(at(THURSDAY, 9), tick=True)
    return lambda moment: time_machine.move_to(moment, tick=True)
