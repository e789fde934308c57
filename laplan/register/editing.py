"""Adding, changing and deleting one row at a time.

Some changes pass the checks only together, such as a route and its steps. Those can be held on the
draft as unfinished, and enter its revision with the edit that makes the network whole again.
"""

from collections.abc import Iterable, Mapping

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
from laplan.register.drafts import data_digest, draft_from, edits_of, new_draft, still_open
from laplan.register.models import Draft
from laplan.register.roles import DRAFTERS
from stations import revisions
from stations.columns import Table
from stations.dataset import Dataset
from stations.editing import apply_edits, table_cells
from stations.models import Revision
from stations.problems import Problem
from stations.tables import TABLES

NOT_READ = ("file_ignored", "column_ignored", "cell_ignored", "hidden_rows")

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
    rows = rows_of(dataset, table, held)
    seen = seen if seen_cells is None else ledger.digest_of(seen_cells)
    if row is not None and not (0 < row <= len(rows) and ledger.digest_of(rows[row - 1]) == seen):
        row = _find_again(TABLES[table], rows, seen_cells, draft)
    number, before = (row, rows[row - 1]) if row else (len(rows) + 1, [])
    edits = held | {table: held.get(table, {}) | {str(number): typed}}
    reading = apply_edits(dataset, {name: rows_of(dataset, name, edits) for name in edits})
    if reading.dataset is None and not hold:
        raise RowsRefused(reading.errors, number)

    with transaction.atomic():
        if draft and reading.dataset:
            draft = _replace_revision(draft, actor, reading.dataset, reading.warnings)
        elif reading.dataset:
            draft = new_draft(
                actor=actor,
                dataset=reading.dataset,
                warnings=reading.warnings,
                braking_source=_braking_source(revision, reading.dataset),
                copy_of=revision,
            )
        else:
            draft = _hold(draft or draft_from(actor=actor, revision=revision), edits, reading.errors)
        with ledger.writing():
            if isinstance(source, Revision) and draft.revision.based_on != source:
                raise Conflict("not_current", _("Only the current revision and drafts can be edited."))
            draft.makers.add(actor)
            ledger.record(
                actor=actor,
                action="revision_edited",
                subject=str(draft.pk),
                before={"table": table, "cells": before},
                after={"table": table, "cells": typed, "data": draft.data_digest},
            )
    if revision.is_draft and revision != draft.revision:
        revisions.discard_draft(revision)  # It is slow, so no other writer waits for it.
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
        return _hold(draft, {}, ())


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


def _braking_source(old: Revision, dataset: Dataset) -> str:
    """A source is named for one table, and does not vouch for an edited one."""
    return old.braking_source if railway_of(old).dataset.braking == dataset.braking else ""


def _unchanged(draft: Draft) -> Draft:
    now = still_open(draft)
    if (now.revision_id, now.unfinished) != (draft.revision_id, draft.unfinished):
        raise Conflict("edited_meanwhile", _("Someone else has just changed the draft. Save again."))
    return now


def _hold(draft: Draft, edits: Edits, errors: Iterable[Problem]) -> Draft:
    with ledger.writing():
        draft = _unchanged(draft)
        draft.unfinished, draft.errors = edits, problems.stored(errors)
        draft.save()
    return draft


def _replace_revision(draft: Draft, actor: User, dataset: Dataset, warnings: Iterable[Problem]) -> Draft:
    """What the import did not read stays among the warnings: no check of the rows would find it again."""
    old, digest = draft.revision, data_digest(dataset)
    new = revisions.store_draft(
        dataset=dataset,
        created_by=actor,
        note=old.note,
        braking_source=_braking_source(old, dataset),
        based_on=old.based_on,
    )
    with ledger.writing():
        draft = _unchanged(draft)
        unread = [entry for entry in draft.warnings if entry["code"] in NOT_READ]
        draft.revision, draft.data_digest, draft.warnings = new, digest, unread + problems.stored(warnings)
        draft.unfinished, draft.errors = {}, []
        draft.save()
    return draft
