"""How rows differ from those that were handed over, or from those that a page showed."""

from collections.abc import Sequence
from typing import TypedDict

from django.utils.translation import gettext as _

from laplan.errors import Changed, shortened
from laplan.operations.handover.rows import About, Row, Section, key_of
from laplan.plans.models.conditions import la_name
from laplan.plans.record import ledger
from laplan.plans.status import Status
from laplan.plans.texts import say

MOST_GONE, LONGEST_NAME = 100, 100
"""A refusal names rows by what the form sent, which may be anything."""


class Change(TypedDict):
    before: Row | None
    """None for a row that is new."""
    after: Row | None
    """None for a row that is gone."""


def changes_between(before: Sequence[Row], after: Sequence[Row]) -> list[Change]:
    """The new and the changed in their own order, then those that are gone."""
    old, new = ({key_of(each): each for each in rows} for rows in (before, after))
    return [
        Change(before=old.get(key), after=new.get(key)) for key in new | old if old.get(key) != new.get(key)
    ]


def marks_of(rows: Sequence[Row]) -> str:
    """A mark for each row. A form sends them back, so that a refusal can name what was not seen."""
    return " ".join(map(_mark, rows))


def require_shown(shown: str | None, rows: Sequence[Row]) -> None:
    """`shown` is `marks_of` what was read. None asks for no check."""
    if shown is None:
        return
    marks = set(shown.split())
    lines = [
        _("New or changed: %(row)s") % {"row": _in_words(each)} for each in rows if _mark(each) not in marks
    ]
    gone = {mark.rpartition(".")[0] for mark in marks} - set(map(key_of, rows))
    names = [shortened(_name_of(key), LONGEST_NAME) for key in sorted(gone)[:MOST_GONE]]
    names += [f"(+{len(gone) - MOST_GONE})"] if len(gone) > MOST_GONE else []
    lines += [_("No longer there: %(row)s") % {"row": name} for name in names]
    if lines:
        raise Changed(lines, ledger.last_link()[0])


def _mark(row: Row) -> str:
    return f"{key_of(row)}.{ledger.digest_of(row)[:10]}"


def _in_words(row: Row) -> str:
    statuses = [str(Status(each).label) for each in row["statuses"]]
    words = [say(each) for each in (row["text"], *row["details"])]
    return " · ".join([str(Section(row["section"]).label), *statuses, *words])


def _name_of(key: str) -> str:
    """The key has come from a form, so it may be anything."""
    section, about, id = [*key.split("."), "", ""][:3]
    what = la_name(id) if about == About.LA else dict(About.choices).get(about, "?")
    return f"{dict(Section.choices).get(section, '?')} · {what}"
