import pytest


@pytest.fixture(autouse=True)
def _on_thursday(clock):
    """Every test here begins at the same moment."""
