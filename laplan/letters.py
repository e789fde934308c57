"""Searching for words in upper or lower case alike, on any database."""

import re


def in_any_case(words: str) -> str:
    """A pattern for `__regex`. SQLite, and PostgreSQL in the C locale, fold the case of A to Z only."""
    return "".join(map(_either_case, words))


def _either_case(letter: str) -> str:
    cases = sorted({each for each in (letter, letter.lower(), letter.upper()) if len(each) == 1})
    return f"[{''.join(cases)}]" if len(cases) > 1 else re.escape(letter)
