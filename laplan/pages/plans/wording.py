"""Words and rows that several of the plan pages show."""

from datetime import datetime, timedelta
from itertools import groupby
from typing import Any, NamedTuple

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from laplan.hkt.model import LaType, Position, Route
from laplan.operations.la_list import deadline_for
from laplan.pages.templatetags.laplan import km
from laplan.plans.calculation.proposal import Proposal
from laplan.plans.sorting import natural
from laplan.plans.versions.content import ConditionEntry
from stations.dataset import RelayGroupRow

DIAGRAM_WIDTH = 820
"""About what a diagram gets beside a side column, and on a tablet."""

TYPE_NAMES = {
    LaType.A: gettext_lazy("Standard La"),
    LaType.B: gettext_lazy("Designed La"),
    LaType.C: gettext_lazy("Complex La"),
}


DEADLINE_NEAR = timedelta(hours=3)


class Deadline(NamedTuple):
    at: datetime
    passed: bool


def pressing_deadline(starts: datetime) -> Deadline | None:
    """The La list's deadline, if it has passed or is near (SIN-G instruks 16)."""
    at, now = deadline_for(starts), timezone.now()
    return Deadline(at, at <= now) if at - now <= DEADLINE_NEAR else None


def side_name(side: str) -> str:
    return _("left") if side == "left" else _("right")


def describe_route(route: Route) -> str:
    """Where it runs, and over which points: its name alone does not show what an omission leaves out."""
    first, last = route.steps[0], route.steps[-1]
    tracks = " → ".join(track for track, _steps in groupby(step.interval.track for step in route.steps))
    points = (f"{name} {side_name(side)}" for name, side in route.points.items())
    return ", ".join(
        [_("track %(track)s") % {"track": tracks}, f"km {km(first.start)} → {km(last.end)}", *points]
    )


def dated(entry: ConditionEntry) -> dict[str, Any]:
    """A stored condition with its period as times, so that a template can show it like a live one."""
    ends = datetime.fromisoformat(entry["ends"]) if entry["ends"] else None
    return {**entry, "starts": datetime.fromisoformat(entry["starts"]), "ends": ends}


def group_rows(proposal: Proposal) -> list[tuple[RelayGroupRow, Position, Position]]:
    """The groups of a plan that is not yet made, before and after, by relay house, field and shelf."""
    railway = proposal.railway
    rows = sorted(
        (railway.relay_groups[group] for group in proposal.settings),
        key=lambda row: [natural(name) for name in (row.relay_house, row.field, row.shelf)],
    )
    return [(row, proposal.before(row.relay_group), proposal.settings[row.relay_group]) for row in rows]
