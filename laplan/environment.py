"""Values from the environment, refused by name when they cannot be read."""

import os
import re
from typing import NoReturn
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured


def number(name: str, default: float) -> float:
    """Only a setting of seconds may name its unit: `30s` in one of minutes would be half an hour."""
    text = _given(name)
    if name.endswith("_SECONDS"):
        text = re.sub(r"(?<=\d) ?(s|secs?|seconds?)$", "", text)
    if text and not re.fullmatch(r"\d*[.,]?\d+", text):
        _refuse(name, "a number of 0 or more, with no unit")
    return float(text.replace(",", ".")) if text else default


def whole_number(name: str, default: int) -> int:
    text = _given(name)
    if text and not text.isdecimal():
        _refuse(name, "a whole number of 0 or more, with no unit")
    return int(text) if text else default


def web_address(name: str) -> str:
    text = _given(name)
    try:
        usable = text.startswith(("https://", "http://")) and urlsplit(text).hostname
    except ValueError:
        usable = False
    if text and not usable:
        _refuse(name, "an address such as https://laplan.example.org")
    return text


def _given(name: str) -> str:
    return os.environ.get(name, "").strip()


def _refuse(name: str, wanted: str) -> NoReturn:
    raise ImproperlyConfigured(f"Laplan will not start. {name} must be {wanted}, and is {_given(name)!r}.")
