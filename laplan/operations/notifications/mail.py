"""Notifications by e-mail, out of the outbox."""

import logging
from contextlib import suppress
from email.errors import MessageError
from functools import partial
from smtplib import SMTPDataError, SMTPRecipientsRefused, SMTPResponseException, SMTPSenderRefused
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from laplan.documents.parts.wording import when
from laplan.operations.notifications import outbox
from laplan.plans.models import Notification
from laplan.plans.network.route_wording import routes_in_words, say_as_of

logger = logging.getLogger(__name__)

REFUSALS = (SMTPRecipientsRefused, SMTPResponseException, MessageError, ValueError)


def _wanted() -> QuerySet[Notification]:
    """What is acknowledged, or no longer true, needs no e-mail."""
    return Notification.objects.filter(acknowledged_at=None, outdated_at=None, refused_at=None)


def owed() -> QuerySet[Notification]:
    return outbox.owed(_wanted())


def _addressed() -> QuerySet[Notification]:
    return _wanted().filter(recipient__is_active=True).exclude(recipient__email="")


def count_unsent() -> int:
    return _addressed().filter(sent_at=None).count() if settings.EMAIL_ENABLED else 0


def is_final(error: Exception) -> bool:
    """A 5xx answer to a message, or an address that cannot be written. A refused login is neither."""
    if isinstance(error, SMTPRecipientsRefused):
        return all(code >= 500 for code, _words in error.recipients.values())
    if isinstance(error, SMTPSenderRefused | SMTPDataError):
        return error.smtp_code >= 500
    return isinstance(error, MessageError | ValueError)


def send_owed(*, only_new: bool = False) -> int:
    """Give the number sent."""
    if not settings.EMAIL_ENABLED:
        return 0
    waiting = _addressed()
    if only_new:
        waiting = waiting.filter(mail_after=None)
    server, sent = get_connection(), 0
    send = partial(_send, server, training=outbox.is_for_training())
    try:
        for notification in outbox.in_turn(waiting.select_related("recipient")):
            server.open()
            sent += outbox.attempt(_wanted(), notification, send)
    except OSError as error:
        logger.warning("The mail server cannot be used, so notifications stay owed: %s", error)
        # They are left to the schedule, or each queued task would wait for the server in its turn.
        owed().filter(mail_after=None).update(mail_after=timezone.now())
    finally:
        _hang_up(server)
    return sent


def _send(server: BaseEmailBackend, notification: Notification, *, training: bool) -> bool:
    try:
        return bool(server.send_messages([message_for(notification, training=training)]))
    except REFUSALS as error:
        if is_final(error):
            Notification.objects.filter(pk=notification.pk).update(refused_at=timezone.now())
        outcome = "is not sent again" if is_final(error) else "stays owed"
        logger.warning("Notification %s was refused, and %s: %s", notification.pk, outcome, error)
        _hang_up(server)
        return False


def _hang_up(server: BaseEmailBackend) -> None:
    with suppress(OSError):
        server.close()


def message_for(notification: Notification, *, training: bool) -> EmailMessage:
    """Nothing that a user typed goes into a header, but for the recipient's own address."""
    with translation.override(settings.LANGUAGE_CODE), routes_in_words():
        parts = [say_as_of(notification.text, notification.created_at), when(notification.created_at)]
        if notification.plan_id:
            parts.append(settings.BASE_URL + reverse("plans:detail", args=[notification.plan_id]))
        link = settings.BASE_URL + reverse("board:notifications")
        parts.append(_("Acknowledge it in Laplan: %(link)s") % {"link": link})
        subject, body = outbox.subject_and_body(notification.get_kind_display(), parts, training=training)
    # The same id at every attempt lets a mailbox drop a copy that a crash made us send again.
    name = f"notification.{notification.pk}.{notification.created_at:%Y%m%d%H%M%S%f}"
    host = (urlsplit(settings.BASE_URL).hostname or "laplan").encode("idna").decode()
    headers = {"Message-ID": f"<{name}@{host}>", "Auto-Submitted": "auto-generated"}
    return EmailMessage(subject, body, to=[notification.recipient.email], headers=headers)
