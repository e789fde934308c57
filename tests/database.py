"""Putting networks into the test database, and getting past its guards."""

from contextlib import contextmanager
from functools import cache
from pathlib import Path

from django.db import connection

from stations import revisions
from stations.reading import read_network

CASES = Path(__file__).parent / "cases"


@cache
def case_dataset(name):
    return read_network(CASES / name / "network")


def publish(dataset):
    return revisions.publish(revision=revisions.store_draft(dataset=dataset))


def publish_case(name):
    return publish(case_dataset(name))


@contextmanager
def thawed():
    """Drop the `frozen_` triggers for a while, as only the database's owner could."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            if connection.in_atomic_block:
                cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
            cursor.execute(
                "SELECT tgname || ' ON ' || tgrelid::regclass, pg_get_triggerdef(oid) FROM pg_trigger "
                "WHERE tgname LIKE 'frozen%'"
            )
        else:
            cursor.execute(
                "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND name LIKE 'frozen%'"
            )
        triggers = cursor.fetchall()
        for name, _ in triggers:
            cursor.execute(f"DROP TRIGGER {name}")
    try:
        yield
    finally:
        with connection.cursor() as cursor:
            for _, definition in triggers:
                cursor.execute(definition)
