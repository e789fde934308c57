"""Asking the owner's timestamp authority (RFC 3161), without letting it hold up a PDF."""

import logging
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from django.conf import settings

if TYPE_CHECKING:
    from pyhanko.sign.timestamps import TimeStamper

logger = logging.getLogger(__name__)

PAUSE_SECONDS = 60
_failed_at: dict[str, float] = {}


def stamped_if_possible(seal: Callable[["TimeStamper | None"], bytes]) -> bytes:
    """After a failure this process leaves the authority alone for a while, so that few PDFs wait."""
    url = settings.TIMESTAMP_URL
    if url and time.monotonic() - _failed_at.get(url, -PAUSE_SECONDS) >= PAUSE_SECONDS:
        from pyhanko.sign.timestamps import HTTPTimeStamper

        try:
            return seal(HTTPTimeStamper(url, timeout=settings.TIMESTAMP_SECONDS))
        except Exception as error:  # What the authority sends can fail anywhere in the parser.
            _failed_at[url] = time.monotonic()
            logger.warning("A PDF is sealed without a timestamp: %r", error.__cause__ or error)
    return seal(None)
