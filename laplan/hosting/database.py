"""What state the database is in, asked in ways that work before it is migrated."""

from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Model

from laplan.hosting.models import DemoMark


def is_migrated() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def migrate() -> None:
    if not is_migrated():
        call_command("migrate", interactive=False, verbosity=0, skip_checks=True)


def has_rows(model: type[Model]) -> bool:
    return model._meta.db_table in connection.introspection.table_names() and model._default_manager.exists()


def is_demo() -> bool:
    return has_rows(DemoMark)
