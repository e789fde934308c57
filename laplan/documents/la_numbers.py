"""The La list's numbers (Lbnr). The list lies in a higher layer, and registers itself here."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime

Provider = Callable[[list[int], datetime], Mapping[int, Sequence[str]]]
"""Condition ids and a time → each one's numbers, from lists that were issued no later than that."""

provider: Provider | None = None


def register(function: Provider) -> None:
    global provider
    provider = function


def numbers_of(conditions: list[int], at: datetime) -> dict[int, list[str]]:
    found = provider(conditions, at) if provider else {}
    return {condition: [str(number) for number in numbers] for condition, numbers in found.items()}
