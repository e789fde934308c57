"""What station master and traffic controller settle about a La at a boundary to ETCS level 2."""

from typing import Any

from rest_framework import serializers
from rest_framework.serializers import BooleanField, CharField, DateTimeField, IntegerField

from laplan.accounts.models import Role
from laplan.api.protocol.fields import Body, Choice, Km, KmText, Reference, Text, Whole
from laplan.api.protocol.views import Endpoint, call
from laplan.hkt.validation import LA_SPEEDS
from laplan.operations import transitions
from laplan.operations.models import Step
from laplan.plans.models import Condition, Plan

RECORDERS = (Role.STATION_MASTER,)


class WhichPlan(Body):
    plan = Reference(Plan.objects.all(), required=False)


class Exchange(Body):
    condition = Reference(Condition.objects.all())
    controller = Text(help_text="The traffic controller's name.")


class Agreement(Exchange):
    place = Text(help_text="The line or station.")
    speed = Whole(min_value=LA_SPEEDS[0], max_value=LA_SPEEDS[-1])
    from_km = Km(source="from_m")
    to_km = Km(source="to_m")


class Word(Exchange):
    step = Choice([Step.LEVEL_2, Step.ANNOUNCED])


class StepSerializer(serializers.Serializer):
    step = Choice(Step)
    controller = CharField()
    place = CharField(source="terms.place", allow_null=True)
    speed = IntegerField(source="terms.speed", allow_null=True)
    from_km = KmText(source="terms.from_m", allow_null=True)
    to_km = KmText(source="terms.to_m", allow_null=True)
    recorded_by = CharField()
    recorded_at = DateTimeField()


class HandoverSerializer(serializers.Serializer):
    condition = IntegerField(source="condition.pk")
    plan = IntegerField(source="plan.pk")
    from_km = KmText(source="from_m", help_text="With `to_km`, the least that an agreement covers.")
    to_km = KmText(source="to_m")
    records = StepSerializer(source="condition.transition_records", many=True)
    missing = serializers.ListField(child=Choice(Step))
    holds_trains = BooleanField(help_text="No train may be sent towards level 2 yet.")


class Transitions(Endpoint):
    pagination_class, filter_backends = None, ()

    @call("get", query=WhichPlan, answer=[HandoverSerializer])
    def list(self, plan: Plan | None = None) -> object:
        """The La in transition areas with something left to record, or all those of one plan."""
        return transitions.handovers_of(plan) if plan else transitions.outstanding()

    @call("post", roles=RECORDERS, body=Agreement, answer=StepSerializer, detail=False, status=201)
    def agreement(self, **body: Any) -> object:
        """Record the agreement with the traffic controller."""
        return transitions.record_agreement(actor=self.user, **body)

    @call("post", roles=RECORDERS, body=Word, answer=StepSerializer, detail=False, status=201)
    def notification(self, **body: Any) -> object:
        """Record one of the two notifications that follow the agreement."""
        return transitions.record_notification(actor=self.user, **body)
