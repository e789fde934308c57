"""Published revisions of the register."""

from django.http import HttpResponse
from django_filters import FilterSet
from rest_framework import serializers
from rest_framework.serializers import BooleanField, CharField, DateTimeField, IntegerField

from laplan.api.protocol.fields import Body, Choice
from laplan.api.protocol.reading import FlagFilter
from laplan.api.protocol.views import WORKBOOK, Reads, call, file_response
from laplan.register import exports
from stations.models import Revision


class WhichForm(Body):
    form = Choice(exports.FORMS, default="xlsx", help_text="A workbook, or a zip of clean or Danish CSV.")


class RevisionSerializer(serializers.Serializer):
    number = IntegerField()
    operational = BooleanField(help_text="Approved for operation. Otherwise it is for training.")
    published_at = DateTimeField()
    note = CharField()
    has_braking = BooleanField()
    braking_source = CharField()
    created_by = CharField(allow_null=True)
    approved_by = CharField(allow_null=True)


class RevisionFilter(FilterSet):
    operational = FlagFilter()


class Revisions(Reads):
    """Published revisions, the current one first."""

    queryset = (
        Revision.objects.exclude(number=None).select_related("created_by", "approved_by").order_by("-number")
    )
    serializer_class = RevisionSerializer
    filterset_class = RevisionFilter
    lookup_field = "number"

    @call("get", query=WhichForm, answer=(WORKBOOK, "application/zip"))
    def export(self, revision: Revision, form: str) -> HttpResponse:
        """The whole network, as files that import back to the same."""
        download = exports.exported(revision, form)
        return file_response(download.content, download.content_type, download.filename)
