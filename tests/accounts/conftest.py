import pytest

from tests.accounts.authenticator import ORIGIN


@pytest.fixture
def passkeys_on(settings):
    settings.PASSKEYS, settings.BASE_URL = "optional", ORIGIN
