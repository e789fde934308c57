"""Adding, changing and deleting one row at a time.

Some changes pass the checks only together, such as a route and its steps. Those can be held on the
draft as unfinished, and enter its revision with the edit that makes the network whole again.

An edit is refused for the errors that it adds. In a large network only the rows nearby are checked then,
and the whole network when the draft is reviewed.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext

from django.db import transaction
from django.utils.translation import gettext as _

from laplan.accounts.models import User
from laplan.errors import Changed, Conflict, Invalid
from laplan.plans import unseen
from laplan.plans.inputs import clean_text
from laplan.plans.models import Event
from laplan.plans.network.current import railway_of
from laplan.plans.record import ledger
from laplan.plans.workflow import require_role
from laplan.register import problems
from laplan.register.drafts import changing, edits_of, new_draft, still_open, unchanged
from laplan.register.models import Draft
from laplan.register.roles import DRAFTERS
from stations import revisions
from stations.columns import Table
from stations.dataset import Dataset
from stations.editing import table_cells
from stations.models import Revision
from stations.problems import Problem
from stations.tables import TABLES
from stations.trials import Typed, is_small, try_edits
from stations.values import row_text

Edits = dict[str, dict[str, list[str]]]
"""Table → row number → cells. A deleted row has none."""


class RowsRefused(Invalid):
    """The network would not pass the checks. `row` is the number that the edited row has in `problems`."""

    def __init__(self, found: Iterable[Problem], row: int) -> None:
        super().__init__("network_refused", _("With this change the network does not pass the checks."))
        self.problems, self.row = tuple(found), row


class RowChanged(Changed):
    """`cells` are the row's as it now stands: none if it is gone."""

    def __init__(self, line: str, cells: list[str]) -> None:
        super().__init__([line], ledger.last_link()[0], "old_digest")
        self.cells = cells


def rows_of(dataset: Dataset, table: str, edits: Edits) -> list[list[str]]:
    """The table's cells with the edits laid over them. A deleted row keeps its place, and is empty."""
    rows = table_cells(dataset, table)
    for number, cells in edits.get(table, {}).items():
        rows += [[]] * (int(number) - len(rows))
        rows[int(number) - 1] = cells
    return rows


def row_at(dataset: Dataset, table: str, edits: Edits, number: int) -> list[str] | None:
    """One of `rows_of`, or None if there is no such number."""
    rows = getattr(dataset, table)
    stored = row_text(TABLES[table].columns, rows[number - 1]) if 0 < number <= len(rows) else None
    return edits.get(table, {}).get(str(number), stored)


def row_numbers(dataset: Dataset, table: str, edits: Edits) -> range:
    return range(1, max([len(getattr(dataset, table)), *map(int, edits.get(table, ()))]) + 1)


def numbered(edits: Edits) -> Typed:
    return {table: {int(number): cells for number, cells in rows.items()} for table, rows in edits.items()}


def edit_row(
    *,
    actor: User,
    source: Draft | Revision,
    table: str,
    row: int | None,
    cells: Mapping[str, str] | None,
    seen: str = "",
    hold: bool = False,
    seen_cells: list[str] | None = None,
) -> Draft:
    """Change a draft, or make one from the current revision. No `row` adds; no `cells` deletes.

    `seen` is the digest of the row's cells as they were shown. With `seen_cells`, the cells themselves,
    a row that has only moved is found, and a refusal tells the difference. `hold` keeps a change that does
    not pass.
    """
    require_role(actor, *DRAFTERS)
    draft = still_open(source) if isinstance(source, Draft) else None
    revision = draft.revision if draft else revisions.current()
    if revision is None or (draft is None and revision != source):
        raise Conflict("not_current", _("Only the current revision and drafts can be edited."))
    dataset, held = railway_of(revision).dataset, draft.unfinished if draft else {}
    typed = _typed(table, cells, adding=row is None)
    seen = seen if seen_cells is None else ledger.digest_of(seen_cells)
    shown = None if row is None else row_at(dataset, table, held, row)
    if row is not None and (shown is None or ledger.digest_of(shown) != seen):
        row = _find_again(TABLES[table], rows_of(dataset, table, held), seen_cells, draft)
    if row and table == "made_up" and row <= len(dataset.made_up):
        message = _("The mark of made-up data cannot be changed or removed. Import real data instead.")
        raise Invalid("made_up", message)
    number = row or row_numbers(dataset, table, held).stop
    before = row_at(dataset, table, held, number) or []
    edits = held | {table: held.get(table, {}) | {str(number): typed}}
    trial = try_edits(dataset, numbered(edits), whole=is_small(dataset))
    if trial.errors and not hold:
        raise RowsRefused(trial.errors, number)

    with nullcontext() if draft else transaction.atomic():
        draft = draft or _first_draft(actor, revision, dataset)
        if trial.errors:
            saving = _holding(draft, actor, edits, trial.errors)
        else:
            saving = changing(
                draft, actor=actor, dataset=dataset, changes=trial.changes, warnings=trial.warnings or ()
            )
        with saving as draft:
            ledger.record(
                actor=actor,
                action="revision_edited",
                subject=str(draft.pk),
                before={"table": table, "cells": before},
                after={"table": table, "cells": typed, "data": draft.data_digest},
            )
    return draft


def drop_unfinished(*, actor: User, draft: Draft, seen_event: int | None = None) -> Draft:
    require_role(actor, *DRAFTERS)
    with ledger.writing():
        draft = still_open(draft)
        unseen.require_seen(seen_event, edits_of(draft))
        ledger.record(
            actor=actor,
            action="revision_edited",
            subject=str(draft.pk),
            before={"unfinished": draft.unfinished},
            after={"unfinished": {}},
        )
        draft.unfinished, draft.errors = {}, []
        draft.save()
    return draft


def _find_again(table: Table, rows: list[list[str]], seen: list[str] | None, draft: Draft | None) -> int:
    """The number of the row that was shown, if it is unchanged."""
    if not seen:
        raise Conflict("old_digest", _("The table has changed since the row was shown. Open the row again."))
    if seen in rows:
        return rows.index(seen) + 1

    def key(cells: list[str]) -> list[str]:
        return [text for name, text in zip(table.by_name, cells, strict=False) if name in table.key]

    now = next((cells for cells in rows if key(cells) == key(seen)), [])
    changes = [
        unseen.difference(column.label, old, new)
        for column, old, new in zip(table.columns, seen, now, strict=False)
        if old != new
    ] or [_("The row is no longer in the table. Saving adds it as a new row.")]
    edits = Event.objects.filter(edits_of(draft), before__table=table.name) if draft else ()
    last = next((each for each in reversed(edits) if key(each.before["cells"]) == key(seen)), None)
    raise RowChanged(unseen.line_of(last, changes) if last else " ".join(changes), now)


def _typed(table: str, cells: Mapping[str, str] | None, *, adding: bool) -> list[str]:
    if table not in TABLES:
        raise Invalid("invalid_request", _("There is no table %(table)s.") % {"table": table}, field="table")
    if cells is None and not adding:
        return []
    cells, columns = cells or {}, TABLES[table].by_name
    if unknown := sorted(cells.keys() - columns.keys()):
        message = _("The table has no column %(column)s.") % {"column": ", ".join(unknown)}
        raise Invalid("invalid_request", message, field="cells")
    typed = [clean_text(cells.get(name, ""), name) for name in columns]
    if not any(typed):
        raise Invalid("invalid_request", _("The row is empty. Fill it in, or delete it."))
    return typed


def _first_draft(actor: User, current: Revision, dataset: Dataset) -> Draft:
    draft = new_draft(actor=actor, dataset=dataset, braking_source=current.braking_source, copy_of=current)
    if revisions.current() != current:
        raise Conflict("not_current", _("Only the current revision and drafts can be edited."))
    return draft


@contextmanager
def _holding(draft: Draft, actor: User, edits: Edits, errors: Iterable[Problem]) -> Iterator[Draft]:
    with ledger.writing():
        draft = unchanged(draft)
        draft.unfinished, draft.errors = edits, problems.stored(errors)
        draft.save()
        draft.makers.add(actor)
        yield draft
