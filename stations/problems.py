"""What is wrong with a network's data, where it is, and how to mend it."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.utils.translation import gettext as _

LONGEST_QUOTE = 80


@dataclass(frozen=True, slots=True)
class Problem:
    """`row` is the number that Excel or an editor shows. `code` names the kind, in any language."""

    table: str
    row: int | None
    column: str
    value: str
    message: str
    mend: str
    code: str = ""

    def __str__(self) -> str:
        place = [self.table] if self.table else []
        if self.row is not None:
            place.append(_("row %(row)s") % {"row": self.row})
        if self.column:
            place.append(_("column %(column)s") % {"column": self.column})
        if self.value:
            place.append(_('value "%(value)s"') % {"value": self.value})
        text = f"{self.message} {self.mend}"
        return f"{', '.join(place)}: {text}" if place else text


class NetworkRefused(Exception):
    """The network cannot be used. Nothing of it has been stored."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems)


def quote(value: object) -> str:
    """A cell as it may stand in a message: short, and with nothing that a terminal would obey."""
    text = str(value)
    if len(text) > LONGEST_QUOTE:
        text = text[:LONGEST_QUOTE] + "…"
    return "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in text)
