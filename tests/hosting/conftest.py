"""One production installation for all the tests here that need one. They add to its data in any order."""

import pytest

from tests.hosting.mailbox import Mailbox
from tests.hosting.processes import NETWORK
from tests.hosting.stack import Stack
from tests.hosting.visitor import Visitor

FILL = f"""
from laplan.accounts.models import User
from laplan.demo.people import make_people
from stations import reading, revisions
assert not User.objects.exists(), "A new installation has accounts."
make_people()
revisions.publish(revision=revisions.store_draft(dataset=reading.read_network({str(NETWORK)!r})))
"""


@pytest.fixture(scope="package")
def mailbox():
    with Mailbox() as mailbox:
        yield mailbox


@pytest.fixture(scope="package")
def installed(mailbox):
    with Stack(EMAIL_URL=mailbox.url) as stack:
        stack.install()
        stack.create_database("migrated", template="laplan")
        stack.python(FILL)
        assert not stack.is_healthy("beat")
        yield stack


@pytest.fixture(scope="module")
def _quiet_afterwards(installed):
    """Without beat, the stack takes no processor time from other tests."""
    yield
    installed["beat"].kill()


@pytest.fixture
def stack(installed, _quiet_afterwards):
    """With every service running, whatever the last test killed."""
    for services in (("postgres", "redis"), ("web", "worker", "second worker", "beat")):
        installed.start(*(name for name in services if not installed[name].running))
    return installed


@pytest.fixture(scope="package")
def planner(installed):
    return Visitor(installed.url, "planner")
