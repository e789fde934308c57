"""Imports in the background."""

from celery import shared_task

from laplan.background import enqueue
from laplan.register import uploads


@shared_task
def import_upload(pk: int) -> None:
    uploads.process(pk)


@shared_task
def catch_up() -> None:
    """Hand over again each import whose task was lost with the broker or with its worker."""
    for pk in uploads.unattended().order_by("pk").values_list("pk", flat=True):
        enqueue(import_upload, pk)
