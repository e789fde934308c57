"""Storing, loading and publishing revisions of the network."""

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from itertools import islice, starmap
from typing import Any

from django.db import connection, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from stations import dataset as rows
from stations import models
from stations.columns import Column
from stations.dataset import Dataset
from stations.models import Revision
from stations.tables import TABLES

BATCH = 2000
NUMBERING_LOCK = 172_001

# Each table's model and row type, and the row's fields that have another path in the model.
STORED: dict[str, tuple[Any, Any, dict[str, str]]] = {
    "lines": (models.Line, rows.LineRow, {"line": "code"}),
    "stations": (
        models.StationPlace,
        rows.StationRow,
        {"station": "station__code", "name": "station__name", "line": "line__code"},
    ),
    "relay_houses": (
        models.RelayHouse,
        rows.RelayHouseRow,
        {"relay_house": "code", "station": "station__code"},
    ),
    "relay_groups": (
        models.RelayGroup,
        rows.RelayGroupRow,
        {"relay_group": "code", "relay_house": "relay_house__code"},
    ),
    "intervals": (
        models.Interval,
        rows.IntervalRow,
        {"interval": "code", "line": "line__code", "relay_group": "relay_group__code"},
    ),
    "routes": (models.Route, rows.RouteRow, {"route": "code"}),
    "route_intervals": (
        models.RouteInterval,
        rows.RouteIntervalRow,
        {"route": "route__code", "interval": "interval__code"},
    ),
    "ends": (models.End, rows.EndRow, {}),
    "points": (
        models.Points,
        rows.PointsRow,
        {"points": "code", "station": "station__code", "line": "line__code"},
    ),
    "gradients": (models.Gradient, rows.GradientRow, {"line": "line__code"}),
    "braking": (models.Braking, rows.BrakingRow, {}),
    "transitions": (models.Transition, rows.TransitionRow, {"transition": "code", "line": "line__code"}),
    "signals": (models.Signal, rows.SignalRow, {"signal": "code", "line": "line__code"}),
    "connections": (
        models.Connection,
        rows.ConnectionRow,
        {"line": "line__code", "to_line": "to_line__code"},
    ),
    "non_routes": (models.NonRoute, rows.NonRouteRow, {}),
    "made_up": (models.MadeUp, rows.MadeUpRow, {}),
}


class RevisionRefused(Exception):
    """The revision is not in a state that allows this, or lacks what approval needs."""


def current() -> Revision | None:
    return Revision.objects.exclude(number=None).order_by("-number").first()


@transaction.atomic
def store_draft(
    *,
    dataset: Dataset,
    created_by: Any = None,
    note: str = "",
    braking_source: str = "",
    based_on: Revision | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Revision:
    """Store a checked network, all or nothing. `progress` is told the rows stored and the rows in all.

    A draft of a draft is based on the same published revision, so that either can be discarded.
    """
    revision = Revision.objects.create(
        created_by=created_by,
        note=note,
        braking_source=braking_source.strip(),
        has_braking=bool(dataset.braking),
        based_on=based_on.based_on if based_on and _stored(based_on).is_draft else based_on,
    )
    names = {row.station: row.name for row in dataset.stations}
    stations = models.Station.objects.bulk_create(
        [models.Station(revision=revision, code=code, name=name) for code, name in names.items()], BATCH
    )
    keys = {"station": {station.code: station.pk for station in stations}}
    done, total = 0, sum(len(getattr(dataset, table)) for table in STORED)
    for table, (model, _row_type, paths) in STORED.items():
        own = next((name for name, path in paths.items() if path == "code"), None)
        remaining = iter(getattr(dataset, table))
        while batch := list(islice(remaining, BATCH)):
            stored = model.objects.bulk_create(
                [model(revision_id=revision.pk, **stored_columns(row, paths, keys)) for row in batch]
            )
            if own:
                keys.setdefault(own, {}).update((row.code, row.pk) for row in stored)
            done += len(batch)
            if progress:
                progress(done, total)
    return revision


def stored_columns(row: Any, paths: dict[str, str], keys: dict[str, dict[str, int]]) -> dict[str, Any]:
    """`keys` gives the pk of each id that the row refers to."""
    columns = {}
    for name in row.__slots__:
        path, value = paths.get(name, name), getattr(row, name)
        if path.endswith("__code"):
            columns[f"{name}_id"] = keys[name.removeprefix("to_")][value] if value else None
        elif "__" not in path:
            columns[path] = value
    return columns


def load(revision: Revision) -> Dataset:
    """The network as it was stored, in the same order, with one query a table."""
    tables = {}
    for table, (model, row_type, paths) in STORED.items():
        columns = TABLES[table].columns
        stored = model.objects.filter(revision=revision).order_by("pk")
        found = stored.values_list(*(paths.get(each.attribute, each.attribute) for each in columns))
        for index, column in enumerate(columns):
            if plain := _plain(column):
                found = _converted(found, index, plain)
        tables[table] = tuple(starmap(row_type, found))
    return Dataset(**tables)


def _plain(column: Column) -> Callable[[Any], Any] | None:
    """For a column that the database gives otherwise than a row holds it."""
    if column.refers_to and column.optional:
        return lambda value: value or ""
    if column.kind == "decimal":
        return lambda value: Decimal(f"{value.normalize():f}")
    if column.kind == "points":
        return lambda value: tuple(map(tuple, value))
    return None


def _converted(found: Iterable[Any], index: int, convert: Callable[[Any], Any]) -> Iterator[Any]:
    return ((*values[:index], convert(values[index]), *values[index + 1 :]) for values in found)


@transaction.atomic
def publish(
    *,
    revision: Revision,
    operational: bool = False,
    approved_by: Any = None,
    braking_source: str | None = None,
) -> Revision:
    """Give a draft the next number and freeze it. What that does to La in force is the caller's to check."""
    if connection.vendor == "postgresql":
        # Two publishers lock different drafts, so row locks would not keep the numbers apart.
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [NUMBERING_LOCK])
    draft = locked_draft(revision)
    if braking_source is not None:
        draft.braking_source = braking_source.strip()
    if operational and (approved_by is None or approved_by.pk == draft.created_by_id):
        raise RevisionRefused(_("A revision for operation must be approved by someone who did not make it."))
    if operational and draft.made_up.exists():
        raise RevisionRefused(_("This network holds made-up data, and can never be approved for operation."))
    if operational and draft.has_braking and not draft.braking_source:
        raise RevisionRefused(_("Name the source of the braking table before approving it for operation."))
    latest = current()
    draft.number = (latest.number or 0) + 1 if latest else 1
    draft.published_at = timezone.now()
    draft.operational = operational
    draft.approved_by = approved_by
    draft.save()
    revision.refresh_from_db()
    return revision


@transaction.atomic
def discard_draft(revision: Revision) -> None:
    locked_draft(revision).delete()


def _stored(revision: Revision) -> Revision:
    return Revision.objects.filter(pk=revision.pk).first() or revision


def locked_draft(revision: Revision) -> Revision:
    draft = Revision.objects.select_for_update().filter(pk=revision.pk).first()
    if draft is None:
        raise RevisionRefused(_("This draft has been discarded."))
    if not draft.is_draft:
        raise RevisionRefused(
            _("Revision %(number)s is published and cannot change.") % {"number": draft.number}
        )
    return draft
