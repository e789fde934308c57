"""A PostgreSQL role that may read and write rows but owns no table, and so cannot drop a trigger."""

from typing import Any

from django.conf import settings
from django.core.management.base import CommandError
from django.db import ProgrammingError, connection, transaction

GRANTS = [
    "GRANT USAGE ON SCHEMA {schema} TO {role}",
    "GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA {schema} TO {role}",
    "GRANT USAGE, SELECT, UPDATE ON ALL SEQUENCES IN SCHEMA {schema} TO {role}",
]


def grant_to_role(**_signal: Any) -> None:
    """Run by the tables' owner after each migration and restore. It makes the role if it is missing."""
    if not (settings.DATABASE_ROLE and connection.vendor == "postgresql"):
        return
    from psycopg import errors, sql

    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(
            "SELECT current_schema(), current_user, to_regrole(quote_ident(%s))", [settings.DATABASE_ROLE]
        )
        schema, user, existing = cursor.fetchone()
        if user == settings.DATABASE_ROLE:
            return
        making = [] if existing else ["CREATE ROLE {role} LOGIN"]
        if settings.DATABASE_ROLE_PASSWORD:
            making.append("ALTER ROLE {role} PASSWORD {password}")
        # Hashed here, so that the password stands in no log of statements.
        password = connection.connection.pgconn.encrypt_password(
            settings.DATABASE_ROLE_PASSWORD.encode() or b"-", settings.DATABASE_ROLE.encode()
        )
        for statement in [*making, *GRANTS]:
            try:
                cursor.execute(
                    sql.SQL(statement).format(
                        role=sql.Identifier(settings.DATABASE_ROLE),
                        schema=sql.Identifier(schema),
                        password=password.decode(),
                    )
                )
            except ProgrammingError as error:
                if statement not in making or not isinstance(error.__cause__, errors.InsufficientPrivilege):
                    raise
                raise CommandError(
                    f"The database role {user} may not make the role {settings.DATABASE_ROLE} or set its"
                    " password. Make that role yourself, leave out LAPLAN_DATABASE_ROLE_PASSWORD, and run"
                    " the command again.",
                    returncode=2,
                ) from error
