from datetime import timedelta

import pytest
from django.utils import timezone

from laplan.operations.tasks import tick
from tests.api.conftest import api  # noqa: F401


@pytest.fixture
def wait(time_machine):
    """`wait(hours=2)` lets time pass, and the schedule run."""
    time_machine.move_to(timezone.now(), tick=True)

    def wait(**time):
        time_machine.shift(timedelta(**time))
        tick()

    return wait
