"""How a stored message gets out, by e-mail or through Apprise.

It is stored with its cause, and is owed until it has `sent_at`. That is the whole queue, so none can be lost.
Several processes may send at once. Never send inside a transaction.
"""

import time
from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import TypeVar

from django.db.models import F, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.operations.models import AlarmMessage
from laplan.plans.models import Notification
from laplan.training import is_training
from stations import revisions

Message = TypeVar("Message", Notification, AlarmMessage)

RETRY_AFTER = timedelta(minutes=2)
"""Also how long one process has a message to itself."""
ROUND_SECONDS = 20
ROUND_SIZE = 500


def owed(messages: QuerySet[Message]) -> QuerySet[Message]:
    return messages.filter(Q(mail_after=None) | Q(mail_after__lte=timezone.now()), sent_at=None)


def in_turn(messages: QuerySet[Message]) -> Iterator[Message]:
    """One round. Those tried longest ago come first, so that none can starve the rest."""
    deadline = time.monotonic() + ROUND_SECONDS
    for message in owed(messages).order_by(F("mail_after").asc(nulls_first=True), "pk")[:ROUND_SIZE]:
        if time.monotonic() > deadline:
            return
        yield message


def attempt(wanted: QuerySet[Message], message: Message, send: Callable[[Message], bool]) -> bool:
    """Send it if it is still among the `wanted` and nobody else has it. If that fails, it stays owed."""
    claimed = owed(wanted).filter(pk=message.pk).update(mail_after=timezone.now() + RETRY_AFTER)
    if not (claimed and send(message)):
        return False
    type(message).objects.filter(pk=message.pk).update(sent_at=timezone.now())
    return True


def is_for_training() -> bool:
    revision = revisions.current()
    return revision is None or is_training(approved=revision.operational)


def subject_and_body(about: str, parts: list[str], *, training: bool) -> tuple[str, str]:
    subject = f"Laplan: {about}"
    if training:
        subject = f"{_('TRAINING')} - {subject}"
        caution = _("The data is made up or not approved for operation. Turn no real switch by it.")
        parts = [f"{_('For training only.')} {caution}", *parts]
    return subject, "\n\n".join(parts)
