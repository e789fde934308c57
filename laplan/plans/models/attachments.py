"""Files attached to a plan. Like the record, database triggers refuse to change or delete them."""

from django.db import models

from laplan.accounts.models import User
from laplan.plans.models.plans import Plan


class AttachmentQuerySet(models.QuerySet["Attachment"]):
    def attached(self) -> "AttachmentQuerySet":
        """Those that are not taken off, without their bytes."""
        return self.filter(removal=None).defer("content")


class Attachment(models.Model):
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="attachments")
    name = models.TextField()
    media_type = models.TextField()
    size = models.PositiveIntegerField()
    sha256 = models.CharField(max_length=64)
    added_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    content = models.BinaryField()

    objects = AttachmentQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]


class AttachmentRemoval(models.Model):
    """The file is taken off its plan. It is kept, since an edition may name it."""

    attachment = models.OneToOneField(Attachment, models.PROTECT, related_name="removal")
    removed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
