"""Deriving a draft's routes and steps anew from its layout, unfinished changes included."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any

from django.utils.translation import gettext as _

from laplan.accounts.models import User
from laplan.errors import Conflict, Invalid
from laplan.plans.models import Event
from laplan.plans.network.current import railway_of
from laplan.plans.record import ledger
from laplan.plans.unseen import require_seen
from laplan.plans.workflow import require_role
from laplan.register.drafts import DERIVED_EVENT, changing, edits_of, still_open
from laplan.register.editing import RowsRefused, numbered, rows_of
from laplan.register.models import Draft
from laplan.register.roles import DRAFTERS
from stations.changes import Changes, changed, replacing
from stations.dataset import Dataset, RouteIntervalRow
from stations.diff import TableDifference, difference
from stations.editing import apply_edits
from stations.problems import Problem
from stations.records import DERIVED
from stations.rederiving import carry_over
from stations.tables import TABLES
from stations.trials import rows_read


@dataclass(frozen=True)
class NewRoutes:
    """What deriving does to a draft. With `errors` it does nothing."""

    old: Dataset
    """The draft's rows as they are stored."""
    errors: tuple[Problem, ...]
    changes: Changes
    warnings: tuple[Problem, ...] = ()
    speeds_kept: tuple[RouteIntervalRow, ...] = ()
    speeds_lost: tuple[RouteIntervalRow, ...] = ()
    drops_unfinished: bool = False
    """The draft has unfinished changes of routes or steps."""

    @cached_property
    def dataset(self) -> Dataset:
        return changed(self.old, self.changes)

    @cached_property
    def difference(self) -> dict[str, TableDifference]:
        return {name: found for name, found in difference(self.old, self.dataset).items() if name in DERIVED}

    @cached_property
    def replaced(self) -> list[str]:
        """The routes that are removed, or in which anything changes. Someone may have typed them."""
        rows = (
            row
            for found in self.difference.values()
            for row in (*found.removed, *found.added, *(each.before for each in found.changed))
        )
        return sorted({row.route for row in rows} & {row.route for row in self.old.routes})

    @property
    def replaces(self) -> bool:
        return bool(self.replaced or self.drops_unfinished)


def has_layout(draft: Draft) -> bool:
    return bool(
        railway_of(draft.revision).dataset.signals or any(draft.unfinished.get("signals", {}).values())
    )


def new_routes(draft: Draft) -> NewRoutes:
    """Stores nothing."""
    if not has_layout(draft):
        raise Invalid("no_layout", _("Routes are derived from the table of signals, and the draft has none."))
    old, held = railway_of(draft.revision).dataset, draft.unfinished
    layout = {name: rows_of(old, name, held) for name in held if name not in DERIVED}
    reading = apply_edits(old, layout | {name: [] for name in DERIVED})
    if reading.dataset is None:
        return NewRoutes(old, reading.errors, {})
    typed = {name: rows for name, rows in numbered(held).items() if name in DERIVED}
    carried = carry_over(changed(old, rows_read(typed)), reading.dataset, _former_speeds(draft))
    changes = {}
    for name in TABLES:
        before, after = getattr(old, name), getattr(carried.dataset, name)
        found = replacing(before, after) if name in DERIVED else _in_place(before, after, held.get(name, {}))
        if found:
            changes[name] = found
    # The routes get other numbers and ids than they had in these warnings. The review finds theirs again.
    warnings = tuple(each for each in reading.warnings if each.table not in DERIVED)
    return NewRoutes(old, (), changes, warnings, carried.kept, carried.lost, bool(typed))


def derive_routes(
    *, actor: User, draft: Draft, replace_routes: bool = False, seen_event: int | None = None
) -> NewRoutes:
    """The unfinished changes enter the draft with the new routes."""
    require_role(actor, *DRAFTERS)
    draft = still_open(draft)
    require_seen(seen_event, edits_of(draft))
    new = new_routes(draft)
    if new.errors:
        raise RowsRefused(new.errors, 0)
    if new.replaces and not replace_routes:
        message = _("Deriving replaces routes that the draft has, also typed ones. Confirm that it may.")
        raise Conflict("replaces_routes", message, field="replace_routes")
    if not new.changes and not draft.unfinished:
        return new
    before = {"data": draft.data_digest, "unfinished": draft.unfinished}
    with changing(draft, actor=actor, dataset=new.old, changes=new.changes, warnings=new.warnings) as draft:
        require_seen(seen_event, edits_of(draft))
        counts = {
            name: {"added": len(found.added), "changed": len(found.changed), "removed": len(found.removed)}
            for name, found in new.difference.items()
        }
        after = {"data": draft.data_digest, **counts}
        ledger.record(actor=actor, action=DERIVED_EVENT, subject=str(draft.pk), before=before, after=after)
    return new


def _in_place(old: tuple[Any, ...], new: tuple[Any, ...], held: dict[str, list[str]]) -> dict[int, Any]:
    """`new` is `old` with the held edits, so each row keeps its number."""
    gone = {int(number) for number, cells in held.items() if not cells}
    rows = zip((number for number in count(1) if number not in gone), new, strict=False)
    return dict.fromkeys(gone) | {number: row for number, row in rows if old[number - 1 : number] != (row,)}


def _former_speeds(draft: Draft) -> dict[str, set[int]]:
    """The speeds that intervals have had in this draft since its routes were last derived."""
    speeds: dict[str, set[int]] = defaultdict(set)
    for event in Event.objects.filter(edits_of(draft)).order_by("-number"):
        if event.action == DERIVED_EVENT:
            break
        if event.before.get("table") == "intervals":
            before, after = (
                dict(zip(TABLES["intervals"].by_name, side["cells"], strict=False))
                for side in (event.before, event.after)
            )
            if before.get("speed", "").isdecimal() and before["speed"] != after.get("speed"):
                speeds[before["interval"]].add(int(before["speed"]))
    return speeds
