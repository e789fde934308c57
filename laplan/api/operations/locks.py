"""Locked points and their weekly inspections."""

from typing import Any

from django.utils import timezone
from django_filters import FilterSet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.serializers import BooleanField, CharField, DateTimeField, IntegerField

from laplan.api.protocol.fields import Body, Choice, Flag, Moment, Name, Seen, Text, Whole
from laplan.api.protocol.reading import AnyOfFilter, FlagFilter, TextFilter, WholeFilter
from laplan.api.protocol.views import Reads, call
from laplan.operations.locks import inspections, services, table
from laplan.operations.models import Branch, Inspection
from laplan.plans.models import PointLock


class KeyHolders(Body):
    technician = Text(required=False)
    stationmaster = Text(required=False)


class NewLock(Body):
    points = Name()
    position = Choice(["left", "right"])
    case = Choice(table.Case, help_text="The row of the table in SSB 2022-132.")
    locked_by = Text()
    locked_at = Moment(required=False, help_text="Now, if left out.")
    key_holders = KeyHolders(required=False, help_text="Names. The case decides which are needed.")
    drives = Whole(
        required=False,
        min_value=min(table.DRIVES),
        max_value=max(table.DRIVES),
        help_text="If left out: as the register has it, or as the ratio proposes.",
    )
    branch = Choice(Branch, required=False, help_text="Needed for the case `no_drive`.")
    owner_email = Text(required=False, help_text="Where its inspection reports go.")


class NewInspection(Seen):
    inspected_by = Text()
    in_order = Flag()
    remark = Text(required=False, help_text="Needed if it was not in order.")
    inspected_at = Moment(required=False)
    recipient = Text(required=False, help_text="A new address for this report and later ones.")


class ItemSerializer(serializers.Serializer):
    blade = Choice(table.Blade)
    drive = IntegerField(allow_null=True)
    bolts = IntegerField()
    padlocks = IntegerField()
    holders = serializers.ListField(child=Choice(table.Holder))
    words = CharField()


class LockSerializer(serializers.Serializer):
    id = IntegerField()
    points = CharField()
    position = CharField()
    case = Choice(table.Case)
    drives = IntegerField()
    branch = Choice(Branch, source="missing_drive.branch", allow_null=True)
    locked_by = CharField()
    key_holders = serializers.DictField(child=CharField())
    locked_at = DateTimeField()
    registered_by = CharField()
    released_at = DateTimeField(allow_null=True)
    released_by = CharField(allow_null=True)
    checklist = serializers.SerializerMethodField()
    running = serializers.SerializerMethodField(help_text="How trains may run.")

    @extend_schema_field(ItemSerializer(many=True))
    def get_checklist(self, lock: PointLock) -> object:
        return ItemSerializer(table.checklist(lock.case, lock.drives), many=True).data

    def get_running(self, lock: PointLock) -> list[str]:
        return table.running(lock.case)


class InspectionSerializer(serializers.Serializer):
    id = IntegerField()
    lock = IntegerField(source="lock_id")
    inspected_at = DateTimeField()
    inspected_by = CharField()
    in_order = BooleanField()
    remark = CharField()
    recipient = CharField()
    sent_at = DateTimeField(allow_null=True)


class DueSerializer(serializers.Serializer):
    lock = IntegerField(source="lock.pk")
    points = CharField(source="lock.points")
    due_at = DateTimeField()
    overdue = BooleanField()


class LockFilter(FilterSet):
    points = TextFilter()
    case = AnyOfFilter(choices=table.Case)
    released = FlagFilter("released_at", "isnull", exclude=True)
    condition = WholeFilter("conditions")


class Locks(Reads):
    """The register of locked points, newest first."""

    queryset = PointLock.objects.select_related("registered_by", "released_by", "missing_drive").order_by(
        "-pk"
    )
    serializer_class = LockSerializer
    filterset_class = LockFilter

    @call("post", roles=services.KEEPERS, body=NewLock, answer=LockSerializer, status=201)
    def create(self, **body: Any) -> PointLock:
        """Register points as locked."""
        return services.register_lock(actor=self.user, **{"key_holders": {}, **body})

    @call("post", roles=services.KEEPERS, body=Seen, answer=LockSerializer)
    def release(self, lock: PointLock, **body: Any) -> PointLock:
        """Release a lock that no La counts on."""
        return services.release_lock(actor=self.user, lock=lock, **body)

    @call("post", roles=services.KEEPERS, body=NewInspection, answer=InspectionSerializer, status=201)
    def inspect(self, lock: PointLock, **body: Any) -> Inspection:
        """Record the weekly inspection of points without drive or rods."""
        return inspections.record_inspection(actor=self.user, lock=lock, **body)


class InspectionFilter(FilterSet):
    lock = WholeFilter()
    in_order = FlagFilter()


class Inspections(Reads):
    """Inspections of locked points, newest first."""

    queryset = Inspection.objects.all()
    serializer_class = InspectionSerializer
    filterset_class = InspectionFilter

    @call("get", answer=[DueSerializer], detail=False)
    def due(self) -> object:
        """When each lock is next to be inspected, the most urgent first."""
        return inspections.schedule(timezone.now())
