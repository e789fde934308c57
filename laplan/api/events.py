"""The hash-chained record."""

from typing import Any

from django.db.models import QuerySet
from django_filters import FilterSet
from rest_framework import serializers
from rest_framework.serializers import CharField, IntegerField

from laplan.accounts.models import Role
from laplan.api.protocol.reading import MomentFilter, TextFilter, WholeFilter
from laplan.api.protocol.views import Reads
from laplan.plans.models import Event
from laplan.plans.record.event_names import ACCOUNT_ACTIONS, action_label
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

    def to_representation(self, instance: Event) -> dict[str, Any]:
        if instance.action in ACCOUNT_ACTIONS and not self.context["request"].user.has_role(Role.ADMIN):
            instance = Event(number=instance.number, previous=instance.previous, hash=instance.hash)
        return super().to_representation(instance)

    def get_at(self, event: Event) -> str:
        return stamp(event.at) if event.at else ""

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
    """Who did what and when, oldest first.

    Of an event about an account, others than administrators get only the number and the hashes.
    """

    queryset = Event.objects.all()
    serializer_class = EventSerializer
    filterset_class = EventFilter
    lookup_field = "number"

    def get_queryset(self) -> QuerySet[Event]:
        """Which filters an event passes would tell what it says."""
        telling = self.request.query_params.keys() & EventFilter.base_filters.keys() - {"after"}
        if telling and not self.user.has_role(Role.ADMIN):
            return Event.objects.exclude(action__in=ACCOUNT_ACTIONS)
        return Event.objects.all()
