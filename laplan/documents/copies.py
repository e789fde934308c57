"""Copies of the sealed PDFs as plain files, to be read when Laplan is down. Nothing depends on them."""

import logging
import os
from pathlib import Path
from uuid import uuid4

from django.conf import settings

from laplan.documents.models import Document

logger = logging.getLogger(__name__)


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


def missing_copies() -> list[str]:
    """Their paths, the newest plans first. It reads the folders' names, and opens no file."""
    present: set[str] = set()
    for parent, _folders, names in os.walk(folder()):
        year = Path(parent).name
        present.update(f"{year}/{name}" for name in names)
    return sorted(set(Document.objects.values_list("path", flat=True)) - present, reverse=True)
