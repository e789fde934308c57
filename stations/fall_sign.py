"""A fall's sign. Files, stored data and the API count downhill as positive. People read it as negative,
as BN1-172 §12.2 b does.
"""

import re
from decimal import Decimal

MINUS = "−"
SIGNED = re.compile(r"\s*([-+−–]?)\s*([0-9.,].*)")


def as_read(stored: Decimal | str) -> str:
    """With the norm's sign, which is always written out. A text that is no number stays as it is."""
    return _opposite(stored if isinstance(stored, str) else f"{stored.normalize():f}", MINUS, "+")


def as_stored(typed: str) -> str:
    return _opposite(typed, "-", "")


def _opposite(text: str, minus: str, plus: str) -> str:
    if not (found := SIGNED.fullmatch(text)):
        return text
    sign, size = found.groups()
    if not re.search("[1-9]", size):
        return size
    return (minus if sign in ("", "+") else plus) + size
