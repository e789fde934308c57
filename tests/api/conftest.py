from types import SimpleNamespace

import pytest

from tests.api.support import Caller


@pytest.fixture
def api(people):
    """A caller with a token for each role, as `api.planner` and so on."""
    return SimpleNamespace(**{role: Caller(user) for role, user in vars(people).items()})
