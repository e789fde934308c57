"""Fields that take only what they ask for. A missing or mistyped value is refused, never guessed."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, date, datetime
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from laplan.api.protocol.errors import MOST_PROBLEMS
from laplan.hkt.km import format_km, parse_km
from laplan.hkt.model import Position
from laplan.plans.inputs import LONGEST_TEXT
from laplan.plans.network.route_wording import name_of, say_as_of
from laplan.plans.texts import say

LARGEST_ID = 2**63 - 1
LONGEST_LIST = 1000
YEARS = range(1971, 2200)


class Body(serializers.Serializer):
    # Unknown fields are refused. An optional field that is null counts as left out.
    # (A docstring would be inherited as the description of every body in the schema.)

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields()
        for field in fields.values():
            field.allow_null |= not field.required and field.default is serializers.empty
        return fields

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        if not isinstance(data, Mapping):
            raise ValidationError({"non_field_errors": [_("Give a JSON object.")]})
        if unknown := [name for name in data if name not in self.fields]:
            known = ", ".join(self.fields) or "–"
            message = _("Unknown field. The fields are: %(fields)s.") % {"fields": known}
            raise ValidationError({name: [message] for name in unknown[:MOST_PROBLEMS]})
        for name, value in data.items():
            if problem := _too_long(self.fields[name], value):
                raise ValidationError({name: [problem]})
        optional = {field.source for field in self.fields.values() if not field.required}
        values = super().to_internal_value(data)
        return {name: each for name, each in values.items() if each is not None or name not in optional}


def _too_long(field: serializers.Field, value: object) -> str:
    """The framework would read every entry of a list before it looks at the length."""
    most = getattr(field, "max_length", None) or LONGEST_LIST
    if isinstance(value, list | dict) and len(value) > most:
        return _("Give at most %(most)d entries, not %(count)d.") % {"most": most, "count": len(value)}
    return ""


class Text(serializers.CharField):
    def __init__(self, **options: Any) -> None:
        options.setdefault("max_length", LONGEST_TEXT)
        options.setdefault("allow_blank", not options.get("required", True))
        super().__init__(**options)

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            raise ValidationError(_("Give a text in quotes."))
        return super().to_internal_value(data)


class Password(Text):
    """Taken as typed. An empty one is merely wrong."""

    def __init__(self) -> None:
        super().__init__(allow_blank=True, trim_whitespace=False, style={"input_type": "password"})


@extend_schema_field({"anyOf": [{"type": "string", "maxLength": LONGEST_TEXT}, {"type": "integer"}]})
class Name(Text):
    """Lines, tracks, trains and readings are often numbers, so a whole number will do."""

    def to_internal_value(self, data: Any) -> str:
        return super().to_internal_value(str(int(data)) if _is_whole(data) else data)


class Whole(serializers.IntegerField):
    def to_internal_value(self, data: Any) -> int:
        if self.context.get("in_query"):
            return super().to_internal_value(data)
        if not _is_whole(data):
            raise ValidationError(_("Give a whole number, without quotes."))
        return int(data)


class Id(Whole):
    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=1, max_value=LARGEST_ID, **options)


class Seen(Body):
    # For a call that overwrites something.
    seen_event = Whole(
        required=False,
        min_value=0,
        max_value=LARGEST_ID,
        help_text="The `Last-Event` header of what you read. If that has changed since: 409 `changed`.",
    )


class Reference(Id):
    """The id of a row, which must exist."""

    def __init__(self, rows: QuerySet, by: str = "pk", **options: Any) -> None:
        self.rows, self.by = rows, by
        super().__init__(**options)

    def run_validation(self, data: Any = serializers.empty) -> Any:
        pk = super().run_validation(data)
        row = None if pk is None else self.rows.filter(**{self.by: pk}).first()
        if pk is not None and row is None:
            raise ValidationError(_("There is nothing with this id."))
        return row


class Flag(serializers.BooleanField):
    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            raise ValidationError(_("Give true or false, without quotes."))
        return data


class Choice(serializers.ChoiceField):
    def __init__(self, choices: Any, **options: Any) -> None:
        super().__init__([str(each) for each in choices], **options)

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str) or data not in self.choices:
            raise ValidationError(_("Give one of: %(choices)s.") % {"choices": ", ".join(self.choices)})
        return data


class PositionField(Choice):
    def __init__(self, **options: Any) -> None:
        super().__init__(Position, **options)


@extend_schema_field(
    {"anyOf": [{"type": "string", "example": "12.350"}, {"type": "number"}], "description": "km"}
)
class Km(serializers.Field):
    """km outside, whole metres inside."""

    def to_internal_value(self, data: Any) -> int:
        try:
            return parse_km(data)
        except ValueError:
            raise ValidationError(_("Give a km with at most three decimals, such as 12.350.")) from None


class KmText(serializers.CharField):
    """Metres shown as km with three decimals. A text, so that no reader rounds it."""

    def to_representation(self, value: Any) -> str:
        return format_km(value)


class Sentence(serializers.CharField):
    """A stored text, in the caller's language."""

    def to_representation(self, value: Any) -> str:
        return say(value)


class DatedSentence(serializers.CharField):
    """The `text` of an alert or a notification, with its routes named as they were at its `moment`."""

    def __init__(self, moment: str) -> None:
        super().__init__(source="*")
        self.moment = moment

    def to_representation(self, value: Any) -> str:
        return say_as_of(value.text, getattr(value, self.moment))


class RouteName(serializers.CharField):
    """The `route` beside it in words, in the caller's language."""

    def __init__(self) -> None:
        super().__init__(source="route", allow_null=True, required=False, help_text="The route in words.")

    def to_representation(self, value: Any) -> Any:
        return name_of(value)


class Moment(serializers.DateTimeField):
    def to_internal_value(self, value: Any) -> datetime:
        return read_moment(value, in_query=self.context.get("in_query", False))


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        with suppress(ValueError):
            if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value):
                day = date.fromisoformat(value)
                _require_year(day.year)
                return day
        raise ValidationError(_("Give a date such as 2026-03-29."))


def read_moment(value: object, *, in_query: bool) -> datetime:
    """Without an offset, a time on the night the clocks change could mean two moments, or none."""
    if in_query and isinstance(value, str) and "T" in value:
        value = value.replace(" ", "+")  # A plus that was not escaped in the address arrives as a space.
    with suppress(ValueError):
        if isinstance(value, str) and (moment := datetime.fromisoformat(value.upper())).tzinfo:
            _require_year(moment.year)
            return moment.astimezone(UTC)  # PostgreSQL takes no offset beyond 16 hours.
    raise ValidationError(_("Give a time with its offset, such as 2026-03-29T22:00:00+02:00 or …T20:00:00Z."))


def _require_year(year: int) -> None:
    if year not in YEARS:
        raise ValidationError(_("The year must lie between 1971 and 2199."))


def _is_whole(value: object) -> bool:
    """JSON has one kind of number, so 30.0 is as whole as 30."""
    return type(value) is int or (type(value) is float and value.is_integer())
