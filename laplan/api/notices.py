"""Alerts and notifications."""

from django.db.models import QuerySet
from django_filters import FilterSet
from rest_framework import serializers
from rest_framework.serializers import CharField, DateTimeField, IntegerField

from laplan.accounts.models import Role
from laplan.api.protocol.fields import Body, Choice, DatedSentence, Text
from laplan.api.protocol.reading import AnyOfFilter, FlagFilter, MomentFilter, TextFilter, WholeFilter
from laplan.api.protocol.views import Listing, Reads, call
from laplan.plans.models import Alert, AlertKind, Notification, NotificationKind
from laplan.plans.services import alerts


class Closing(Body):
    note = Text(help_text="What was done about it.")


class AlertSerializer(serializers.Serializer):
    id = IntegerField()
    kind = Choice(AlertKind)
    message = DatedSentence("raised_at")
    plan = IntegerField(source="plan_id", allow_null=True)
    condition = IntegerField(source="condition_id", allow_null=True)
    lock = IntegerField(source="lock_id", allow_null=True)
    relay_group = CharField()
    raised_at = DateTimeField()
    closed_at = DateTimeField(allow_null=True)
    closed_by = CharField(allow_null=True)
    closing_note = CharField()


class AlertFilter(FilterSet):
    open = FlagFilter("closed_at", "isnull")
    kind = AnyOfFilter(choices=AlertKind)
    plan = WholeFilter()
    condition = WholeFilter()
    relay_group = TextFilter()
    since = MomentFilter("raised_at", "gte")
    until = MomentFilter("raised_at", "lt")


class Alerts(Reads):
    """Dangers for the coordinator, newest first."""

    queryset = Alert.objects.select_related("closed_by")
    serializer_class = AlertSerializer
    filterset_class = AlertFilter

    @call("post", roles=(Role.COORDINATOR,), body=Closing, answer=AlertSerializer)
    def close(self, alert: Alert, note: str) -> Alert:
        """Close an alert. It is refused while its cause is still there."""
        alerts.close_alert(actor=self.user, alert=alert, note=note)
        return self.get_object()


class NotificationSerializer(serializers.Serializer):
    id = IntegerField()
    kind = Choice(NotificationKind)
    message = DatedSentence("created_at")
    plan = IntegerField(source="plan_id", allow_null=True)
    created_at = DateTimeField()
    sent_at = DateTimeField(allow_null=True, help_text="By e-mail.")
    acknowledged_at = DateTimeField(allow_null=True)
    outdated_at = DateTimeField(allow_null=True, help_text="The plan moved on and waits no longer.")


class NotificationFilter(FilterSet):
    acknowledged = FlagFilter("acknowledged_at", "isnull", exclude=True)
    outdated = FlagFilter("outdated_at", "isnull", exclude=True)
    kind = AnyOfFilter(choices=NotificationKind)
    plan = WholeFilter()


class Notifications(Listing):
    """Your own notifications, newest first."""

    queryset = Notification.objects.all()
    serializer_class = NotificationSerializer
    filterset_class = NotificationFilter

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        return super().filter_queryset(queryset.filter(recipient=self.user))

    @call("post", answer=NotificationSerializer)
    def acknowledge(self, notification: Notification) -> Notification:
        """Say that a notification has reached you."""
        alerts.acknowledge(actor=self.user, notifications=[notification])
        return self.get_object()
