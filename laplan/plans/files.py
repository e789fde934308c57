"""Which files may be attached to a plan."""

import re
import unicodedata
from pathlib import PurePosixPath
from typing import NamedTuple

from django.conf import settings
from django.utils.translation import gettext as _

from laplan.errors import Invalid
from stations.limits import MEGABYTE

LONGEST_NAME = 120
MOST_FILES = 10


class Kind(NamedTuple):
    media_type: str
    content: re.Pattern[bytes]
    """What such a file begins with."""


_TEXT = re.compile(rb"[^\x00-\x08\x0e-\x1a\x1c-\x1f]*+\Z")
_JPEG = Kind("image/jpeg", re.compile(rb"\xff\xd8\xff"))
KINDS = {
    ".pdf": Kind("application/pdf", re.compile(rb"\s*%PDF-")),
    ".png": Kind("image/png", re.compile(rb"\x89PNG\r\n\x1a\n")),
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".txt": Kind("text/plain", _TEXT),
    ".eml": Kind("message/rfc822", _TEXT),
}


def limits_in_words() -> str:
    words = _("At most %(count)s files of %(size)s MB each: %(endings)s.")
    return words % {"count": MOST_FILES, "size": _megabytes(), "endings": ", ".join(KINDS)}


def clean_name(name: str) -> str:
    name = unicodedata.normalize("NFC", name).strip()
    if not name.isprintable() or re.search(r"[/\\]", name):
        raise _refusal("invalid_request", _("The file's name holds a slash or an invisible character."))
    if len(name) > LONGEST_NAME:
        message = _("A file's name may have at most %(count)s characters.") % {"count": LONGEST_NAME}
        raise _refusal("invalid_request", message)
    return name


def media_type_of(name: str, content: bytes) -> str:
    """By the name's ending, which the content must bear out. What the sender calls it is not asked."""
    ending = PurePosixPath(name).suffix.lower()
    if ending not in KINDS:
        message = _("Only these kinds of file can be attached: %(endings)s. Save it as a PDF.")
        raise _refusal("file_type", message % {"endings": ", ".join(KINDS)})
    if not content:
        raise _refusal("invalid_request", _("The file is empty."))
    if len(content) > settings.ATTACHMENT_BYTES:
        raise _refusal("file_too_large", _("A file may be at most %(size)s MB.") % {"size": _megabytes()})
    if not KINDS[ending].content.match(content):
        message = _("The file's name ends in %(ending)s, but its content is something else.")
        raise _refusal("file_type", message % {"ending": ending})
    return KINDS[ending].media_type


def _megabytes() -> int:
    return settings.ATTACHMENT_BYTES // MEGABYTE


def _refusal(code: str, message: str) -> Invalid:
    return Invalid(code, message, field="file")
