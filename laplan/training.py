"""When pages, labels, mail and PDFs must say that they are for training."""

from django.conf import settings


def is_training(*, approved: bool) -> bool:
    """A demo's data is made up and its passwords public, so an approval there is only a rehearsal."""
    return settings.DEMO or not approved
