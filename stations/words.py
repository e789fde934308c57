"""The tables' codes and the messages' values as a reader is shown them. Files keep the codes."""

import re
from collections.abc import Mapping

from django.utils.formats import get_format
from django.utils.translation import pgettext_lazy

from stations.columns import Column
from stations.messages import MESSAGES

WORDS = {
    "up": pgettext_lazy("cell", "up"),
    "down": pgettext_lazy("cell", "down"),
    "single": pgettext_lazy("cell", "single"),
    "double": pgettext_lazy("cell", "double"),
    "two_way": pgettext_lazy("cell", "two_way"),
    "through": pgettext_lazy("cell", "through"),
    "loop": pgettext_lazy("cell", "loop"),
    "buffer": pgettext_lazy("cell", "buffer"),
    "boundary": pgettext_lazy("cell", "boundary"),
    "yes": pgettext_lazy("cell", "yes"),
    "left": pgettext_lazy("cell", "left"),
    "right": pgettext_lazy("cell", "right"),
    "relay_houses": pgettext_lazy("cell", "relay_houses"),
    "relay_groups": pgettext_lazy("cell", "relay_groups"),
    "speed": pgettext_lazy("cell", "speed"),
    "braking": pgettext_lazy("cell", "braking"),
    "gradients": pgettext_lazy("cell", "gradients"),
}
KM_DETAILS = ("km", "other_km", "low", "high")


def word_for(code: str) -> str:
    return str(WORDS.get(code, code))


def cell_in_words(column: Column, text: str) -> str:
    """An id stays as it is, also one that is spelt like a code."""
    if column.kind == "points":
        return re.sub(r"(?<==)(left|right)\b", lambda side: word_for(side[0]), text)
    return word_for(text) if column.choices or column.name == "made_up" else text


def message_and_mend(code: str, details: Mapping[str, str]) -> tuple[str, str]:
    """In the active language, with its decimal sign in km."""
    sign = get_format("DECIMAL_SEPARATOR")
    said = {name: each.replace(".", sign) if name in KM_DETAILS else each for name, each in details.items()}
    if code == "made_up":
        said["names"] = ", ".join(map(word_for, details["names"].split(", ")))
    message, mend = (str(text) % said for text in MESSAGES[code])
    return message, mend
