"""Ways to hold or break a stack at an exact moment, all from outside the product."""

from contextlib import contextmanager
from uuid import uuid4

import psycopg

from tests.hosting.processes import wait_for

GATE = 7_000_001
WAITING = """
    SELECT pid FROM pg_stat_activity
    WHERE application_name = %s AND wait_event_type = 'Lock' AND query LIKE %s
"""


@contextmanager
def holding(stack, statement):
    """Keep the lock that the statement takes."""
    connection = psycopg.connect(stack.database_url("laplan"))
    try:
        connection.execute(statement)
        yield
    finally:
        connection.close()


def writes_wait(stack, table):
    return holding(stack, f"LOCK TABLE {table} IN SHARE MODE")


def reads_wait(stack, table):
    return holding(stack, f"LOCK TABLE {table} IN ACCESS EXCLUSIVE MODE")


@contextmanager
def commit_waits(stack, table):
    """Hold the COMMIT of whoever has added a row. It then goes through, even if they are gone."""
    with (
        _on_insert(stack, table, f"PERFORM pg_advisory_xact_lock({GATE})", "INITIALLY DEFERRED"),
        holding(stack, f"SELECT pg_advisory_lock({GATE})"),
    ):
        yield


def disk_is_full(stack, table):
    return _on_insert(stack, table, "RAISE disk_full USING MESSAGE = 'No space left on device'")


@contextmanager
def _on_insert(stack, table, statement, when=""):
    """The trigger is emptied afterwards. Dropping it takes a lock that could deadlock with the services."""
    name = f"fault_{uuid4().hex}"
    function = f"CREATE OR REPLACE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS"
    stack.sql(f"{function} $$BEGIN {statement}; RETURN NULL; END$$")
    stack.sql(
        f"CREATE CONSTRAINT TRIGGER {name} AFTER INSERT ON {table} {when}"
        f" FOR EACH ROW EXECUTE FUNCTION {name}()"
    )
    try:
        yield
    finally:
        stack.sql(f"{function} $$BEGIN RETURN NULL; END$$")


@contextmanager
def unusable(folder):
    """A file stands in its place, which stops root too. What it held is lost."""
    folder.mkdir(exist_ok=True)
    folder.rename(folder.with_name(uuid4().hex))
    folder.touch()
    try:
        yield
    finally:
        folder.unlink()


def wait_until_held(stack, service, statement):
    """The id of the service's database session, once it waits for a lock in a statement like this."""
    found = wait_for(lambda: stack.sql(WAITING, values=[service, statement]), f"{service} at {statement}")
    return found[0][0]


def written_by(stack, session):
    """The tables that the session has written to and not committed."""
    locks = "SELECT relation::regclass::text FROM pg_locks WHERE pid = %s AND mode = 'RowExclusiveLock'"
    return {name for (name,) in stack.sql(f"{locks} AND granted", values=[session])}


def wait_until_gone(stack, session):
    alive = "SELECT 1 FROM pg_stat_activity WHERE pid = %s"
    wait_for(lambda: not stack.sql(alive, values=[session]), "the session to end")
