"""Filters and pages. A filter that cannot be read is refused, since ignoring it would give a wrong list."""

from datetime import datetime
from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework.exceptions import ValidationError
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request

from laplan.api.protocol.fields import LARGEST_ID, read_moment


class Pages(PageNumberPagination):
    page_size = 50
    max_page_size = 500
    page_size_query_param = "page_size"
    last_page_strings = ()

    def get_page_size(self, request: Request) -> int:
        return _count(request, "page_size", self.page_size, self.max_page_size)

    def get_page_number(self, request: Request, paginator: Any) -> int:
        return _count(request, "page", 1, LARGEST_ID)


def _count(request: Request, name: str, default: int, most: int) -> int:
    try:
        return forms.IntegerField(min_value=1, max_value=most).clean(request.query_params.get(name, default))
    except forms.ValidationError as error:
        raise ValidationError({name: error.messages}) from None


@extend_schema_field(int)
class WholeFilter(django_filters.Filter):
    field_class = forms.IntegerField

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, min_value=0, max_value=LARGEST_ID, **options)


class _FlagField(forms.Field):
    def to_python(self, value: Any) -> bool | None:
        if value not in (None, "", "true", "false"):
            raise forms.ValidationError(_("Give true or false, without quotes."))
        return value == "true" if value else None


@extend_schema_field(bool)
class FlagFilter(django_filters.Filter):
    field_class = _FlagField


class _MomentField(forms.Field):
    def to_python(self, value: Any) -> datetime | None:
        try:
            return read_moment(value, in_query=True) if value else None
        except ValidationError as error:
            raise forms.ValidationError(list(error.detail)) from None


@extend_schema_field(datetime)
class MomentFilter(django_filters.Filter):
    field_class = _MomentField


class AnyOfFilter(django_filters.MultipleChoiceFilter):
    """May be given several times."""

    def __init__(self, field_name: str | None = None, *, choices: Any, **options: Any) -> None:
        pairs = [(str(each), str(each)) for each in choices]
        super().__init__(field_name, choices=pairs, distinct=False, **options)

    def filter(self, rows: QuerySet, value: list[str]) -> QuerySet:
        return rows.filter(**{f"{self.field_name}__in": value}) if value else rows


@extend_schema_field(str)
class TextFilter(django_filters.CharFilter):
    pass
