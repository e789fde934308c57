"""How the railway stands, now or at a past time, and what waits for the caller."""

from datetime import datetime

from django.utils import timezone
from rest_framework import serializers
from rest_framework.serializers import BooleanField, CharField, DateTimeField, IntegerField

from laplan.api.plans.parts import AreaSerializer, AssessmentSerializer
from laplan.api.protocol.fields import Body, Choice, DatedSentence, Moment, PositionField
from laplan.api.protocol.views import Endpoint, call
from laplan.operations.overview import history, inbox
from laplan.plans.models import AlertKind
from laplan.plans.network.route_wording import prefer_revision
from laplan.plans.onsite.blind import hidden_from


class WhichMoment(Body):
    at = Moment(default=timezone.now, help_text="Now, if left out.")


class ConditionThenSerializer(AreaSerializer):
    id = IntegerField()
    starts = DateTimeField()
    ends = DateTimeField(allow_null=True)
    cause = CharField()
    plan = IntegerField(source="holder.pk")
    plan_number = CharField(source="holder.number")


class LaSerializer(AssessmentSerializer):
    condition = ConditionThenSerializer()
    overdue = BooleanField(help_text="Past its end, whatever its status.")
    late = BooleanField(help_text="Past its start, with nothing switched.")


class StandingSerializer(serializers.Serializer):
    relay_group = CharField()
    position = PositionField()
    since = DateTimeField()
    reported_by = CharField()
    plan_number = CharField(source="plan", allow_null=True, help_text="null if it was found so.")


class AlertThenSerializer(serializers.Serializer):
    id = IntegerField()
    kind = Choice(AlertKind)
    message = DatedSentence("raised_at")
    raised_at = DateTimeField()


class BoardSerializer(serializers.Serializer):
    at = DateTimeField()
    revision = IntegerField(source="revision.number", allow_null=True)
    training = BooleanField()
    is_recorded = BooleanField(help_text="False before the first event: the empty lists then tell nothing.")
    records_begin = DateTimeField(allow_null=True)
    la = LaSerializer(many=True, help_text="In force or on a signed plan, the most urgent first.")
    groups = StandingSerializer(many=True, help_text="Not in N-H. A technician gets none still to be found.")
    alerts = AlertThenSerializer(many=True, help_text="Those that stood open.")


class TaskSerializer(serializers.Serializer):
    kind = Choice(inbox.Kind)
    urgency = IntegerField(help_text="0 is a danger, 1 now, 2 soon and 3 later.")
    target = IntegerField(help_text="The id of the plan, alert, La, deviation, lock or handover to act on.")
    at = DateTimeField()
    plan = IntegerField(source="plan.pk", allow_null=True)
    detail = CharField()


class Board(Endpoint):
    pagination_class, filter_backends = None, ()

    @call("get", query=WhichMoment, answer=BoardSerializer, detail=False)
    def state(self, at: datetime) -> history.Past:
        """Every La, switched group and open alert, as they stood at a moment."""
        prefer_revision(at)
        return history.state_at(at, hidden_from(self.user))

    @call("get", answer=[TaskSerializer], detail=False)
    def waiting(self) -> list[inbox.Item]:
        """What waits for you, the most urgent first."""
        return inbox.waiting_for(self.user, timezone.now())
