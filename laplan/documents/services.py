"""Making, storing and handing out a plan's PDFs."""

import hashlib
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePosixPath

from django.utils import timezone
from django.utils.translation import gettext as _

from laplan import transactions
from laplan.documents import certificates
from laplan.documents.models import Attempt, Document
from laplan.documents.printing import sealed_pdf
from laplan.documents.snapshot import Snapshot
from laplan.errors import ServiceError
from laplan.plans.models import Edition, Plan, State
from laplan.plans.record import ledger

logger = logging.getLogger(__name__)

# A download right after a signature waits for the task's rendering, instead of queueing a second one.
_making = threading.Lock()


class Unavailable(ServiceError):
    status = 503


@dataclass(frozen=True)
class Pdf:
    content: bytes
    filename: str

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


def newest_pdf(plan: Plan) -> Pdf:
    """The newest edition. A draft has none that counts, so it gets a fresh PDF that is not stored."""
    newest: Edition | Snapshot | None = _newest_edition(plan)
    if newest is None:
        with transactions.snapshot():  # So that a draft's parts are of one moment.
            newest = _newest_edition(plan) or Snapshot.of_draft(Plan.objects.get(pk=plan.pk))
    if isinstance(newest, Snapshot):
        with _or_unavailable(plan):
            return Pdf(sealed_pdf(newest), f"{newest.stem}.pdf")
    return edition_pdf(newest)


def edition_pdf(edition: Edition) -> Pdf:
    """Always the stored bytes: a PDF that could not be stored is not handed out."""
    with _or_unavailable(edition.plan):
        document = document_of(edition.pk)
    return Pdf(bytes(document.content), PurePosixPath(document.path).name)


def document_of(edition_id: int) -> Document:
    """Made now if it is still owed. Of several that are made at once, the first to be stored is the one."""
    stored = Document.objects.filter(edition=edition_id)
    if document := stored.first():
        return document
    with _making:
        return stored.first() or _make(Edition.objects.select_related("version", "plan").get(pk=edition_id))


def _make(edition: Edition) -> Document:
    snapshot = Snapshot.of(edition)
    content = sealed_pdf(snapshot)
    with ledger.writing():
        Attempt.objects.filter(edition=edition).delete()
        certificates.keep()
        return Document.objects.filter(edition=edition).first() or Document.objects.create(
            edition=edition,
            sha256=hashlib.sha256(content).hexdigest(),
            path=f"{edition.plan.year}/{snapshot.stem}.pdf",
            made_at=timezone.now(),
            content=content,
        )


def _newest_edition(plan: Plan) -> Edition | None:
    editions = Edition.objects.filter(plan=plan).exclude(plan__state=State.DRAFT)
    return editions.select_related("plan").defer("progress", "events").last()


@contextmanager
def _or_unavailable(plan: Plan) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        logger.exception("The PDF of plan %s could not be made or stored.", plan)
        message = _(
            "The PDF of plan %(number)s could not be made or stored just now. The plan and its signatures"
            " are safe, and can be read on screen. Try again shortly, and tell the administrator if it lasts."
        )
        raise Unavailable("pdf_unavailable", message % {"number": plan.number}) from error
