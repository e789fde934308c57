"""Changing some rows of a stored draft where they stand."""

import uuid
from collections.abc import Iterator
from typing import Any

from django.db import transaction
from django.utils import timezone

from stations import models
from stations.changes import Changes, changed
from stations.dataset import Dataset
from stations.models import Revision
from stations.revisions import STORED, locked_draft, stored_columns
from stations.tables import TABLES

BATCH = 500


@transaction.atomic
def rewrite_draft(*, revision: Revision, dataset: Dataset, changes: Changes, changed_by: Any) -> Revision:
    """`dataset` is what the draft holds now. It gets a new uid, since a uid stands for one network.

    A source is named for one braking table, and does not vouch for an edited one.
    """
    draft, new = locked_draft(revision), changed(dataset, changes)
    if "stations" in changes:
        _rewrite_stations(draft, new)
    for table, rows in _with_users(dataset, changes).items():
        model, _row_type, paths = STORED[table]
        own = model.objects.filter(revision=draft)
        pks = dict(enumerate(own.order_by("pk").values_list("pk", flat=True), 1))
        # Deleted and stored anew, so that two rows can exchange their ids. A row's pk keeps its place.
        for batch in _batches([pks[number] for number in rows if number in pks]):
            model.objects.filter(pk__in=batch).delete()
        for batch in _batches([(number, row) for number, row in sorted(rows.items()) if row is not None]):
            keys = _keys(draft, table, [row for _number, row in batch])
            model.objects.bulk_create(
                model(pk=pks.get(number), revision=draft, **stored_columns(row, paths, keys))
                for number, row in batch
            )
    draft.uid, draft.created_by, draft.created_at = uuid.uuid4(), changed_by, timezone.now()
    if new.braking != dataset.braking:
        draft.has_braking, draft.braking_source = bool(new.braking), ""
    draft.save()
    return draft


def _batches(items: list[Any]) -> Iterator[list[Any]]:
    return (items[start : start + BATCH] for start in range(0, len(items), BATCH))


def _rewrite_stations(draft: Revision, new: Dataset) -> None:
    """A station is stored once, apart from its place on each line."""
    names = {row.station: row.name for row in new.stations}
    for station in draft.stations.all():
        if station.code not in names:
            station.delete()
        elif station.name != (name := names.pop(station.code)):
            station.name = name
            station.save()
    models.Station.objects.bulk_create(
        models.Station(revision=draft, code=code, name=name) for code, name in names.items()
    )


def _with_users(dataset: Dataset, changes: Changes) -> dict[str, dict[int, Any]]:
    """In the order of the tables. Where an id has moved to another row, its users must point there."""
    moved: dict[str, set[str]] = {}
    found = {}
    for name, table in TABLES.items():
        old, rows = getattr(dataset, name), dict(changes.get(name, {}))
        for column in table.columns:
            if ids := moved.get(column.refers_to):
                users = {n: row for n, row in enumerate(old, 1) if getattr(row, column.attribute) in ids}
                rows = users | rows
        if rows:
            found[name], own = rows, table.by_name[table.key[0]].attribute
            moved[name] = {
                getattr(old[number - 1], own)
                for number, row in rows.items()
                if number <= len(old) and getattr(row, own, None) != getattr(old[number - 1], own)
            }
    return found


def _keys(draft: Revision, table: str, rows: list[Any]) -> dict[str, dict[str, int]]:
    """The pk of each id that the rows refer to."""
    keys: dict[str, dict[str, int]] = {}
    for name, path in STORED[table][2].items():
        if path.endswith("__code"):
            target = STORED[table][0]._meta.get_field(name).related_model
            found = target.objects.filter(revision=draft, code__in={getattr(row, name) for row in rows})
            keys.setdefault(name.removeprefix("to_"), {}).update(found.values_list("code", "pk"))
    return keys
