import pytest

from laplan.demo.network import training_network
from tests.database import publish
from tests.pages.plans.support import Visitor


@pytest.fixture
def planner(people):
    return Visitor(people.planner)


@pytest.fixture
def validator(people):
    return Visitor(people.validator)


@pytest.fixture
def training(db):
    return publish(training_network())
