"""What each status of `assurance.assessment` is called."""

from django.db import models
from django.utils.translation import pgettext_lazy


class Status(models.TextChoices):
    PLANNED = "planned", pgettext_lazy("La status", "Planned")
    SWITCHING = "switching", pgettext_lazy("La status", "Being switched")
    UNTESTED = "untested", pgettext_lazy("La status", "Untested")
    SECURED = "secured", pgettext_lazy("La status", "Secured")
    OVERDUE = "overdue", pgettext_lazy("La status", "Overdue")
    UNPROTECTED = "unprotected", pgettext_lazy("La status", "Not protected")
    LIFTING = "lifting", pgettext_lazy("La status", "Being lifted")
    LIFTED = "lifted", pgettext_lazy("La status", "Lifted")
    WITHDRAWN = "withdrawn", pgettext_lazy("La status", "Withdrawn")
