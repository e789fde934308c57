"""What a restored backup has lost, as far as later PDFs tell."""

from django.core.files.uploadedfile import UploadedFile
from django.http import Http404
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.serializers import BooleanField, CharField, DateTimeField, DictField, ListField

from laplan.accounts.models import Role
from laplan.api.documents import PdfFile
from laplan.api.protocol.views import Endpoint, call
from laplan.documents.later import take_in_upload
from laplan.plans.record import lost


class GroupToSeeSerializer(serializers.Serializer):
    relay_group = CharField()
    relay_house = CharField()
    on_paper = CharField(help_text="Where the newest PDF leaves it, once that plan is switched.")
    plan = CharField()
    sighted = BooleanField(help_text="A technician has reported it since the restore.")


class LossSerializer(serializers.Serializer):
    restored_at = DateTimeField()
    whole_until = DateTimeField(allow_null=True, help_text="The time of the backup's last event.")
    pdfs = ListField(child=DictField(), help_text="The last known edition of each plan that went on.")
    groups = GroupToSeeSerializer(many=True)


class Restores(Endpoint):
    parser_classes = (MultiPartParser,)
    pagination_class, filter_backends = None, ()

    @call("get", roles=(Role.COORDINATOR,), answer=LossSerializer, detail=False)
    def last(self) -> lost.Loss:
        """The last restore, and the groups to look at. 404 if there has been none."""
        if loss := lost.loss():
            return loss
        raise Http404

    @call("post", roles=(Role.COORDINATOR,), body=PdfFile, answer=LossSerializer, detail=False)
    def later_pdf(self, file: UploadedFile) -> lost.Loss | None:
        """Take in a PDF that was sealed after the backup was made."""
        take_in_upload(actor=self.user, content=file.read())
        return lost.loss()
