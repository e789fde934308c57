"""Look-ups that each calculation repeats. The ORM takes far longer to write them than they take to run."""

from collections.abc import Collection
from typing import Any

from django.db import connection
from django.db.models import Model


def rows_with(model: type[Model], column: str, among: Collection[str | int], *wanted: str) -> list[Any]:
    """The `wanted` columns of the rows whose `column` is one of `among`. Names are never a user's text."""
    if not among:
        return []
    table, slots = model._meta.db_table, ", ".join(["%s"] * len(among))
    columns = ", ".join(map(connection.ops.quote_name, wanted))
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {columns} FROM {table} WHERE {column} IN ({slots})", list(among))
        return cursor.fetchall()
