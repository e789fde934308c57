"""The register's tables, with the columns that a network's files have. `stations.tables` describes them."""

from dataclasses import fields
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django_filters import FilterSet
from rest_framework import serializers

from laplan.api.protocol.fields import KmText
from laplan.api.protocol.reading import TextFilter, WholeFilter
from laplan.api.protocol.views import Listing
from stations import revisions
from stations.columns import Column, Table
from stations.models import Revision


class Sides(serializers.DictField):
    child = serializers.CharField()

    def to_representation(self, value: Any) -> dict[str, str]:
        return dict(value)


class Permille(serializers.CharField):
    def to_representation(self, value: Decimal | str) -> str:
        return f"{Decimal(value).normalize() + 0:f}"


class RowFilter(FilterSet):
    revision = WholeFilter(method="in_revision", help_text="Its number. The current one if left out.")

    def in_revision(self, rows: QuerySet, name: str, number: int) -> QuerySet:
        return rows.filter(revision=get_object_or_404(Revision, number=number))

    def filter_queryset(self, rows: QuerySet) -> QuerySet:
        if self.form.cleaned_data["revision"] is None:
            current = revisions.current()
            rows = rows.filter(revision=current) if current else rows.none()
        return super().filter_queryset(rows)


def table_view(table: Table) -> type[Listing]:
    model, row_type, renamed = revisions.STORED[table.name]
    stored = {field.name for field in fields(row_type)}
    paths = {column.name: _path(column, stored, renamed) for column in table.columns}
    name = row_type.__name__
    shown = {column.name: _field(column, paths[column.name]) for column in table.columns}
    filters = {
        column.name: (WholeFilter if column.kind == "whole" else TextFilter)(paths[column.name])
        for column in table.columns
        if column.kind in ("id", "name", "choice", "whole")
    }
    return type(
        f"{name}s",
        (Listing,),
        {
            "__doc__": f"The table `{table.name}`, in the order of its file.",
            "queryset": model.objects.order_by("pk").values(*paths.values()),
            "serializer_class": type(f"{name}Serializer", (serializers.Serializer,), shown),
            "filterset_class": type(f"{name}Filter", (RowFilter,), filters),
        },
    )


def _path(column: Column, stored: set[str], renamed: dict[str, str]) -> str:
    """A column in km is stored in metres."""
    name = column.name if column.name in stored else column.name.removesuffix("km") + "m"
    return renamed.get(name, name)


def _field(column: Column, path: str) -> serializers.Field:
    options: dict[str, Any] = {"help_text": column.note}
    if path != column.name:
        options["source"] = path
    if column.kind == "points":
        return Sides(help_text="Points → `left` or `right`.")
    if column.kind == "flag":
        return serializers.BooleanField()
    kinds = {"km": KmText, "whole": serializers.IntegerField, "decimal": Permille}
    return kinds.get(column.kind, serializers.CharField)(allow_null=column.optional, **options)
