"""Copies of the sealed PDFs as plain files, to be read when Laplan is down. Nothing depends on them."""

import logging
import os
import time
from pathlib import Path
from uuid import uuid4

from django.conf import settings

from laplan.documents.models import Document

logger = logging.getLogger(__name__)

COARSEST_CLOCK_SECONDS = 2
"""A file system may give two changes within this time the same time."""


def folder() -> Path:
    return settings.DATA_DIR / "documents"


def write_copy(document: Document) -> bool:
    """Whole or not at all, and never over another file. A folder that fails is logged, and tried again."""
    target = folder() / document.path
    partial = target.with_name(f".{uuid4().hex}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(document.content)
            if target.exists() and target.read_bytes() != bytes(document.content):
                # After a restore, that file may be the only trace of what was signed.
                target = target.with_stem(f"{target.stem}-{document.sha256[:12]}")
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        logger.warning("The copy %s could not be written: %s", target, error)
        return False
    return True


def missing_copies(year: str = "") -> list[str]:
    """Their paths, the newest plans first. It reads the folders' names, and opens no file."""
    present: set[str] = set()
    for parent, _folders, names in os.walk(folder() / year):
        within = Path(parent).name
        present.update(f"{within}/{name}" for name in names)
    documents = Document.objects.filter(edition__plan__year=year) if year else Document.objects.all()
    return sorted(set(documents.values_list("path", flat=True)) - present, reverse=True)


def stamp_of(year: str) -> str:
    """It changes when a file enters or leaves the year's folder. Empty if that cannot be relied on."""
    try:
        status = (folder() / year).stat()
    except OSError:
        return ""
    settled = time.time() - status.st_ctime > COARSEST_CLOCK_SECONDS
    return f"{status.st_ino}:{status.st_ctime_ns}" if settled else ""
