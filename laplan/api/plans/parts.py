"""The parts of a plan as they are shown. Some also have lists of their own."""

from collections.abc import Iterable
from typing import Any

from django.utils import timezone
from rest_framework import serializers
from rest_framework.serializers import BooleanField, CharField, DateTimeField, IntegerField, ListField

from laplan.api.protocol.fields import Choice, KmText, PositionField, RouteName, Sentence
from laplan.assurance.facts import Basis
from laplan.assurance.missing import Code, Mend, Missing
from laplan.hkt.model import LaType
from laplan.plans.evidence import assessments, words_for
from laplan.plans.models import Condition, ConditionState, Method, Outcome, Part, Resolution, SignatureKind
from laplan.plans.status import Status
from laplan.plans.texts import say
from laplan.plans.versions.coordinator import Way
from laplan.plans.versions.statements import Attestation, words


class AreaSerializer(serializers.Serializer):
    type = Choice(LaType)
    line = CharField()
    track = CharField()
    from_km = KmText(source="from_m", help_text="The lower end, after any extension across a boundary.")
    to_km = KmText(source="to_m")
    speed = IntegerField()
    place = Sentence()


class MissingSerializer(serializers.Serializer):
    code = Choice(Code)
    message = serializers.SerializerMethodField()
    mend = Choice(Mend, help_text="What supplies it. `carry_out` is going on with the La's plan.")
    names = ListField(child=CharField(), help_text="The routes, relay groups or points that it is about.")

    def get_message(self, missing: Missing) -> str:
        return say(words_for(missing))


class AssessmentSerializer(serializers.Serializer):
    status = Choice(
        Status, source="assessment.status", help_text="`secured` or `overdue` only if nothing is missing."
    )
    protected = BooleanField(source="assessment.protected", help_text="False while trains can run too fast.")
    missing = MissingSerializer(
        source="assessment.missing", many=True, help_text="The evidence that it lacks."
    )
    basis = Choice(
        Basis,
        source="assessment.basis",
        help_text="`paper` or `released` where a signature stands for a test or validation.",
    )


def with_assessments(conditions: Iterable[Condition]) -> list[Condition]:
    """Each with the `assessment` that its serializer shows."""
    rows = list(conditions)
    assessed = assessments(rows, timezone.now())
    for row in rows:
        vars(row)["assessment"] = assessed[row.pk]
    return rows


class ConditionListSerializer(serializers.ListSerializer):
    def to_representation(self, data: Any) -> Any:
        return super().to_representation(with_assessments(data))


class ConditionSerializer(AreaSerializer, AssessmentSerializer):
    class Meta:
        list_serializer_class = ConditionListSerializer

    id = IntegerField()
    starts = DateTimeField()
    ends = DateTimeField(allow_null=True)
    cause = CharField()
    locked_points = serializers.DictField(child=CharField())
    omitted_routes = ListField(child=CharField())
    omitted_by = CharField()
    state = Choice(ConditionState)
    plan = IntegerField(source="holder_id", help_text="The plan that added it or last took it over.")
    plan_number = CharField(source="holder.number")
    supersedes = IntegerField(source="supersedes_id", allow_null=True)
    ends_old = BooleanField(help_text="Its acceptance is to end the condition that it supersedes.")
    in_force_at = DateTimeField(allow_null=True)
    accepted_at = DateTimeField(allow_null=True)
    lifted_at = DateTimeField(allow_null=True)

    def to_representation(self, condition: Condition) -> dict[str, Any]:
        if "assessment" not in vars(condition):
            with_assessments([condition])
        return super().to_representation(condition)


class PlanConditionSerializer(ConditionSerializer):
    part = Choice(Part)
    information = IntegerField(allow_null=True, help_text="The La information: 30, 50 or 70.")


class PreviewConditionSerializer(AreaSerializer):
    id = IntegerField(help_text="Negative for one that is not stored.")
    part = Choice(Part)
    information = IntegerField(allow_null=True)


class ReasonSerializer(serializers.Serializer):
    rule = CharField()
    paragraph = CharField(help_text="Of BN1-172.")
    message = Sentence()
    condition = IntegerField(allow_null=True)
    route = CharField(allow_null=True)
    route_name = RouteName()
    interval = CharField(allow_null=True)
    distance = IntegerField(allow_null=True, help_text="Metres.")
    fall = CharField(allow_null=True, help_text="‰, positive downhill.")
    ceiling = IntegerField(allow_null=True, help_text="km/h")


class GroupSerializer(serializers.Serializer):
    relay_group = CharField()
    kind = CharField()
    station = CharField()
    relay_house = CharField()
    relay_house_name = CharField()
    field = CharField()
    shelf = CharField()
    intervals = ListField(child=CharField())
    isolations = ListField(child=CharField())
    before = PositionField(allow_null=True, help_text="null for a technician until the group is found.")
    calculated = PositionField()
    planned = PositionField(help_text="As calculated, or as set by hand.")
    by_hand = CharField(help_text="The planner's reason, if it was set by hand.")
    found = PositionField(allow_null=True)
    after = PositionField(help_text="As planned until the group is found; then what it is to be set to.")
    switched_at = DateTimeField(allow_null=True)
    switched_by = CharField(allow_null=True)
    method = Choice(Method)
    reasons = ReasonSerializer(many=True)


class RemarkSerializer(serializers.Serializer):
    code = CharField()
    condition = IntegerField(allow_null=True)
    message = Sentence()


class TestSerializer(serializers.Serializer):
    route = CharField()
    route_name = RouteName()
    interval = CharField()
    relay_group = CharField()
    expected = CharField(
        allow_null=True, help_text="`La30` or `60`. null for a group without codings in N-M or N-L."
    )
    method = Choice(Method, help_text="The station master enters a train's readings; a technician the other.")
    outcome = Choice(Outcome, allow_null=True, help_text="Of the route's last run by this method.")


class ReadingSerializer(serializers.Serializer):
    interval = CharField()
    expected = CharField()
    read = CharField()
    outcome = Choice(Outcome)


class RunSerializer(serializers.Serializer):
    route = CharField()
    route_name = RouteName()
    method = Choice(Method)
    train = CharField()
    readings = ReadingSerializer(many=True)
    outcome = Choice(Outcome)
    void = BooleanField(help_text="A group on the route was switched again afterwards.")
    at = DateTimeField()
    by = CharField(source="by.name")


class AttestationSerializer(serializers.Serializer):
    statement = serializers.SerializerMethodField(help_text="The words that were signed.")
    warnings = RemarkSerializer(many=True, help_text="As the signer was told them.")
    notes = RemarkSerializer(many=True)

    def get_statement(self, attested: Attestation) -> str:
        return words(attested["statement"])


class TellingSerializer(serializers.Serializer):
    way = Choice(Way)
    coordinator = CharField()
    at = DateTimeField()
    recorded_by = CharField(help_text="Who recorded telling them. Empty for the other ways.")


class SignatureSerializer(serializers.Serializer):
    kind = Choice(SignatureKind)
    relay_house = CharField()
    version = IntegerField()
    digest = CharField()
    name = CharField()
    initials = CharField()
    company = CharField()
    phone = CharField()
    at = DateTimeField()
    void = BooleanField()
    attested = AttestationSerializer(allow_null=True, help_text="null if it was made with Laplan 0.1.")


class DeviationSerializer(serializers.Serializer):
    id = IntegerField()
    relay_group = CharField()
    message = CharField(help_text="In the norm's own words, so always Danish.")
    recorded = PositionField()
    found = PositionField()
    plan = IntegerField(source="plan_id", allow_null=True, help_text="The plan that it was found on.")
    note_on = IntegerField(source="note_on_id", allow_null=True, help_text="The plan to note it on.")
    remark = CharField()
    reported_by = CharField()
    reported_at = DateTimeField()
    note = CharField()
    noted_by = CharField(allow_null=True)
    noted_at = DateTimeField(allow_null=True)
    open = BooleanField(source="is_open", help_text="Its cause is not known.")
    cause_plan = CharField(allow_null=True, help_text="The number of the plan that set the group so.")
    cause = CharField()
    resolution = Choice(Resolution, allow_blank=True)
    withdrawn_at = DateTimeField(allow_null=True, help_text="When the technician corrected the finding.")


class LineRemarkSerializer(serializers.Serializer):
    version = IntegerField(help_text="The one that was rejected.")
    working = IntegerField(
        source="now", allow_null=True, help_text="Its line in `workings/`, if still there."
    )
    route = CharField()
    interval = CharField()
    text = CharField()


class WorkingSerializer(serializers.Serializer):
    number = IntegerField(help_text="Within this version of the plan.")
    condition = IntegerField()
    route = CharField()
    route_name = RouteName()
    interval = CharField()
    isolation = CharField()
    relay_group = CharField(source="group", allow_null=True)
    zone = CharField()
    paragraph = CharField()
    normal = IntegerField(allow_null=True)
    distance = IntegerField()
    fall = CharField(allow_null=True, help_text="‰, positive downhill. The pages show the opposite sign.")
    table_fall = CharField(allow_null=True)
    ceiling = IntegerField()
    braking = IntegerField(allow_null=True)
    next_speed = IntegerField(allow_null=True)
    next_braking = IntegerField(allow_null=True)


class AttachmentSerializer(serializers.Serializer):
    id = IntegerField()
    name = CharField()
    media_type = CharField()
    size = IntegerField(help_text="Bytes.")
    sha256 = CharField()


class EditionSerializer(serializers.Serializer):
    number = IntegerField()
    version = IntegerField(source="version__number")
    issued_at = DateTimeField()
