"""What is wrong with a network's data, where it is, and how to mend it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from stations import limits
from stations.names import word_key
from stations.tables import TABLES
from stations.words import message_and_mend


@dataclass(frozen=True, slots=True)
class Problem:
    """`row` is the number that Excel or an editor shows. `code` names the kind, in any language.

    `sheet` and `heading` are the file's own names for the table and column, where they differ from ours.
    """

    table: str
    row: int | None
    column: str
    value: str
    message: str
    mend: str
    code: str = ""
    sheet: str = ""
    heading: str = ""
    details: dict[str, str] = field(default_factory=dict, compare=False)
    """The values in `message` and `mend`, for saying them again in another language."""

    @property
    def table_label(self) -> str:
        return str(TABLES[self.table].label) if self.table in TABLES else self.table

    @property
    def column_label(self) -> str:
        columns = TABLES[self.table].by_name if self.table in TABLES else {}
        return str(columns[self.column].label) if self.column in columns else self.column

    def __str__(self) -> str:
        place = [_both(self.table, self.sheet)] if self.table else []
        if self.row is not None:
            place.append(_("row %(row)s") % {"row": self.row})
        if self.column:
            place.append(_("column %(column)s") % {"column": _both(self.column, self.heading)})
        if self.value:
            place.append(_('value "%(value)s"') % {"value": self.value})
        text = f"{self.message} {self.mend}"
        return f"{', '.join(place)}: {text}" if place else text


def _both(ours: str, theirs: str) -> str:
    return f"{ours} ({theirs})" if theirs else ours


class RowOf(int):
    """The number of a row that stands in another table's sheet."""

    table: str

    def __new__(cls, number: int, table: str) -> "RowOf":
        row = super().__new__(cls, number)
        row.table = table
        return row


class NetworkRefused(Exception):
    """The network cannot be used. Nothing of it has been stored."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems)


def quote(value: object, longest: int = 80) -> str:
    """A cell as it may stand in a message: short, and with nothing that a terminal would obey."""
    text = str(value)
    if len(text) > longest:
        text = text[:longest] + "…"
    return "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in text)


class Report:
    """Collects errors and warnings. Of one kind in one column, those past the limit are only counted."""

    def __init__(self) -> None:
        self.sheets: dict[str, str] = {}
        self.headings: dict[str, dict[str, str]] = {}
        # Tables that are not read in full. What seems to be missing from them is not reported as well.
        self.unreadable: set[str] = set()
        self._errors: list[Problem] = []
        self._warnings: list[Problem] = []
        self._counts: Counter[tuple[bool, str, str, str]] = Counter()

    def error(
        self,
        code: str,
        table: str = "",
        row: int | None = None,
        column: str = "",
        value: object = "",
        **details: Any,
    ) -> None:
        if self._has_room(True, code, table, column):
            self._errors.append(self._problem(code, table, row, column, value, details))

    def warn(
        self,
        code: str,
        table: str = "",
        row: int | None = None,
        column: str = "",
        value: object = "",
        **details: Any,
    ) -> None:
        if self._has_room(False, code, table, column):
            self._warnings.append(self._problem(code, table, row, column, value, details))

    @property
    def errors(self) -> tuple[Problem, ...]:
        return self._listed(True, self._errors)

    @property
    def warnings(self) -> tuple[Problem, ...]:
        return self._listed(False, self._warnings)

    def _has_room(self, is_error: bool, code: str, table: str, column: str) -> bool:
        self._counts[is_error, code, table, column] += 1
        return self._counts[is_error, code, table, column] <= limits.PROBLEMS_OF_A_KIND

    def _problem(
        self, code: str, table: str, row: int | None, column: str, value: object, details: dict[str, Any]
    ) -> Problem:
        shown = {name: quote(detail, 200) for name, detail in details.items()}
        message, mend = message_and_mend(code, shown)
        if isinstance(row, RowOf):
            table, row = row.table, int(row)
        sheet = self.sheets.get(table, table)
        heading = self.headings.get(table, {}).get(column, column)
        return Problem(
            quote(table),
            row,
            column,
            quote(value),
            message,
            mend,
            code,
            "" if word_key(sheet) == word_key(table) else quote(sheet),
            "" if word_key(heading) == word_key(column) else quote(heading),
            shown,
        )

    def _listed(self, are_errors: bool, problems: list[Problem]) -> tuple[Problem, ...]:
        order = {name: index for index, name in enumerate(TABLES)}
        rest = [
            self._problem("more", table, None, column, "", {"count": count - limits.PROBLEMS_OF_A_KIND})
            for (is_error, _code, table, column), count in self._counts.items()
            if is_error == are_errors and count > limits.PROBLEMS_OF_A_KIND
        ]
        return (*sorted(problems, key=lambda each: (order.get(each.table, -1), each.row or 0)), *rest)
