from typing import Any

from django.apps import AppConfig


class DocumentsConfig(AppConfig):
    name = "laplan.documents"

    def ready(self) -> None:
        from laplan.plans.signals import edition_issued

        edition_issued.connect(_order_document)


def _order_document(edition: Any, **_rest: Any) -> None:
    from laplan.background import enqueue
    from laplan.documents.tasks import make_document

    enqueue(make_document, edition.pk)
