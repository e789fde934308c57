"""Triggers that refuse every change to a published revision and its rows.

SQLite drops a table's triggers when a migration rebuilds it: such a migration must make them again.
"""

from typing import Any

from django.db import migrations

TABLES = [
    "line",
    "station",
    "stationplace",
    "relayhouse",
    "relaygroup",
    "interval",
    "route",
    "routeinterval",
    "end",
    "points",
    "gradient",
    "braking",
    "transition",
]
MESSAGE = "A published revision never changes"
REVISIONS_OF = {
    "insert": "NEW.revision_id",
    "update": "OLD.revision_id, NEW.revision_id",
    "delete": "OLD.revision_id",
}
REFUSE = f"RAISE EXCEPTION '{MESSAGE}' USING ERRCODE = 'integrity_constraint_violation';"

# The share lock makes a write to a draft wait for a publication of it that is under way.
POSTGRES_FUNCTIONS = f"""
CREATE FUNCTION stations_guard_row() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE published timestamptz;
BEGIN
    FOR published IN
        SELECT published_at FROM stations_revision WHERE id IN (OLD.revision_id, NEW.revision_id) FOR SHARE
    LOOP
        IF published IS NOT NULL THEN {REFUSE} END IF;
    END LOOP;
    RETURN COALESCE(NEW, OLD);
END $$;
CREATE FUNCTION stations_guard_revision() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {REFUSE} END $$;
"""


def freeze(apps: Any, schema_editor: Any) -> None:
    if schema_editor.connection.vendor == "postgresql":
        statements = [
            POSTGRES_FUNCTIONS,
            "CREATE TRIGGER frozen_stations_revision BEFORE UPDATE OR DELETE ON stations_revision "
            "FOR EACH ROW WHEN (OLD.published_at IS NOT NULL) EXECUTE FUNCTION stations_guard_revision()",
        ] + [
            f"CREATE TRIGGER frozen_stations_{table} BEFORE INSERT OR UPDATE OR DELETE ON stations_{table} "
            "FOR EACH ROW EXECUTE FUNCTION stations_guard_row()"
            for table in TABLES
        ]
    else:
        abort = f"BEGIN SELECT RAISE(ABORT, '{MESSAGE}'); END"
        statements = [
            f"CREATE TRIGGER frozen_stations_revision_{action} BEFORE {action} ON stations_revision "
            f"WHEN OLD.published_at IS NOT NULL {abort}"
            for action in ("update", "delete")
        ] + [
            f"CREATE TRIGGER frozen_stations_{table}_{action} BEFORE {action} ON stations_{table} WHEN EXISTS "
            f"(SELECT 1 FROM stations_revision WHERE id IN ({ids}) AND published_at IS NOT NULL) {abort}"
            for table in TABLES
            for action, ids in REVISIONS_OF.items()
        ]
    for statement in statements:
        schema_editor.execute(statement, params=None)


def thaw(apps: Any, schema_editor: Any) -> None:
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute("DROP FUNCTION stations_guard_row, stations_guard_revision CASCADE")
        return
    for table in ["revision", *TABLES]:
        for action in REVISIONS_OF:
            schema_editor.execute(f"DROP TRIGGER IF EXISTS frozen_stations_{table}_{action}")


class Migration(migrations.Migration):
    dependencies = [("stations", "0001_initial")]
    operations = [migrations.RunPython(freeze, thaw)]
