"""Notifications by e-mail. One without `sent_at` is owed: that is the whole queue, so none can be lost."""

import logging
import time
from contextlib import suppress
from datetime import timedelta
from email.errors import MessageError
from smtplib import SMTPRecipientsRefused, SMTPResponseException
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db.models import F, Q, QuerySet
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from laplan.documents.parts.wording import when
from laplan.plans.models import Notification
from laplan.plans.network.route_wording import routes_in_words, say_as_of
from laplan.training import is_training
from stations import revisions

logger = logging.getLogger(__name__)

RETRY_AFTER = timedelta(minutes=2)
"""Also how long one process has a message to itself."""
ROUND_SECONDS = 20
ROUND_SIZE = 500
REFUSALS = (SMTPRecipientsRefused, SMTPResponseException, MessageError, ValueError)


def owed() -> QuerySet[Notification]:
    """What is acknowledged, or no longer true, needs no e-mail."""
    free = Q(mail_after=None) | Q(mail_after__lte=timezone.now())
    return Notification.objects.filter(free, sent_at=None, acknowledged_at=None, outdated_at=None)


def send_owed(*, only_new: bool = False) -> int:
    """Give the number sent. Several processes may run it. Never call it inside a transaction."""
    if not settings.EMAIL_ENABLED:
        return 0
    waiting = owed().filter(recipient__is_active=True).exclude(recipient__email="")
    if only_new:
        waiting = waiting.filter(mail_after=None)
    # Those tried longest ago come first, so that none can starve the rest.
    in_turn = waiting.order_by(F("mail_after").asc(nulls_first=True), "pk")
    notifications = list(in_turn.select_related("recipient")[:ROUND_SIZE])
    if not notifications:
        return 0
    revision = revisions.current()
    training = revision is None or is_training(approved=revision.operational)
    server, sent, deadline = get_connection(), 0, time.monotonic() + ROUND_SECONDS
    try:
        for notification in notifications:
            if time.monotonic() > deadline:
                break
            server.open()
            sent += _send(server, notification, training=training)
    except OSError as error:
        logger.warning("The mail server cannot be used, so notifications stay owed: %s", error)
        # They are left to the schedule, or each queued task would wait for the server in its turn.
        owed().filter(mail_after=None).update(mail_after=timezone.now())
    finally:
        _hang_up(server)
    return sent


def _send(server: BaseEmailBackend, notification: Notification, *, training: bool) -> bool:
    if not owed().filter(pk=notification.pk).update(mail_after=timezone.now() + RETRY_AFTER):
        return False
    try:
        taken = server.send_messages([message_for(notification, training=training)])
    except REFUSALS as error:
        logger.warning("Notification %s was refused, and stays owed: %s", notification.pk, error)
        _hang_up(server)
        return False
    if taken:
        Notification.objects.filter(pk=notification.pk).update(sent_at=timezone.now())
    return bool(taken)


def _hang_up(server: BaseEmailBackend) -> None:
    with suppress(OSError):
        server.close()


def message_for(notification: Notification, *, training: bool) -> EmailMessage:
    """Nothing that a user typed goes into a header, but for the recipient's own address."""
    with translation.override(settings.LANGUAGE_CODE), routes_in_words():
        subject = f"Laplan: {notification.get_kind_display()}"
        parts = [say_as_of(notification.text, notification.created_at), when(notification.created_at)]
        if notification.plan_id:
            parts.append(settings.BASE_URL + reverse("plans:detail", args=[notification.plan_id]))
        link = settings.BASE_URL + reverse("board:notifications")
        parts.append(_("Acknowledge it in Laplan: %(link)s") % {"link": link})
        if training:
            subject = f"{_('TRAINING')} - {subject}"
            caution = _("The data is made up or not approved for operation. Turn no real switch by it.")
            parts.insert(0, f"{_('For training only.')} {caution}")
    # The same id at every attempt lets a mailbox drop a copy that a crash made us send again.
    name = f"notification.{notification.pk}.{notification.created_at:%Y%m%d%H%M%S%f}"
    host = (urlsplit(settings.BASE_URL).hostname or "laplan").encode("idna").decode()
    headers = {"Message-ID": f"<{name}@{host}>", "Auto-Submitted": "auto-generated"}
    return EmailMessage(subject, "\n\n".join(parts), to=[notification.recipient.email], headers=headers)
