"""The slips that no check can see, and the rows in which a draft may have made them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.utils.translation import gettext_lazy as _

from stations.dataset import Dataset
from stations.diff import TableDifference
from stations.tables import TABLES

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class BlindSpot:
    """`columns` names, for each table, those that can hold the slip. `removals` can be one too."""

    code: str
    slip: "StrOrPromise"
    source: "StrOrPromise"
    columns: Mapping[str, str]
    removals: bool = False

    def within(self, difference: Mapping[str, TableDifference]) -> list[TableDifference]:
        """The rows that are new, or changed in one of its columns."""
        found = []
        for name, columns in self.columns.items():
            if whole := difference.get(name):
                changed = tuple(
                    change
                    for change in whole.changed
                    if any(cell.column.name in columns.split() for cell in change.cells)
                )
                removed = whole.removed if self.removals else ()
                found.append(
                    TableDifference(
                        whole.table, tuple(filter(_may_hold(whole, columns), whole.added)), removed, changed
                    )
                )
        return [each for each in found if each.size]


def _may_hold(found: TableDifference, columns: str) -> Callable[[Any], bool]:
    """An empty cell of a new row says nothing to compare, but for a La limit that has been forgotten."""
    attributes = [found.table.by_name[name].attribute for name in columns.split()]

    def is_filled(value: Any) -> bool:
        return value is not False and value not in (None, "", ())

    return lambda row: "la_limit" in attributes or any(is_filled(getattr(row, name)) for name in attributes)


TRACK_PLAN, HKT_SCHEME = _("The track plan"), _("The HKT scheme")
WITH_KM = {
    name: " ".join(column.name for column in table.columns if column.kind == "km")
    for name, table in TABLES.items()
    if name not in ("gradients", "route_intervals") and any(column.kind == "km" for column in table.columns)
}
MISSING_ROUTE = BlindSpot(
    "missing_route",
    _("A missing route, since the network has no layout"),
    _("The interlocking table"),
    {"routes": "from_signal to_signal points"},
    removals=True,
)
BLIND_SPOTS = (
    BlindSpot(
        "gradients",
        _("A wrong gradient, or its sign"),
        _("The longitudinal profile. A rise towards higher km is positive"),
        {"gradients": "permille"},
    ),
    BlindSpot(
        "speeds",
        _("A speed or coding that is too high or too low"),
        HKT_SCHEME,
        {"relay_groups": "code_30 code_50 code_70 code_90", "intervals": "speed", "route_intervals": "speed"},
    ),
    BlindSpot("feeding", _("Which relay group feeds an interval"), HKT_SCHEME, {"intervals": "relay_group"}),
    BlindSpot(
        "group_places",
        _("A group's relay house, field and shelf"),
        _("The relay house's drawings"),
        {"relay_groups": "relay_house field shelf"},
    ),
    BlindSpot(
        "la_limits", _("A missing or needless La limit"), _("The local rules"), {"intervals": "la_limit"}
    ),
    BlindSpot("systems", _("An interval's system"), HKT_SCHEME, {"intervals": "system"}),
    BlindSpot("km", _("km that are wrong alike in every table"), TRACK_PLAN, WITH_KM),
    BlindSpot(
        "sides",
        _("Left and right swapped throughout"),
        TRACK_PLAN,
        {"connections": "points", "routes": "points"},
    ),
    BlindSpot(
        "layout",
        _("A signal or connection that is missing or misplaced, or track that is wrongly one-way"),
        TRACK_PLAN,
        {
            "signals": "track km direction",
            "connections": "track to_track direction to_direction metres",
            "intervals": "direction",
        },
        removals=True,
    ),
    BlindSpot(
        "ends",
        _("An end or a km jump that is not real"),
        TRACK_PLAN,
        {"ends": "kind", "route_intervals": "km_jump"},
    ),
    BlindSpot(
        "non_routes",
        _("A way that is said to be no route, and is one"),
        _("The interlocking table"),
        {"non_routes": "reason"},
    ),
    BlindSpot(
        "braking", _("A wrong distance in the braking table"), _("Its named source"), {"braking": "metres"}
    ),
    MISSING_ROUTE,
)


@dataclass(frozen=True)
class ToCompare:
    """`rows` differ from the current revision."""

    spot: BlindSpot
    rows: list[TableDifference]

    @property
    def count(self) -> int:
        return sum(each.size for each in self.rows)


def to_compare(dataset: Dataset, difference: Mapping[str, TableDifference]) -> list[ToCompare]:
    spots = (spot for spot in BLIND_SPOTS if spot is not MISSING_ROUTE or not dataset.signals)
    return [ToCompare(spot, spot.within(difference)) for spot in spots]
