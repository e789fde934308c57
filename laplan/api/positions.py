"""How the switches stand: recorded positions, technicians' reports, and deviations."""

from typing import Any

from django_filters import FilterSet
from rest_framework import serializers

from laplan.accounts.models import Role
from laplan.api.plans import answers
from laplan.api.plans.parts import DeviationSerializer
from laplan.api.protocol.fields import (
    Body,
    Choice,
    Flag,
    Moment,
    Name,
    PositionField,
    Reference,
    Seen,
    Text,
    Whole,
)
from laplan.api.protocol.reading import AnyOfFilter, FlagFilter, MomentFilter, TextFilter, WholeFilter
from laplan.api.protocol.views import Endpoint, Reads, call
from laplan.hkt.model import Position
from laplan.plans.models import Deviation, FieldReport, Outcome, Plan, ReportKind, ReportOutcome, Resolution
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.services import deviations, driver_reports, exchange, reports
from laplan.plans.workflow import PLANNERS

POSITIONS = {"type": "object", "additionalProperties": {"type": "string", "enum": list(map(str, Position))}}


class Sighting(Body):
    relay_group = Name()
    position = PositionField()
    remark = Text(required=False)
    correction = Flag(
        required=False, help_text="It withdraws your last finding of this group, which was a slip."
    )


class QueuedReport(Sighting):
    key = Text(max_length=reports.LONGEST_KEY, help_text="Your own name for this report, such as a UUID.")
    kind = Choice(ReportKind)
    plan = Reference(Plan.objects.all(), required=False, help_text="Needed for `found` and `switch`.")
    labelled = Flag(required=False)
    logged = Flag(required=False)
    confirmed_by_phone = Flag(
        required=False, help_text="Raised offline, on the coordinator's word that the plan still held."
    )
    made_at = Moment(required=False, help_text="When the group was seen. Now, if left out.")
    device = Text(required=False, max_length=reports.LONGEST_KEY, help_text="Your own name for the device.")
    sequence = Whole(
        required=False,
        min_value=0,
        max_value=2**63 - 1,
        help_text="It rises with each report on that device.",
    )
    seen_event = Whole(
        required=False,
        min_value=0,
        max_value=2**63 - 1,
        help_text="The number of the last event that the device had seen when it was made.",
    )


class Exchange(Body):
    relay_group = Name()
    found = PositionField(help_text="How the new group's switches stand, now that it is in.")
    remark = Text(required=False)


class NewGroupSet(Body):
    relay_group = Name()
    set = PositionField()
    labelled = Flag(help_text="The label is on or, for N-H, off.")
    logged = Flag()


class NewGroupSerializer(serializers.Serializer):
    relay_group = serializers.CharField()
    set = PositionField(help_text="The position that the new group must have.")


class DriverReport(Body):
    route = Name()
    interval = Name()
    reading = Name(help_text="`La30`, `60`, `stop` and so on.")
    train = Name(required=False)


class JudgementSerializer(serializers.Serializer):
    outcome = Choice(Outcome, help_text="`failed` if it is too high. No other outcome counts as a test.")


class Cause(Seen):
    cause = Text()
    resolution = Choice(Resolution)


class RecordedSerializer(serializers.Serializer):
    relay_group = serializers.CharField()
    position = PositionField()
    deviation = DeviationSerializer(allow_null=True, help_text="null if the position was as recorded.")


class ReportSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    key = serializers.CharField()
    kind = Choice(ReportKind)
    plan = serializers.IntegerField(source="plan_id", allow_null=True)
    relay_group = serializers.CharField()
    position = PositionField()
    remark = serializers.CharField()
    confirmed_by_phone = serializers.BooleanField()
    reported_by = serializers.CharField()
    made_at = serializers.DateTimeField()
    received_at = serializers.DateTimeField()
    outcome = Choice(ReportOutcome)
    set = PositionField(
        source="target", allow_blank=True, help_text="After a `found` or `exchange` that was applied."
    )
    code = serializers.CharField(help_text="Of the refusal that made it stray.")
    message = serializers.SerializerMethodField()

    def get_message(self, report: FieldReport) -> str:
        return reports.explain(report)


class Positions(Endpoint):
    @call("get", answer=POSITIONS, detail=False)
    def recorded(self) -> dict[str, Position]:
        """Relay group → recorded position, for those not in N-H."""
        return recorded_positions()

    @call("post", roles=(Role.TECHNICIAN,), body=Sighting, answer=RecordedSerializer, detail=False)
    def report(self, **body: Any) -> dict[str, object]:
        """Report how a group stands, outside any plan."""
        return {**body, "deviation": deviations.report_position(actor=self.user, **body)}


class Exchanges(Endpoint):
    @call("post", roles=(Role.TECHNICIAN,), body=Exchange, answer=NewGroupSerializer, detail=False)
    def report(self, **body: Any) -> dict[str, object]:
        """A relay group has been exchanged (Note 11.3-1). Its routes must be tested again."""
        return {**body, "set": exchange.report_exchange(actor=self.user, **body)}

    @call("post", roles=(Role.TECHNICIAN,), body=NewGroupSet, answer=NewGroupSerializer, detail=False)
    def finish(self, **body: Any) -> dict[str, object]:
        """The new group is set, labelled and written in the logbook."""
        position = exchange.report_new_group_set(actor=self.user, position=body.pop("set"), **body)
        return {**body, "set": position}


class DriverReports(Endpoint):
    @call("post", roles=(Role.STATION_MASTER,), body=DriverReport, answer=JudgementSerializer, detail=False)
    def report(self, **body: Any) -> dict[str, str]:
        """Enter what a driver reports from a La, whatever state its plan is in."""
        return {"outcome": driver_reports.report_reading(actor=self.user, **body)}


class ReportFilter(FilterSet):
    plan = WholeFilter()
    relay_group = TextFilter()
    outcome = AnyOfFilter(choices=ReportOutcome)


class Reports(Reads):
    """Queued reports that have been delivered, oldest first."""

    queryset = FieldReport.objects.select_related("reported_by")
    serializer_class = ReportSerializer
    filterset_class = ReportFilter

    @call("post", roles=(Role.TECHNICIAN,), body=QueuedReport, answer=ReportSerializer)
    def create(self, **body: Any) -> FieldReport:
        """Deliver a report made offline. The same key again gives the same answer and does nothing.

        One that no longer fits its plan is not refused: it is kept, and the coordinator is alerted.
        """
        return reports.deliver(actor=self.user, **body)


class DeviationFilter(FilterSet):
    open = FlagFilter("is_open")
    noted = FlagFilter("noted_at", "isnull", exclude=True)
    plan = WholeFilter()
    relay_group = TextFilter()
    since = MomentFilter("reported_at", "gte")
    until = MomentFilter("reported_at", "lt")


class Deviations(Reads):
    """Groups found in anything but N-H, or otherwise than recorded, oldest first."""

    queryset = answers.deviations()
    serializer_class = DeviationSerializer
    filterset_class = DeviationFilter

    @call("post", roles=PLANNERS, body=Cause, answer=DeviationSerializer)
    def record_cause(self, deviation: Deviation, **body: Any) -> Deviation:
        """Record the cause, and whether the position is to stay. Nothing near it is lifted until then."""
        return deviations.record_cause(actor=self.user, deviation=deviation, **body)
