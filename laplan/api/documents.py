"""Checking a PDF that someone holds."""

from django.core.files.uploadedfile import UploadedFile
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.serializers import BooleanField, CharField, IntegerField

from laplan.api.plans.answers import PlanSummarySerializer
from laplan.api.protocol.fields import Body
from laplan.api.protocol.views import Endpoint, call
from laplan.documents import verification


class PdfFile(Body):
    file = serializers.FileField()


class VerdictSerializer(serializers.Serializer):
    intact = BooleanField(help_text="Sealed by this installation, and not changed since.")
    current = BooleanField(help_text="Still the version to work by.")
    code = CharField()
    message = CharField()
    plan = PlanSummarySerializer(allow_null=True)
    edition = IntegerField(allow_null=True)


class Documents(Endpoint):
    parser_classes = (MultiPartParser,)

    @call("post", body=PdfFile, answer=VerdictSerializer, detail=False)
    def verify(self, file: UploadedFile) -> verification.Verdict:
        """Whether a PDF is intact, and whether it is still the current version."""
        return verification.verify_pdf(file.read())
