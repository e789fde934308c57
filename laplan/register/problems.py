"""Errors and warnings as they are stored, so that each reader gets them in their own language."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from stations.problems import Problem
from stations.words import message_and_mend


def stored(problems: Iterable[Problem]) -> list[dict[str, Any]]:
    return [asdict(problem) for problem in problems]


def restored(entries: Iterable[dict[str, Any]]) -> list[Problem]:
    return [_restored(entry) for entry in entries]


def _restored(entry: dict[str, Any]) -> Problem:
    try:
        message, mend = message_and_mend(entry["code"], entry["details"])
    except KeyError:  # Stored by another version of Laplan.
        return Problem(**entry)
    return Problem(**entry | {"message": message, "mend": mend})
