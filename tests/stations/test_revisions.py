import pytest

from stations import revisions
from stations.reading import read_network
from tests.stations.networks import NAMES, folder

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_network_loads_as_it_was(name):
    dataset = read_network(folder(name))
    revision = revisions.publish(revision=revisions.store_draft(dataset=dataset))
    assert revisions.load(revision) == dataset
    assert revisions.current() == revision
