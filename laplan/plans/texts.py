"""Sentences that are stored in English with their values, and shown in the reader's language."""

from typing import Any, TypedDict

from django.utils.translation import get_language, gettext

from laplan.hkt.model import Message

DECIMAL_VALUES = ("km", "fall", "permille")


class Text(TypedDict):
    text: str
    values: dict[str, Any]


def text(template: str, **values: "str | int | Text") -> Text:
    """`template` must be marked with `gettext_noop`. A value may itself be a text."""
    return {"text": template, "values": values}


def stored(message: Message) -> Text:
    return text(message.text, **message.values)


def say(sentence: Text | Message) -> str:
    if isinstance(sentence, Message):
        sentence = stored(sentence)
    return gettext(sentence["text"]) % {
        name: _value(name, value) for name, value in sentence["values"].items()
    }


def _value(name: str, value: Any) -> Any:
    if isinstance(value, dict):
        return say(text(value["text"], **value["values"]))
    if name.endswith(DECIMAL_VALUES) and get_language() == "da":
        return str(value).replace(".", ",")
    return value
