"""The hash-chained record."""

from django_filters import FilterSet
from rest_framework import serializers
from rest_framework.serializers import CharField, IntegerField

from laplan.api.protocol.reading import MomentFilter, TextFilter, WholeFilter
from laplan.api.protocol.views import Reads
from laplan.plans.models import Event
from laplan.plans.record.event_names import action_label
from laplan.plans.record.ledger import stamp


class EventSerializer(serializers.Serializer):
    number = IntegerField()
    at = serializers.SerializerMethodField(help_text="In UTC, exactly as the hash covers it.")
    username = CharField(help_text="Empty for a command.")
    name = CharField()
    action = CharField()
    title = serializers.SerializerMethodField()
    plan = IntegerField(source="plan_id", allow_null=True)
    subject = CharField()
    before = serializers.DictField()
    after = serializers.DictField()
    previous = CharField()
    hash = CharField()

    def get_at(self, event: Event) -> str:
        return stamp(event.at)

    def get_title(self, event: Event) -> str:
        return action_label(event.action)


class EventFilter(FilterSet):
    after = WholeFilter("number", "gt", help_text="Only those after this number, for following the record.")
    plan = WholeFilter()
    action = TextFilter()
    subject = TextFilter()
    username = TextFilter()
    since = MomentFilter("at", "gte")
    until = MomentFilter("at", "lt")


class Events(Reads):
    """Who did what and when, oldest first."""

    queryset = Event.objects.all()
    serializer_class = EventSerializer
    filterset_class = EventFilter
    lookup_field = "number"
