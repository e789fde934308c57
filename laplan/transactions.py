"""How long Laplan waits for the database, and how it reads one moment without holding up writers."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.db import OperationalError, connection, transaction
from django.db.backends.base.base import BaseDatabaseWrapper

LOCK_NOT_AVAILABLE, IDLE_TOO_LONG = "55P03", "25P03"
SQLITE_BUSY = 5


def set_up_session(connection: BaseDatabaseWrapper, **_signal: Any) -> None:
    """For statements outside a transaction. A transaction sets its own, for a pooler's sake."""
    if connection.vendor == "postgresql":
        connection.connection.execute(
            "SELECT set_config('default_transaction_isolation', 'read committed', false),"
            " set_config('lock_timeout', %s, false)",
            [_milliseconds(settings.LOCK_SECONDS)],
        )


def take_lock(key: int) -> None:
    """Until the transaction ends. If this process then falls silent, PostgreSQL ends its session."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT set_config('lock_timeout', %s, true),"
                " set_config('idle_in_transaction_session_timeout', %s, true)",
                [_milliseconds(settings.LOCK_SECONDS), _milliseconds(settings.IDLE_SECONDS)],
            )
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [key])


def is_timeout(error: BaseException) -> bool:
    """Whether the database gave up on a lock or on this process. The transaction has then stored nothing."""
    cause = error.__cause__
    if getattr(cause, "sqlstate", None) in (LOCK_NOT_AVAILABLE, IDLE_TOO_LONG):
        return True
    return isinstance(error, OperationalError) and getattr(cause, "sqlite_errorcode", 0) & 0xFF == SQLITE_BUSY


@contextmanager
def snapshot() -> Iterator[None]:
    """All reads within see one moment, and take no lock that a writer waits for.

    `QuerySet.iterator()` belongs in here: outside a transaction its cursor does not survive PgBouncer.
    """
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic():
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
    else:
        with _deferred(), transaction.atomic():
            yield


@contextmanager
def _deferred() -> Iterator[None]:
    """SQLite's transactions otherwise begin by taking the writers' lock."""
    sqlite: Any = connection
    sqlite.ensure_connection()
    usual, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"
    try:
        yield
    finally:
        sqlite.transaction_mode = usual


def _milliseconds(seconds: float) -> str:
    return str(max(1, round(seconds * 1000)))
