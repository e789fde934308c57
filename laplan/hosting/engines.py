"""Copying the whole database to a file and back, with each engine's own tool so that triggers come along."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

from django.db import connection

# libpq's environment variables, by the connection parameter that they stand for.
LIBPQ_VARIABLES = {
    "dbname": "PGDATABASE",
    "user": "PGUSER",
    "password": "PGPASSWORD",
    "host": "PGHOST",
    "port": "PGPORT",
    "connect_timeout": "PGCONNECT_TIMEOUT",
    "options": "PGOPTIONS",
    "sslmode": "PGSSLMODE",
    "sslrootcert": "PGSSLROOTCERT",
    "sslcert": "PGSSLCERT",
    "sslkey": "PGSSLKEY",
}


class BackupError(Exception):
    """A backup or a restore that could not be done, and why."""


def is_empty() -> bool:
    if connection.vendor == "sqlite" and not _sqlite_path().exists():
        return True
    return not connection.introspection.table_names()


def require_owner() -> None:
    """The role that the services run under may not make tables."""
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT current_user, has_schema_privilege(current_schema(), 'CREATE')")
        user, may_create = cursor.fetchone()
    if not may_create:
        raise BackupError(f"The database role {user} may not make tables. Put the owner in DATABASE_URL.")


def dump(target: Path) -> None:
    """One snapshot, taken while others go on writing."""
    if connection.vendor == "sqlite":
        _copy_sqlite(_sqlite_path(), target)
    else:
        _run_client("pg_dump", "--format=custom", "--no-owner", "--no-privileges", f"--file={target}")


def load(source: Path) -> None:
    """All of it or nothing, into an empty database."""
    if connection.vendor == "sqlite":
        connection.close()
        _copy_sqlite(source, _sqlite_path())
    else:
        # An empty --dbname makes it connect, to the database that the environment names.
        _run_client(
            "pg_restore", "--single-transaction", "--no-owner", "--no-privileges", "--dbname=", str(source)
        )


def _sqlite_path() -> Path:
    return Path(connection.settings_dict["NAME"])


def _copy_sqlite(source: Path, target: Path) -> None:
    try:
        with closing(sqlite3.connect(source, timeout=30)) as old, closing(sqlite3.connect(target)) as new:
            old.backup(new)
    except sqlite3.Error as error:
        raise BackupError(f"The database could not be copied: {error}.") from error


def _run_client(program: str, *arguments: str) -> None:
    """The connection goes in the environment, where other users' `ps` does not show the password."""
    if not shutil.which(program):
        raise BackupError(f"{program} is not on the PATH. Install PostgreSQL's client programs.")
    given = connection.get_connection_params()
    variables = {variable: str(given[name]) for name, variable in LIBPQ_VARIABLES.items() if given.get(name)}
    done = subprocess.run(
        [program, "--no-password", *arguments], env=os.environ | variables, capture_output=True, text=True
    )
    if done.returncode:
        raise BackupError(f"{program} failed: {done.stderr.strip()}")
