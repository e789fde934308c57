"""From an upload, through a draft and its review, to a published revision."""

from collections.abc import Sequence
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.http import Http404, HttpResponse
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.serializers import BooleanField, CharField, DateTimeField, IntegerField, ListField

from laplan.api.plans.answers import RefusalSerializer
from laplan.api.protocol.fields import Body, Choice, Flag, Password, Reference, Seen, Text
from laplan.api.protocol.views import WORKBOOK, Endpoint, call, file_response
from laplan.api.register.problems import Problems, ProblemSerializer
from laplan.api.register.revisions import MadeUp, RevisionSerializer
from laplan.plans.network.route_wording import prefer_revision
from laplan.register import deriving, drafts, publishing, uploads
from laplan.register.models import Draft, Upload, UploadState
from laplan.register.review import Outcome, Review
from laplan.register.roles import APPROVERS, DRAFTERS
from stations.models import Revision

READERS = (*DRAFTERS, *APPROVERS)


class NetworkFiles(Body):
    files = ListField(
        child=serializers.FileField(), help_text="One workbook, zip, railML or RailJSON file, or CSV files."
    )
    note = Text(required=False)
    braking_source = Text(required=False)
    training = BooleanField(required=False, help_text="Make up what railML or RailJSON lacks.")


class Copy(Body):
    revision = Reference(Revision.objects.all(), by="number", help_text="A published revision's number.")


class Publishing(Body):
    digest = Text(help_text="The draft's digest as you were shown it.")
    despite_newer = Flag(required=False, help_text="Needed if the draft is `outdated`.")


class Approving(Publishing):
    password = Password()
    braking_source = Text(required=False, help_text="Needed if there is a braking table.")
    despite_training = Flag(required=False, help_text="Needed if there are `training_plans`.")


class Deriving(Seen):
    replace_routes = Flag(required=False, help_text="Needed if `derived-routes/` says that it `replaces`.")


class ImportSerializer(serializers.Serializer):
    id = IntegerField()
    name = CharField()
    state = Choice(UploadState)
    percent = IntegerField()
    failure = CharField(help_text="Why it failed, if the file is not at fault.")
    problems = Problems(source="errors")
    warnings = Problems()
    draft = IntegerField(source="draft_id", allow_null=True)


class DraftSerializer(serializers.Serializer):
    id = IntegerField()
    note = CharField(source="revision.note")
    braking_source = CharField(source="revision.braking_source")
    created_at = DateTimeField(source="revision.created_at")
    made_up = MadeUp(source="revision.made_up")


class EffectSerializer(serializers.Serializer):
    id = IntegerField(source="subject.pk")
    name = CharField(source="subject")
    outcome = Choice(Outcome)
    detail = CharField()


class CellSerializer(serializers.Serializer):
    column = CharField(source="column.name")
    before = CharField()
    after = CharField()


class ChangeSerializer(serializers.Serializer):
    key = ListField(child=CharField())
    cells = CellSerializer(many=True)


class DifferenceSerializer(serializers.Serializer):
    columns = serializers.SerializerMethodField()
    added = ListField(source="added_cells", child=ListField(child=CharField()))
    removed = ListField(source="removed_cells", child=ListField(child=CharField()))
    changed = ChangeSerializer(many=True)

    def get_columns(self, difference: Any) -> list[str]:
        return list(difference.table.by_name)


class ToCompareSerializer(serializers.Serializer):
    code = CharField(source="spot.code")
    slip = CharField(source="spot.slip")
    compare_with = CharField(source="spot.source")
    rows = IntegerField(source="count", help_text="How many that are new or changed can hold it.")


class LoweredStepSerializer(serializers.Serializer):
    route = CharField()
    seq = IntegerField()
    interval = CharField()
    speed = IntegerField()


class NewRoutesSerializer(serializers.Serializer):
    problems = ProblemSerializer(source="errors", many=True, help_text="With any, nothing can be derived.")
    replaces = BooleanField(help_text="It changes or removes routes, or drops unfinished changes of them.")
    replaced = ListField(child=CharField(), help_text="The routes that are changed or removed.")
    difference = serializers.DictField(child=DifferenceSerializer(), help_text="In routes and steps.")
    speeds_kept = LoweredStepSerializer(many=True, help_text="Steps that stay below their interval's speed.")
    speeds_lost = LoweredStepSerializer(many=True, help_text="Old steps whose lowered speed is not kept.")


class ReviewSerializer(serializers.Serializer):
    draft = DraftSerializer()
    digest = CharField()
    outdated = BooleanField(help_text="Another revision has been published since the draft was begun.")
    warnings = Problems()
    problems = Problems(source="errors", help_text="The network's errors. With any, it cannot be published.")
    unfinished = Problems(source="draft.errors", help_text="The errors of its unfinished changes.")
    to_compare = ToCompareSerializer(many=True, help_text="The slips that no check can see.")
    obstacles = RefusalSerializer(many=True, help_text="While there are any, it cannot be published.")
    conditions = EffectSerializer(many=True, help_text="Its effect on each La in force.")
    plans = EffectSerializer(many=True, help_text="Its effect on each open plan.")
    training_plans = ListField(child=CharField(), help_text="Live plans that were made on training data.")
    difference = serializers.DictField(child=DifferenceSerializer(), help_text="From the current revision.")


class Imports(Endpoint):
    queryset = uploads.UPLOADS
    parser_classes = (MultiPartParser,)

    @call("post", roles=DRAFTERS, body=NetworkFiles, answer=ImportSerializer, status=202)
    def create(self, files: Sequence[UploadedFile], **body: Any) -> Upload:
        """Start importing a network as a draft. Ask for the import until it is `done` or `failed`."""
        contents = [(file.name or "", file.read()) for file in files]
        return uploads.start_upload(actor=self.user, files=contents, **body)

    @call("get", roles=DRAFTERS, answer=ImportSerializer)
    def retrieve(self, upload: Upload) -> Upload:
        """How far an import has come."""
        return uploads.upload_status(upload.pk)

    @call("get", roles=DRAFTERS, answer=(WORKBOOK,))
    def workbook(self, upload: Upload) -> HttpResponse:
        """The tables to complete, after an import of railML or RailJSON has failed for lack of them."""
        download = uploads.converted_workbook(upload)
        if download is None:
            raise Http404
        return file_response(download.content, download.content_type, download.filename)


class Drafts(Endpoint):
    queryset = Draft.objects.select_related("revision")
    pagination_class = None

    @call("get", roles=READERS, answer=[DraftSerializer])
    def list(self) -> object:
        """The open drafts, newest first."""
        return drafts.OPEN_DRAFTS.prefetch_related("revision__made_up")

    @call("get", roles=READERS, answer=ReviewSerializer)
    def retrieve(self, draft: Draft) -> Review:
        """What publishing the draft would do."""
        prefer_revision(draft.revision)
        return Review(drafts.still_open(draft))

    @call("post", roles=DRAFTERS, body=Copy, answer=DraftSerializer, status=201)
    def create(self, revision: Revision) -> Draft:
        """Copy a published revision, to have it approved or to go back to it."""
        return drafts.draft_from(actor=self.user, revision=revision)

    @call("post", roles=DRAFTERS, body=Publishing, answer=RevisionSerializer)
    def publish(self, draft: Draft, **body: Any) -> Revision:
        """Publish the draft for training."""
        return publishing.publish_for_training(actor=self.user, draft=draft, **body)

    @call("post", roles=APPROVERS, body=Approving, answer=RevisionSerializer)
    def approve(self, draft: Draft, **body: Any) -> Revision:
        """Publish the draft for operation. It takes someone who had no part in it."""
        return publishing.approve(actor=self.user, draft=draft, **body)

    @call("get", roles=DRAFTERS, answer=NewRoutesSerializer)
    def derived_routes(self, draft: Draft) -> deriving.NewRoutes:
        """What `derive-routes/` would do."""
        return deriving.new_routes(drafts.still_open(draft))

    @call("post", roles=DRAFTERS, body=Deriving, answer=NewRoutesSerializer)
    def derive_routes(self, draft: Draft, **body: Any) -> deriving.NewRoutes:
        """Derive the routes and steps anew from the layout, unfinished changes included."""
        return deriving.derive_routes(actor=self.user, draft=draft, **body)

    @call("post", roles=DRAFTERS, body=Seen, answer=None, status=204)
    def discard(self, draft: Draft, **body: Any) -> None:
        """Throw the draft away."""
        drafts.discard(actor=self.user, draft=draft, **body)
