from django.apps import AppConfig


class HostingConfig(AppConfig):
    name = "laplan.hosting"

    def ready(self) -> None:
        from laplan.hosting import startup  # noqa: F401  Registers checks and Celery's signal handlers.
