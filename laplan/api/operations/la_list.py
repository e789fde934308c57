"""The daily La list, and its entries that are no speed restriction."""

from datetime import date as Date
from typing import Any

from django.http import HttpResponse
from django_filters import FilterSet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.serializers import BooleanField, CharField, DateTimeField, IntegerField

from laplan.accounts.models import Role
from laplan.api.plans.bodies import Grounds
from laplan.api.protocol.fields import Body, Choice, Day, Km, KmText, Moment, Name, Text
from laplan.api.protocol.reading import FlagFilter, TextFilter
from laplan.api.protocol.views import PDF, WORKBOOK, Endpoint, Reads, call, file_response
from laplan.operations.la_list import exports, services
from laplan.operations.la_list.days import today
from laplan.operations.la_list.selectors import DayList, day_list
from laplan.operations.models import Direction, ListEntry
from laplan.plans.workflow import PLANNERS


class WhichDay(Body):
    date = Day(default=today, help_text="Today in Copenhagen, if left out.")


class Issuing(Body):
    date = Day()
    digest = Text(required=False, help_text="If given, it must be the one that `la-list/status/` now gives.")


class NewEntry(Body):
    text = Text(help_text="Such as `Kørsel ad venstre spor`. It stands in the speed column.")
    line = Name()
    track = Name(required=False)
    direction = Choice(Direction)
    from_km = Km(source="from_m")
    to_km = Km(source="to_m")
    starts = Moment()
    ends = Moment(required=False)
    cause = Text()


@extend_schema_field({"oneOf": [{"type": "integer"}, {"type": "string"}]})
class SpeedOrText(serializers.Field):
    def to_representation(self, value: int | str) -> int | str:
        return value


class LowerRowSerializer(serializers.Serializer):
    number = CharField()
    speed = IntegerField()


class ListRowSerializer(serializers.Serializer):
    number = CharField(help_text="Such as `5001`, or a letter for a correction.")
    line = CharField()
    line_name = CharField()
    direction = CharField()
    ascending = BooleanField(help_text="The direction is towards higher km.")
    station = CharField()
    place = CharField()
    speed = SpeedOrText(help_text="km/h, or the text of an entry.")
    cause = CharField(help_text="What a correction does, `lower` and `km_twice` in words, then the cause.")
    note = CharField()
    condition = IntegerField(allow_null=True)
    entry = IntegerField(allow_null=True)
    change = Choice(["added", "changed", "removed"], allow_blank=True, help_text="Of a correction.")
    corrects = CharField(help_text="The number of the row that it takes the place of.")
    corrected_by = CharField(help_text="If not empty, the row no longer holds.")
    replaced_by = CharField(help_text="Of a removal: the number of the row that wholly replaces the La.")
    lower = LowerRowSerializer(many=True, help_text="The rows that share place and time at a lower speed.")
    km_twice = BooleanField(help_text="The km occur twice on the track, and the La holds in both places.")

    def get_fields(self) -> dict[str, serializers.Field]:
        """`from` cannot be the name of an attribute."""
        times = {name: CharField(help_text="Local time, such as `12.00`.") for name in ("from", "to")}
        return {**super().get_fields(), **times}


class ListStatusSerializer(serializers.Serializer):
    date = serializers.DateField(source="day")
    digest = CharField()
    deadline = DateTimeField()
    training = BooleanField()
    issued_by = CharField(source="issued.issued_by", allow_null=True)
    issued_at = DateTimeField(source="issued.issued_at", allow_null=True)


class EntrySerializer(serializers.Serializer):
    id = IntegerField()
    text = CharField()
    line = CharField()
    track = CharField()
    direction = Choice(Direction)
    from_km = KmText(source="from_m")
    to_km = KmText(source="to_m")
    starts = DateTimeField()
    ends = DateTimeField(allow_null=True)
    cause = CharField()
    withdrawn_at = DateTimeField(allow_null=True)


class LaList(Endpoint):
    pagination_class, filter_backends = None, ()

    @call("get", query=WhichDay, answer=[ListRowSerializer])
    def list(self, date: Date) -> object:
        """A day's La list, in Danish. Once it is issued, its corrections follow its rows."""
        return day_list(date).as_dicts()

    @call("get", query=WhichDay, answer=ListStatusSerializer, detail=False)
    def status(self, date: Date) -> DayList:
        """Whether a day's list is issued."""
        return day_list(date)

    @call("post", roles=(Role.COORDINATOR,), body=Issuing, answer=ListStatusSerializer, detail=False)
    def issue(self, date: Date, digest: str | None = None) -> DayList:
        """Freeze a day's rows and numbers. Later changes become corrections."""
        services.issue_list(actor=self.user, day=date, digest=digest)
        return day_list(date)

    @call("get", query=WhichDay, answer=PDF, detail=False)
    def pdf(self, date: Date) -> HttpResponse:
        """A day's list as a sealed PDF."""
        pdf = exports.list_pdf(day_list(date))
        return file_response(pdf.content, PDF, pdf.filename)

    @call("get", query=WhichDay, answer=WORKBOOK, detail=False)
    def workbook(self, date: Date) -> HttpResponse:
        """A day's list as a workbook."""
        listed = day_list(date)
        return file_response(exports.list_workbook(listed), WORKBOOK, f"{exports.file_stem(listed)}.xlsx")


class EntryFilter(FilterSet):
    line = TextFilter()
    withdrawn = FlagFilter("withdrawn_at", "isnull", exclude=True)


class Entries(Reads):
    """Entries in the La list that are no speed restriction, oldest first."""

    queryset = ListEntry.objects.all()
    serializer_class = EntrySerializer
    filterset_class = EntryFilter

    @call("post", roles=PLANNERS, body=NewEntry, answer=EntrySerializer, status=201)
    def create(self, **body: Any) -> ListEntry:
        """Add an entry to the lists of the days that its period touches."""
        return services.add_entry(actor=self.user, **body)

    @call("post", roles=PLANNERS, body=Grounds, answer=EntrySerializer)
    def withdraw(self, entry: ListEntry, reason: str) -> ListEntry:
        """Take an entry off today's list and later ones."""
        return services.withdraw_entry(actor=self.user, entry=entry, reason=reason)
