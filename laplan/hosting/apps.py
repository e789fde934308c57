import gc

from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate

OBJECTS_BETWEEN_COLLECTIONS = 10_000
"""At Python's 700, a PDF spends a third of its time collecting garbage. A higher number saves no more."""


class HostingConfig(AppConfig):
    name = "laplan.hosting"

    def ready(self) -> None:
        from laplan.hosting import logs, roles, startup  # noqa: F401  Registers checks and Celery's signal handlers.
        from laplan.transactions import set_up_session

        connection_created.connect(set_up_session)
        post_migrate.connect(roles.grant_to_role, sender=self)
        logs.keep_secrets_out()
        gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
