import pytest


@pytest.fixture
def technician(client, people, straight):
    """A client that is logged in as the technician and reads English."""
    client.force_login(people.technician)
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = "en"
    return client
