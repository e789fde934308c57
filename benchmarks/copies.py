"""Past plans in bulk: copies of the few that the real services made, spread over ten earlier years.

A copy has its own version, conditions, groups, deviations, tests, events and notifications, and the
chain stays whole. It has no signatures, editions or PDFs, and its version leaves out the calculation.
"""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import timedelta
from types import SimpleNamespace
from typing import Any

from django.core.management.color import no_style
from django.db import connection, models
from django.db.models import Max

from laplan.plans.models import (
    Condition,
    Deviation,
    Event,
    Notification,
    Plan,
    PlanCondition,
    PlanGroup,
    PlanVersion,
    RouteTest,
)
from laplan.plans.record import ledger

AS_THEY_ARE = (Condition, PlanCondition, PlanGroup, Deviation, RouteTest)
COPIED = (Plan, PlanVersion, Notification, *AS_THEY_ARE)
DAYS = 3650
NO_CALCULATION = {"groups": [], "routes": [], "workings": []}
Row = dict[str, Any]


def copy_plans(*, times: int) -> None:
    """Every plan in the database, that many times. They must leave every group in N-H."""
    copier = Copier(times)
    if connection.vendor == "sqlite":  # For this connection only: room for the indexes while they grow.
        connection.cursor().execute("PRAGMA cache_size = -500000")
    with ledger.writing():
        for model, rows in (
            (Plan, copier.plans()),
            (PlanVersion, copier.versions()),
            (Notification, copier.notifications()),
            (Event, copier.events()),
            *((model, copier.rows(model)) for model in AS_THEY_ARE),
        ):
            _insert(model, (row for _copy, row in rows))
        for statement in connection.ops.sequence_reset_sql(no_style(), COPIED):
            connection.cursor().execute(statement)


class Copier:
    def __init__(self, times: int) -> None:
        self.times = times
        self.originals = {model: list(model.objects.order_by("pk").values()) for model in COPIED}
        # For a replacement, `check_record` would ask for the edition that it issued.
        self.originals[Event] = list(Event.objects.exclude(plan=None).exclude(action="replaced").values())
        self.last_event = Event.objects.last()
        self.strides = {model: model.objects.aggregate(last=Max("pk", default=0))["last"] for model in COPIED}
        self.numbers: dict[int, str] = {}
        self.digests: dict[tuple[int, str], str] = {}

    def rows(self, model: type[models.Model]) -> Iterator[tuple[int, Row]]:
        """Each copy's rows, with their ids moved up and their times moved back."""
        fields = model._meta.concrete_fields
        ids = {field.attname: model if field.primary_key else field.related_model for field in fields}
        strides = {name: self.strides[table] for name, table in ids.items() if table in self.strides}
        moments = [field.attname for field in fields if isinstance(field, models.DateTimeField)]
        for copy in range(1, self.times + 1):
            age = timedelta(days=366 + DAYS * (1 - copy / self.times))
            for row in self.originals[model]:
                moved = {name: row[name] + copy * stride for name, stride in strides.items() if row[name]}
                yield copy, row | moved | {name: row[name] - age for name in moments if row[name]}

    def plans(self) -> Iterator[tuple[int, Row]]:
        serials: Counter[int] = Counter()
        for copy, row in self.rows(Plan):
            year = row["created_at"].year
            serials[year] += 1
            number = self.numbers[row["id"]] = f"{year}-{serials[year]:04}"
            yield copy, row | {"year": year, "serial": serials[year], "number": number}

    def versions(self) -> Iterator[tuple[int, Row]]:
        for copy, row in self.rows(PlanVersion):
            content = row["content"] | NO_CALCULATION | {"number": self.numbers[row["plan_id"]]}
            digest = self.digests[copy, row["digest"]] = ledger.digest_of(content)
            yield copy, row | {"content": content, "digest": digest}

    def notifications(self) -> Iterator[tuple[int, Row]]:
        for copy, row in self.rows(Notification):
            yield copy, row | {"key": row["key"] and f"{row['key']}:copy {copy}"}

    def events(self) -> Iterator[tuple[int, Row]]:
        number, previous = self.last_event.number, self.last_event.hash
        for copy, row in self.rows(Event):
            after = {key: value for key, value in row["after"].items() if key not in ("signature", "signed")}
            if "content" in after:
                after["content"] = self.digests[copy, after["content"]]
            number += 1
            row |= {"number": number, "previous": previous, "after": after}
            previous = row["hash"] = ledger.hash_of(SimpleNamespace(**row))
            yield copy, row


def _insert(model: type[models.Model], rows: Iterable[Row]) -> None:
    """Past the ORM, which would take minutes."""
    fields = model._meta.concrete_fields
    adapters = {models.JSONField: json.dumps, models.DateTimeField: connection.ops.adapt_datetimefield_value}
    plan = [(field.attname, adapters.get(type(field))) for field in fields]
    values = ([adapt(row[name]) if adapt else row[name] for name, adapt in plan] for row in rows)
    columns = ", ".join(connection.ops.quote_name(field.column) for field in fields)
    table = f"{model._meta.db_table} ({columns})"
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.executemany(f"INSERT INTO {table} VALUES ({', '.join(['%s'] * len(fields))})", values)
        else:
            with cursor.copy(f"COPY {table} FROM STDIN") as stream:
                for each in values:
                    stream.write_row(each)
