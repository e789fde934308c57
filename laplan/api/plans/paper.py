"""La that were established on paper before Laplan was taken into use."""

from typing import Any

from rest_framework import serializers

from laplan.accounts.models import Role
from laplan.api.plans.answers import PlanSerializer
from laplan.api.plans.bodies import Conditions, Signing, new_conditions
from laplan.api.protocol.fields import Name, PositionField
from laplan.api.protocol.views import Endpoint, call
from laplan.plans.models import Plan
from laplan.plans.services import paper


class PaperPlan(Conditions):
    paper = Name(help_text="The paper plan's number.")
    positions = serializers.DictField(child=PositionField(), help_text="Relay group → how it stands.")


class SignedPaperPlan(PaperPlan, Signing):
    pass


class CheckedPaperPlanSerializer(serializers.Serializer):
    digest = serializers.CharField()
    settings = serializers.DictField(source="proposal.settings", child=PositionField())
    findings = serializers.ListField(child=serializers.CharField(), help_text="Of the independent check.")


class PaperPlans(Endpoint):
    @call("post", roles=(Role.COORDINATOR,), body=PaperPlan, answer=CheckedPaperPlanSerializer, detail=False)
    def preview(self, conditions: Any, **body: Any) -> paper.PaperPlan:
        """What entering a paper plan would record, and the digest to sign. Nothing is stored."""
        return paper.preview_paper_plan(conditions=new_conditions(conditions), **body)

    @call("post", roles=(Role.COORDINATOR,), body=SignedPaperPlan, answer=PlanSerializer, status=201)
    def create(self, conditions: Any, **body: Any) -> Plan:
        """Enter La that are already in force. One that the positions do not protect raises an alert."""
        return paper.enter_paper_plan(actor=self.user, conditions=new_conditions(conditions), **body)
