"""A migration operation that makes the database refuse to change or delete a table's rows.

Released migrations call it, so what it does must not change. SQLite drops a table's triggers when a
migration rebuilds the table: such a migration must freeze it again.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

REFUSAL = "this record never changes"


def freeze(table: str, *unique: tuple[str, ...]) -> migrations.RunPython:
    """`unique` lists the table's unique keys, through which SQLite's REPLACE could overwrite a row."""

    def create(_apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
        write = _postgresql if editor.connection.vendor == "postgresql" else _sqlite
        for statement in write(table, unique):
            editor.execute(statement, params=None)

    return migrations.RunPython(create)


def _sqlite(table: str, unique: tuple[tuple[str, ...], ...]) -> list[str]:
    refuse = f"BEGIN SELECT RAISE(ABORT, '{table}: {REFUSAL}'); END"
    taken = " OR ".join(
        f"EXISTS (SELECT 1 FROM {table} WHERE {' AND '.join(f'{column} = NEW.{column}' for column in key)})"
        for key in unique
    )
    create = f"CREATE TRIGGER IF NOT EXISTS frozen_{table}"
    return [
        f"{create}_update BEFORE UPDATE ON {table} {refuse}",
        f"{create}_delete BEFORE DELETE ON {table} {refuse}",
        f"{create}_replace BEFORE INSERT ON {table} WHEN {taken} {refuse}",
    ]


def _postgresql(table: str, _unique: tuple[tuple[str, ...], ...]) -> list[str]:
    return [
        "CREATE OR REPLACE FUNCTION frozen_record() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
        f"RAISE integrity_constraint_violation USING MESSAGE = TG_TABLE_NAME || ': {REFUSAL}'; END $$",
        f"CREATE OR REPLACE TRIGGER frozen_{table} BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
        "FOR EACH STATEMENT EXECUTE FUNCTION frozen_record()",
    ]
