from django.apps import AppConfig
from django.db.backends.signals import connection_created


class HostingConfig(AppConfig):
    name = "laplan.hosting"

    def ready(self) -> None:
        from laplan.hosting import logs, startup  # noqa: F401  Registers checks and Celery's signal handlers.
        from laplan.transactions import set_up_session

        connection_created.connect(set_up_session)
        logs.keep_secrets_out()
