"""Work on the register. The network itself is in `stations`."""

from django.db import models
from django.utils.translation import gettext as _

from laplan.accounts.models import User
from stations.models import Revision


class Draft(models.Model):
    """A revision in the making. Each edit changes its stored rows and gives it a new uid."""

    revision = models.OneToOneField(Revision, models.PROTECT, related_name="draft")
    data_digest = models.CharField(max_length=64)
    makers = models.ManyToManyField(User, related_name="+", help_text="None of them may approve it.")
    by_command = models.BooleanField(default=False, help_text="Imported on the server, by nobody named.")
    warnings = models.JSONField(default=list)
    unfinished = models.JSONField(
        default=dict, help_text="Table → row number → cells, for edits that do not pass the checks yet."
    )
    errors = models.JSONField(default=list, help_text="What the checks say of the unfinished edits.")

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return _("Draft %(number)s") % {"number": self.pk}


class UploadState(models.TextChoices):
    WAITING = "waiting"
    READING = "reading"
    DONE = "done"
    FAILED = "failed"


class Upload(models.Model):
    """A file on its way to becoming a draft. Web server and worker share nothing but this row."""

    name = models.TextField()
    content = models.BinaryField(help_text="Emptied when the import ends.")
    note = models.TextField(blank=True)
    braking_source = models.TextField(blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField()

    state = models.CharField(max_length=7, choices=UploadState, default=UploadState.WAITING, db_index=True)
    attempt = models.PositiveSmallIntegerField(default=0, help_text="Only the latest attempt may finish.")
    touched_at = models.DateTimeField(help_text="The last sign of life.")
    percent = models.PositiveSmallIntegerField(default=0)
    reason = models.TextField(blank=True, help_text="Why it failed, if the file is not at fault.")
    errors = models.JSONField(default=list)
    warnings = models.JSONField(default=list)
    draft = models.ForeignKey(Draft, models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ["-pk"]

    @property
    def is_running(self) -> bool:
        return self.state in (UploadState.WAITING, UploadState.READING)

    @property
    def failure(self) -> str:
        return _(self.reason) if self.reason else ""
