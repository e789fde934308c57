"""An edition without a document is owed one. That is all the queue there is, so none can be lost."""

import logging
import time
from datetime import datetime

from celery import shared_task
from django.db.models import F, Max, Min, Q, QuerySet
from django.utils import timezone

from laplan.documents.copies import missing_copies, stamp_of, write_copy
from laplan.documents.models import Attempt, Bookmark, Document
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
    _make_owed()
    before = Bookmark.read()
    edition, (document, folders) = _sealed_up_to(before), _write_missing(before)
    if (edition, document, folders) != (before.edition, before.document, before.folders):
        with ledger.writing():
            Bookmark(pk=before.pk, edition=edition, document=document, folders=folders).save()


def _make_owed() -> None:
    started, deadline = timezone.now(), time.monotonic() + ROUND_SECONDS
    for edition_id in owed():
        if time.monotonic() > deadline:
            break
        try:
            if _claim(edition_id, started):
                make_document(edition_id)
        except Exception:
            logger.exception("The PDF of edition %s is still owed.", edition_id)


def _sealed_up_to(bookmark: Bookmark) -> int:
    """Editions are stored in the order of their ids, and neither they nor their PDFs are ever deleted."""
    later = Edition.objects.filter(pk__gt=bookmark.edition)
    ids = later.aggregate(last=Max("pk"), first_owed=Min("pk", filter=Q(document=None)))
    return ids["first_owed"] - 1 if ids["first_owed"] else ids["last"] or bookmark.edition


def _write_missing(bookmark: Bookmark) -> tuple[int, dict[str, str]]:
    """For the years with a new PDF or a changed folder. It gives the next bookmark's document and folders."""
    deadline = time.monotonic() + ROUND_SECONDS
    new = dict(Document.objects.filter(pk__gt=bookmark.document).values_list("pk", "edition__plan__year"))
    whole = bookmark.folders | {str(year): "" for year in new.values()}
    folders = {year: stamp_of(year) for year in sorted(whole, reverse=True)}
    for year, stamp in folders.items():
        for path in () if stamp and stamp == whole[year] else missing_copies(year):
            folders[year] = ""
            if time.monotonic() > deadline or not write_copy(Document.objects.get(path=path)):
                break
    return max(new, default=bookmark.document), folders


def without_pdf() -> QuerySet[Edition]:
    return Edition.objects.filter(pk__gt=Bookmark.read().edition, document=None)


def owed() -> list[int]:
    """Those not yet tried, newest first, and then those tried longest ago: none can starve the rest."""
    editions = without_pdf().order_by(F("attempt__at").asc(nulls_first=True), "-pk")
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
