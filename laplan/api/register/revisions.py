"""Published revisions of the register."""

from dataclasses import asdict
from typing import Any

from django.http import HttpResponse
from django_filters import FilterSet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.serializers import BooleanField, CharField, DateTimeField, IntegerField

from laplan.api.protocol.fields import Body, Choice
from laplan.api.protocol.reading import FlagFilter
from laplan.api.protocol.views import WORKBOOK, Listing, call, file_response
from laplan.api.register.problems import ProblemSerializer
from laplan.plans.network.current import railway_of
from laplan.register import exports, problems
from laplan.register.checking import faults_of
from stations.models import Revision


class WhichForm(Body):
    form = Choice(exports.FORMS, default="xlsx", help_text="A workbook, or a zip of clean or Danish CSV.")


class MadeUp(serializers.ListField):
    def __init__(self, **options: Any) -> None:
        words = "What was made up for training. With any, the network can never be approved for operation."
        super().__init__(child=CharField(), help_text=words, **options)

    def to_representation(self, data: Any) -> list[str]:
        return [row.made_up for row in data.all()]


class RevisionSerializer(serializers.Serializer):
    number = IntegerField()
    operational = BooleanField(help_text="Approved for operation. Otherwise it is for training.")
    published_at = DateTimeField()
    note = CharField()
    has_braking = BooleanField()
    braking_source = CharField()
    created_by = CharField(allow_null=True)
    approved_by = CharField(allow_null=True)
    made_up = MadeUp()


class FaultSerializer(ProblemSerializer):
    is_error = BooleanField(help_text="An import would be refused for it. Otherwise it is a warning.")
    intervals = serializers.ListField(child=CharField(), help_text="A plan that reaches these may be wrong.")


class WholeRevisionSerializer(RevisionSerializer):
    faults = serializers.SerializerMethodField()

    @extend_schema_field(FaultSerializer(many=True))
    def get_faults(self, revision: Revision) -> Any:
        found = faults_of(railway_of(revision))
        worded = problems.restored(each.problem for each in found)
        rows = [asdict(problem) | each._asdict() for problem, each in zip(worded, found, strict=True)]
        return FaultSerializer(rows, many=True).data


class RevisionFilter(FilterSet):
    operational = FlagFilter()


class Revisions(Listing):
    """Published revisions, the current one first."""

    queryset = (
        Revision.objects.exclude(number=None)
        .select_related("created_by", "approved_by")
        .prefetch_related("made_up")
        .order_by("-number")
    )
    serializer_class = RevisionSerializer
    filterset_class = RevisionFilter
    lookup_field = "number"

    @call("get", answer=WholeRevisionSerializer)
    def retrieve(self, revision: Revision) -> Revision:
        """One revision, with the faults that today's checks find in it."""
        return revision

    @call("get", query=WhichForm, answer=(WORKBOOK, "application/zip"))
    def export(self, revision: Revision, form: str) -> HttpResponse:
        """The whole network, as files that import back to the same."""
        download = exports.exported(revision, form)
        return file_response(download.content, download.content_type, download.filename)
