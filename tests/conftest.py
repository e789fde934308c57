import gc
from types import SimpleNamespace

import pytest
from django.db import connection
from django.db.models.signals import post_migrate
from django.utils import translation
from hypothesis import HealthCheck, settings

from laplan.demo.people import PASSWORD, make_people
from tests.database import publish_case, thawed

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(50_000, 20, 100)  # Rarer than in production, since a test run has far more in memory.


@pytest.fixture(scope="session", autouse=True)
def _seal_key():
    from laplan.documents import keys

    keys.make_seal("Laplan test")


@pytest.fixture(autouse=True)
def _leave_nothing_behind():
    """A request leaves its language active in the thread."""
    yield
    translation.deactivate()


@pytest.fixture
def inline_tasks(settings):
    """Run enqueued tasks on commit, in the committing thread, and let their errors through."""
    settings.BACKGROUND_TASKS = "inline"


@pytest.fixture(scope="session", autouse=True)
def _flush_frozen_tables():
    """Emptying the test database is the one thing that may get past the `frozen_` triggers."""
    operations = type(connection.ops)
    flush = operations.execute_sql_flush
    # Laplan uses no permissions, and each flush would make them all again.
    post_migrate.disconnect(dispatch_uid="django.contrib.auth.management.create_permissions")

    def thawed_flush(self, statements):
        with thawed():
            flush(self, statements)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(operations, "execute_sql_flush", thawed_flush)
        yield


@pytest.fixture
def people(db):
    """One person in each role, as `people.planner` and so on, all with the password "demo"."""
    return SimpleNamespace(**make_people())


@pytest.fixture
def crew(people, request):
    """`crew.carry(plan, to=State.READY)` takes a plan through the real services."""
    from laplan.demo.rehearsal import Crew
    from tests.crews import QuickCrew

    kind = Crew if request.node.get_closest_marker("step_by_step") else QuickCrew
    return kind(vars(people), PASSWORD)


@pytest.fixture
def straight(db):
    """Line 81: track 1 (groups U80 to U138) runs towards higher km, track 2 (D…) back. 200 m intervals."""
    return publish_case("straight")


@pytest.fixture
def bilag1(db):
    return publish_case("bilag1")
