"""Copying a revision inside the database.

It takes raw SQL, since the ORM has no INSERT … SELECT. Row by row, a large copy would hold SQLite's one write
lock, and with it every technician's report, for many seconds.
"""

from typing import Any

from django.db import connection, transaction
from django.db.models import F, OuterRef, Subquery, Value

from stations import models
from stations.models import Revision
from stations.revisions import STORED


@transaction.atomic
def copy_as_draft(
    *, revision: Revision, created_by: Any, note: str, braking_source: str, based_on: Revision | None
) -> Revision:
    draft = Revision.objects.create(
        created_by=created_by,
        note=note,
        braking_source=braking_source.strip(),
        has_braking=revision.has_braking,
        based_on=based_on,
    )
    for model in (models.Station, *(model for model, _row_type, _paths in STORED.values())):
        fields = [field for field in model._meta.concrete_fields if not field.primary_key]
        values = {f"new_{field.column}": _value(field, draft) for field in fields}
        rows = model.objects.filter(revision=revision).order_by("pk").annotate(**values).values_list(*values)
        select, parameters = rows.query.sql_with_params()
        columns = ", ".join(connection.ops.quote_name(field.column) for field in fields)
        with connection.cursor() as cursor:
            cursor.execute(f"INSERT INTO {model._meta.db_table} ({columns}) {select}", parameters)
    return draft


def _value(field: Any, draft: Revision) -> Any:
    if field.name == "revision":
        return Value(draft.pk)
    if field.is_relation:
        copies = field.related_model.objects.filter(revision=draft, code=OuterRef(f"{field.name}__code"))
        return Subquery(copies.values("pk"))
    return F(field.name)
