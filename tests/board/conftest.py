import pytest

from laplan.demo.network import training_network
from tests.database import publish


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
