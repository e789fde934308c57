"""The calls on a plan's attachments."""

from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.http import Http404, HttpResponse
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser

from laplan.api.plans.answers import PlanSerializer
from laplan.api.protocol.fields import Body, Id
from laplan.api.protocol.views import Endpoint, call, file_response
from laplan.plans.files import KINDS
from laplan.plans.models import Plan
from laplan.plans.services import attachments
from laplan.plans.workflow import PLANNERS

MEDIA_TYPES = tuple(dict.fromkeys(kind.media_type for kind in KINDS.values()))


class AttachedFile(Body):
    file = serializers.FileField(help_text=f"Its name ends in one of {', '.join(KINDS)}.")


class Detaching(Body):
    attachment = Id()


class AttachmentCalls(Endpoint):
    @call("post", roles=PLANNERS, body=AttachedFile, answer=PlanSerializer, parser_classes=(MultiPartParser,))
    def attach(self, plan: Plan, file: UploadedFile) -> Plan:
        """Attach a file to a draft. It becomes part of the plan's digest."""
        return attachments.attach(actor=self.user, plan=plan, name=file.name or "", content=file.read())

    @call("post", roles=PLANNERS, body=Detaching, answer=PlanSerializer)
    def detach(self, plan: Plan, **body: Any) -> Plan:
        """Take a file off a draft."""
        return attachments.detach(actor=self.user, plan=plan, **body)

    @call("get", answer=MEDIA_TYPES, path="attachments/<int:number>")
    def attachment(self, plan: Plan, number: int) -> HttpResponse:
        """A file that is attached, or that one of the plan's editions names."""
        file = attachments.file_of(plan, number)
        if file is None:
            raise Http404
        return file_response(bytes(file.content), file.media_type, file.name)
