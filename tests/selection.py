"""A pytest plugin that marks each test `on_postgres`, `on_sqlite` or both, for the two runs of `.ci/run`.

A database test runs on PostgreSQL, and on SQLite too where the two differ. All others run on SQLite.
A few run in neither, and only in `make test`.
"""

from pathlib import Path

import pytest
from django.db import connection

TESTS = Path(__file__).parent
DATABASE_FIXTURES = {"db", "transactional_db", "live_server", "django_db_setup"}

NOT_IN_CI = (
    "[tablet]",
    "api/test_schema.py::test_generated_requests",
    "crosscheck/test_cases.py::test_any_one_switch_raised",
    "hosting/test_faults",
    "hosting/test_install",
    "stations/layout/test_slips.py::test_one_slip_in_each_cell",
)
"""With these, CI would take over 20 minutes on two cores: a second screen size, sweeps and installs."""

ON_SQLITE_ALONE = (
    "documents/test_paper",
    "documents/test_signed_words",
    "documents/test_standing",
    "simulation/",
    "test_permissions",
)
"""Slow, and about roles, wording or scripted sequences. They take every service and page through SQLite."""

ON_BOTH = (
    "api/test_input",
    "documents/test_storage",
    "hosting/",
    "pages/plans/test_search",
    "plans/test_main_path",
    "plans/test_migrations",
    "plans/test_record",
    "stations/",
)
"""Triggers, migrations, backups, search and odd values. So does each test that commits its transactions."""


def pytest_configure(config):
    config.addinivalue_line("markers", "on_postgres: in CI's run on PostgreSQL (set by itself)")
    config.addinivalue_line("markers", "on_sqlite: in CI's run on SQLite (set by itself)")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if DATABASE_FIXTURES & set(item.fixturenames) or item.get_closest_marker("django_db"):
            item.add_marker(pytest.mark.database)
        if item.get_closest_marker("postgres") and connection.vendor != "postgresql":
            item.add_marker(pytest.mark.skip(reason="needs PostgreSQL: set DATABASE_URL"))
        for run in _runs_of(item):
            item.add_marker(run)


def _runs_of(item):
    marks = {mark.name for mark in item.iter_markers()}
    name = item.path.relative_to(TESTS).as_posix() if item.path.is_relative_to(TESTS) else ""
    if any(part in item.nodeid for part in NOT_IN_CI):
        return []
    if "postgres" in marks:
        return ["on_postgres"]
    if "database" not in marks or marks & {"browser", "process"} or name.startswith(ON_SQLITE_ALONE):
        return ["on_sqlite"]
    return ["on_postgres", "on_sqlite"] if name.startswith(ON_BOTH) or _commits(item) else ["on_postgres"]


def _commits(item):
    by_mark = any(mark.kwargs.get("transaction") for mark in item.iter_markers("django_db"))
    return by_mark or "transactional_db" in item.fixturenames
