"""An edition without a document is owed one. That is all the queue there is, so none can be lost."""

import logging
import time
from datetime import datetime

from celery import shared_task
from django.db.models import F
from django.utils import timezone

from laplan.documents.copies import missing_copies, write_copy
from laplan.documents.models import Attempt, Document
from laplan.documents.services import document_of
from laplan.plans.models import Edition
from laplan.plans.record import ledger

logger = logging.getLogger(__name__)

ROUND_SECONDS = 20
"""A long backlog is worked off in rounds, so that other tasks get their turn."""
ROUND_SIZE = 200


@shared_task
def make_document(edition_id: int) -> None:
    write_copy(document_of(edition_id))


@shared_task
def catch_up() -> None:
    """Make the PDFs that are owed, and write the copies that are missing."""
    started, deadline = timezone.now(), time.monotonic() + ROUND_SECONDS
    for edition_id in owed():
        if time.monotonic() > deadline:
            break
        try:
            if _claim(edition_id, started):
                make_document(edition_id)
        except Exception:
            logger.exception("The PDF of edition %s is still owed.", edition_id)
    deadline = time.monotonic() + ROUND_SECONDS
    for path in missing_copies():
        if time.monotonic() > deadline or not write_copy(Document.objects.get(path=path)):
            break


def owed() -> list[int]:
    """Those not yet tried, newest first, and then those tried longest ago: none can starve the rest."""
    editions = Edition.objects.filter(document=None).order_by(F("attempt__at").asc(nulls_first=True), "-pk")
    return list(editions.values_list("pk", flat=True)[:ROUND_SIZE])


def _claim(edition_id: int, since: datetime) -> bool:
    """False if another round got there first. Noted beforehand, as a rendering may kill its process."""
    with ledger.writing():
        if (
            Document.objects.filter(edition=edition_id).exists()
            or Attempt.objects.filter(edition=edition_id, at__gt=since).exists()
        ):
            return False
        Attempt.objects.update_or_create(edition_id=edition_id, defaults={"at": timezone.now()})
    return True
