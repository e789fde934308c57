"""The board's rows, as one person is shown them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from django.utils.translation import pgettext

from laplan.operations.overview.board import La, Switched, is_about_unprotected
from laplan.pages.missing import Reader, Shown
from laplan.pages.offers import Action, lift, open_plan, to_mend
from laplan.plans.models import Alert
from laplan.plans.turns import Task, Turn
from laplan.plans.watch import CLOSED_BY_HAND
from laplan.plans.workflow import PLANNERS


@dataclass(frozen=True)
class LaRow:
    la: La
    missing: Shown | None
    action: Action | None
    series: int | None = None
    more_nights: int = 0
    """Those of the series that the row also stands for."""

    @property
    def name_id(self) -> str:
        """Of the cell that names the La, which describes the action too."""
        return f"name-{self.la.condition.pk}"

    @property
    def look(self) -> str:
        return "small" if self.la.protected else "small primary"


def la_rows(
    all_la: Sequence[La], reader: Reader, turns: Mapping[int, list[Turn]] | None = None
) -> list[LaRow]:
    """Without `turns`, as on the past board, nothing is offered."""
    rows = []
    for la in all_la:
        own = turns.get(la.condition.holder_id, []) if turns else []
        missing = reader.missing(la.condition, la.assessment, own, short=True) if la.assessment else None
        action = next((lack.action for lack in missing.lacks if lack.action), None) if missing else None
        rows.append(LaRow(la, missing, action or (_lifting(la, reader, own) if turns else None)))
    return rows


def _lifting(la: La, reader: Reader, turns: Sequence[Turn]) -> Action | None:
    if not (la.protected and la.can_be_lifted and reader.user.has_role(*PLANNERS)):
        return None
    if signed := reader.actions.liftings.get(la.condition.pk):
        return open_plan(signed)
    for turn in turns:
        if turn.task in (Task.SUPERSEDED, Task.OVERDUE) and la.condition in turn.conditions:
            return reader.actions.on(turn)
    return lift(pgettext("button", "Lift"), [la.condition])


@dataclass(frozen=True)
class AlertRow:
    alert: Alert
    tone: str = "warn"

    @property
    def by_hand(self) -> bool:
        return self.alert.kind in CLOSED_BY_HAND

    @property
    def action(self) -> Action | None:
        return to_mend(self.alert)


def alert_rows(alerts: Iterable[Alert], all_la: Sequence[La]) -> list[AlertRow]:
    """The red first."""
    rows = [AlertRow(each, "danger" if is_about_unprotected(each, all_la) else "warn") for each in alerts]
    return sorted(rows, key=lambda row: row.tone != "danger")


@dataclass(frozen=True)
class SwitchedRow:
    reason: Switched
    held: str
    """The La on its plan."""

    @property
    def groups(self) -> list[tuple[str, str, str | None]]:
        return [(group, each, self.reason.lower.get(group)) for group, each in self.reason.groups.items()]


def switched_rows(switched: Sequence[Switched], all_la: Sequence[La]) -> list[SwitchedRow]:
    held = defaultdict(list)
    for la in all_la:
        held[la.condition.holder_id].append(str(la.condition))
    return [SwitchedRow(each, ", ".join(held[each.plan.pk]) if each.plan else "") for each in switched]
