"""The track layout's tables, frozen with their revision like the others."""

from typing import Any

import django.db.models.deletion
from django.db import migrations, models

NEW_TABLES = ["signal", "connection", "nonroute", "madeup"]
REVISIONS_OF = {
    "insert": "NEW.revision_id",
    "update": "OLD.revision_id, NEW.revision_id",
    "delete": "OLD.revision_id",
}


def freeze(apps: Any, schema_editor: Any) -> None:
    """SQLite has rebuilt the table of intervals for its new columns, and so dropped its triggers."""
    if schema_editor.connection.vendor == "postgresql":
        statements = [
            f"CREATE TRIGGER frozen_stations_{table} BEFORE INSERT OR UPDATE OR DELETE ON stations_{table} "
            "FOR EACH ROW EXECUTE FUNCTION stations_guard_row()"
            for table in NEW_TABLES
        ]
    else:
        statements = [
            f"CREATE TRIGGER IF NOT EXISTS frozen_stations_{table}_{action} BEFORE {action} ON stations_{table} "
            f"WHEN EXISTS (SELECT 1 FROM stations_revision WHERE id IN ({ids}) AND published_at IS NOT NULL) "
            "BEGIN SELECT RAISE(ABORT, 'A published revision never changes'); END"
            for table in ["interval", *NEW_TABLES]
            for action, ids in REVISIONS_OF.items()
        ]
    for statement in statements:
        schema_editor.execute(statement, params=None)


class Migration(migrations.Migration):
    dependencies = [
        ("stations", "0002_freeze_published"),
    ]

    operations = [
        migrations.AddField(
            model_name="interval",
            name="direction",
            field=models.CharField(blank=True, db_default="", max_length=4),
        ),
        migrations.AddField(
            model_name="interval",
            name="speed",
            field=models.PositiveSmallIntegerField(blank=True, null=True),
        ),
        migrations.CreateModel(
            name="MadeUp",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("made_up", models.CharField(max_length=200)),
                (
                    "revision",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to="stations.revision"),
                ),
            ],
            options={
                "default_related_name": "made_up",
            },
        ),
        migrations.CreateModel(
            name="NonRoute",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("from_signal", models.CharField(max_length=64)),
                ("to_signal", models.CharField(max_length=64)),
                ("points", models.JSONField(blank=True, default=list)),
                ("reason", models.CharField(max_length=200)),
                (
                    "revision",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to="stations.revision"),
                ),
            ],
            options={
                "default_related_name": "non_routes",
            },
        ),
        migrations.CreateModel(
            name="Connection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("track", models.CharField(max_length=64)),
                ("m", models.IntegerField()),
                ("direction", models.CharField(max_length=4)),
                ("to_track", models.CharField(max_length=64)),
                ("to_m", models.IntegerField()),
                ("to_direction", models.CharField(max_length=4)),
                ("metres", models.PositiveIntegerField(blank=True, null=True)),
                ("points", models.JSONField(blank=True, default=list)),
                (
                    "line",
                    models.ForeignKey(on_delete=django.db.models.deletion.DO_NOTHING, to="stations.line"),
                ),
                (
                    "revision",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to="stations.revision"),
                ),
                (
                    "to_line",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.DO_NOTHING, related_name="+", to="stations.line"
                    ),
                ),
            ],
            options={
                "default_related_name": "connections",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("direction__in", ["up", "down"]), ("to_direction__in", ["up", "down"])
                        ),
                        name="connection_directions_known",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Signal",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=64)),
                ("track", models.CharField(max_length=64)),
                ("m", models.IntegerField()),
                ("direction", models.CharField(blank=True, max_length=4)),
                (
                    "line",
                    models.ForeignKey(on_delete=django.db.models.deletion.DO_NOTHING, to="stations.line"),
                ),
                (
                    "revision",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to="stations.revision"),
                ),
            ],
            options={
                "abstract": False,
                "default_related_name": "signals",
                "constraints": [
                    models.UniqueConstraint(fields=("revision", "code"), name="signal_code_once"),
                    models.CheckConstraint(
                        condition=models.Q(("code", ""), _negated=True), name="signal_has_code"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("direction__in", ["", "up", "down"])),
                        name="signal_direction_known",
                    ),
                ],
            },
        ),
        migrations.RunPython(freeze, migrations.RunPython.noop),
    ]
