"""Shift handovers between coordinators."""

from typing import Any

from django.db.models import F
from django.utils import timezone
from django_filters import FilterSet
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.serializers import CharField, DateTimeField, IntegerField, ListField

from laplan.accounts.models import Role
from laplan.api.protocol.fields import Body, Choice, Sentence, Text
from laplan.api.protocol.reading import FlagFilter
from laplan.api.protocol.views import Reads, call
from laplan.operations.handover import services
from laplan.operations.handover.changes import marks_of
from laplan.operations.handover.rows import About, Section, rows_at
from laplan.plans.models import Event
from laplan.plans.status import Status
from laplan.plans.workflow import require_role

COORDINATORS = (Role.COORDINATOR,)


class Reading(Body):
    shown = Text(
        required=False,
        max_length=200_000,
        help_text="The `shown` of what you read. If that has changed since: 409 `changed`.",
    )


class Giving(Reading):
    note = Text(required=False, help_text="To the next coordinator.")


class ShiftRowSerializer(serializers.Serializer):
    section = Choice(Section)
    about = Choice(About)
    id = IntegerField(help_text="Of the La, plan, lock, alert or deviation.")
    statuses = ListField(child=Choice(Status), help_text="Of a La, as on the board.")
    message = Sentence(source="text")
    details = ListField(child=Sentence())


class ShiftChangeSerializer(serializers.Serializer):
    before = ShiftRowSerializer(allow_null=True, help_text="null for a row that is new.")
    after = ShiftRowSerializer(allow_null=True, help_text="null for a row that is gone.")


class ShiftPreviewSerializer(serializers.Serializer):
    rows = ShiftRowSerializer(many=True)
    shown = CharField()


class ShiftChangesSerializer(serializers.Serializer):
    changes = ShiftChangeSerializer(many=True)
    shown = CharField(allow_null=True, help_text="null once it is acknowledged.")


class ShiftHandoverSerializer(serializers.Serializer):
    id = IntegerField(source="number", help_text="The number of its event.")
    given_by = CharField(source="name")
    given_at = DateTimeField(source="at")
    note = CharField(source="after.note")
    rows = ShiftRowSerializer(source="after.rows", many=True, help_text="As they were handed over.")
    received_by = CharField(allow_null=True)
    received_at = DateTimeField(allow_null=True)


class HandoverFilter(FilterSet):
    acknowledged = FlagFilter("received_at", "isnull", exclude=True)


class Handovers(Reads):
    """Shift handovers, newest first.

    Roles: coordinator.
    """

    queryset = services.handovers().annotate(id=F("number"))
    lookup_field = "id"
    serializer_class = ShiftHandoverSerializer
    filterset_class = HandoverFilter

    def initial(self, request: Request, *arguments: Any, **path: Any) -> None:
        super().initial(request, *arguments, **path)
        require_role(self.user, *COORDINATORS)

    @call("get", roles=COORDINATORS, answer=ShiftPreviewSerializer, detail=False)
    def preview(self) -> dict[str, object]:
        """What is amiss, in force and due now."""
        rows = rows_at(timezone.now())
        return {"rows": rows, "shown": marks_of(rows)}

    @call("post", roles=COORDINATORS, body=Giving, answer=ShiftHandoverSerializer, status=201)
    def create(self, **body: Any) -> Event:
        """Hand the shift over."""
        return services.handovers().get(pk=services.hand_over(actor=self.user, **body).pk)

    @call("get", roles=COORDINATORS, answer=ShiftChangesSerializer)
    def changes(self, handover: Event) -> dict[str, object]:
        """What has changed since a handover: until now, or until it was acknowledged."""
        if receipt := services.receipt_of(handover):
            return {"changes": receipt.after["changes"], "shown": None}
        rows = services.rows_since(handover, timezone.now())
        return {"changes": services.changes_of(handover, rows), "shown": marks_of(rows)}

    @call("post", roles=COORDINATORS, body=Reading, answer=ShiftHandoverSerializer)
    def acknowledge(self, handover: Event, shown: str | None = None) -> Event:
        """Take the shift over. Whoever gave the handover cannot."""
        services.take_over(actor=self.user, handover=handover, shown=shown)
        return self.get_object()
