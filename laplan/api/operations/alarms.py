"""Alarms, and whether the scheduler that raises and escalates them is running."""

from django.utils import timezone
from django_filters import FilterSet
from rest_framework import serializers
from rest_framework.serializers import BooleanField, CharField, DateTimeField, IntegerField

from laplan.accounts.models import Role
from laplan.api.protocol.fields import DatedSentence
from laplan.api.protocol.reading import FlagFilter, WholeFilter
from laplan.api.protocol.views import Endpoint, Reads, call
from laplan.operations import scheduler
from laplan.operations.alarms.services import acknowledge_alarms
from laplan.operations.models import Alarm


class AlarmMessageSerializer(serializers.Serializer):
    level = IntegerField()
    receiver = IntegerField(help_text="Which of the level's URLs, from 1.")
    created_at = DateTimeField()
    sent_at = DateTimeField(allow_null=True, help_text="The service took it. Nobody need have read it.")


class AlarmSerializer(serializers.Serializer):
    id = IntegerField()
    condition = IntegerField(source="condition_id")
    message = DatedSentence("raised_at")
    sounding = BooleanField(source="is_sounding", help_text="Neither acknowledged nor ended.")
    raised_at = DateTimeField()
    acknowledged_at = DateTimeField(allow_null=True)
    acknowledged_by = CharField(allow_null=True)
    ended_at = DateTimeField(allow_null=True, help_text="Its cause went, or a new alarm took its place.")
    messages = AlarmMessageSerializer(many=True, help_text="Through Apprise.")


class AlarmFilter(FilterSet):
    acknowledged = FlagFilter("acknowledged_at", "isnull", exclude=True)
    ended = FlagFilter("ended_at", "isnull", exclude=True)
    condition = WholeFilter()


class Alarms(Reads):
    """La that lost their protection or stalled on their way to it, newest first."""

    queryset = Alarm.objects.select_related("acknowledged_by").prefetch_related("messages")
    serializer_class = AlarmSerializer
    filterset_class = AlarmFilter

    @call("post", roles=(Role.COORDINATOR,), answer=AlarmSerializer)
    def acknowledge(self, alarm: Alarm) -> Alarm:
        """Silence an alarm and stop its escalation. The La stands as it did."""
        acknowledge_alarms(actor=self.user, alarms=[alarm])
        return self.get_object()


class SchedulerSerializer(serializers.Serializer):
    ran_at = DateTimeField(allow_null=True)
    stopped = BooleanField()


class Scheduler(Endpoint):
    pagination_class, filter_backends = None, ()

    @call("get", answer=SchedulerSerializer, detail=False)
    def state(self) -> scheduler.Scheduler:
        """When the scheduler last ran."""
        return scheduler.scheduler_at(timezone.now())
