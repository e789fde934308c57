"""When two spellings mean the same."""

import re
import unicodedata

INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200c\u200d\u2060\u00ad\u200e\u200f"))
DASHES = dict.fromkeys(map(ord, "−–—‐‑‒"), "-")
DANISH = str.maketrans({"æ": "ae", "ø": "oe", "å": "aa", "‰": "promille", "%": "percent"})


def tidy(text: str) -> str:
    """The text without what nobody can see: outer spaces, zero-width signs, split accents."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(INVISIBLE)
    return text.strip()


def word_key(text: str) -> str:
    """For names of tables and columns, and for fixed codes: only letters and digits count."""
    return re.sub(r"[\W_]+", "", tidy(text).casefold().translate(DANISH))


def id_key(text: str) -> str:
    """For ids: letter case and the kind of dash do not count."""
    return text.casefold() if text.isascii() else text.casefold().translate(DASHES)


def without_zeros(text: str) -> str:
    """What Excel leaves of an id that it takes for a number."""
    return (text.lstrip("0") or "0") if text.isdecimal() else id_key(text)


def without_point_zero(text: str) -> str:
    """81.0 is how many programs write 81."""
    found = re.fullmatch(r"(0|[1-9][0-9]*)[.,]00?", text)
    return found[1] if found else text
