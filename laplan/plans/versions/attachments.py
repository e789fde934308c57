"""A plan's attachments as its digest, its events and its editions name them."""

from typing import TypedDict

from laplan.plans.models import Attachment, Plan


class AttachmentEntry(TypedDict):
    id: int
    name: str
    media_type: str
    size: int
    sha256: str


def entry_of(attachment: Attachment) -> AttachmentEntry:
    return {
        "id": attachment.pk,
        "name": attachment.name,
        "media_type": attachment.media_type,
        "size": attachment.size,
        "sha256": attachment.sha256,
    }


def attachments_of(plan: Plan) -> list[AttachmentEntry]:
    return [entry_of(each) for each in Attachment.objects.filter(plan=plan).attached()]


def signed_attachments_of(plan: Plan) -> list[AttachmentEntry]:
    """All that any of its editions names, also those that were taken off afterwards."""
    named = plan.editions.filter(progress__has_key="attachments").values_list(
        "progress__attachments", flat=True
    )
    return list({entry["id"]: entry for entries in named for entry in entries}.values())
