import pytest

from laplan.demo.network import training_network
from tests.database import publish
from tests.lists.support import THURSDAY, at


@pytest.fixture(autouse=True)
def clock(time_machine, settings):
    """Thursday morning. `clock(moment)` moves on."""
    settings.LANGUAGE_CODE = "en"
    time_machine.move_to(at(THURSDAY, 9), tick=True)
    return lambda moment: time_machine.move_to(moment, tick=True)


@pytest.fixture
def training(db):
    return publish(training_network())
