"""The sealed PDFs. The database is their home, so that one backup holds the whole record."""

from django.db import models

from laplan.plans.models import Edition


class Document(models.Model):
    """An edition's sealed PDF. Database triggers refuse to update or delete it."""

    edition = models.OneToOneField(Edition, models.PROTECT, related_name="document")
    sha256 = models.CharField(max_length=64, unique=True)
    path = models.CharField(max_length=80, unique=True, help_text="Of its copy, within the folder of copies.")
    made_at = models.DateTimeField()
    content = models.BinaryField()


class Attempt(models.Model):
    """When catch-up last set about a PDF that is still owed. It then goes to the back of the queue."""

    edition = models.OneToOneField(Edition, models.PROTECT, primary_key=True, related_name="attempt")
    at = models.DateTimeField()


class Certificate(models.Model):
    """The public certificate of a seal that this installation has used."""

    fingerprint = models.CharField(max_length=64, primary_key=True)
    pem = models.TextField()


class Bookmark(models.Model):
    """How far catch-up has checked, so that a round does not read all the past. Without it, one does."""

    edition = models.PositiveBigIntegerField(default=0, help_text="Each edition up to this id has its PDF.")
    document = models.PositiveBigIntegerField(default=0, help_text="The last PDF that `folders` speaks of.")
    folders = models.JSONField(
        default=dict, help_text="For each year, its folder's stamp when no copy was missing, or nothing."
    )

    @classmethod
    def read(cls) -> "Bookmark":
        return cls.objects.first() or cls(pk=1)
