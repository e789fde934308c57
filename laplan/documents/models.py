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
