"""Alarms through Apprise: which levels are due, and taking their messages out of the outbox."""

import logging
from collections.abc import Iterable
from datetime import datetime
from functools import partial

from celery import shared_task
from django.conf import settings
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext as _

from laplan.background import enqueue
from laplan.documents.parts.wording import when
from laplan.operations.alarms.receivers import Receiver, receivers
from laplan.operations.models import Alarm, AlarmMessage
from laplan.operations.notifications import outbox
from laplan.plans.network.route_wording import routes_in_words, say_as_of

logger = logging.getLogger(__name__)


def messages_due(alarms: Iterable[Alarm], now: datetime) -> list[AlarmMessage]:
    """Those that are not yet stored. Every level whose time has come is due, however late we look."""
    due = [
        (alarm.pk, each.level, each.number)
        for alarm in alarms
        for each in receivers()
        if alarm.is_sounding and each.due_at(alarm.unanswered_since) <= now
    ]
    stored = set(_wanted().values_list("alarm", "level", "receiver")) if due else ()
    return [
        AlarmMessage(alarm_id=alarm, level=level, receiver=number, created_at=now)
        for alarm, level, number in due
        if (alarm, level, number) not in stored
    ]


def next_level(alarm: Alarm) -> tuple[int, datetime] | None:
    """Where it goes next if nobody acknowledges, and when."""
    reached = {each.level for each in alarm.messages.all()}
    waiting = [each for each in receivers() if alarm.is_sounding and each.level not in reached]
    return (waiting[0].level, waiting[0].due_at(alarm.unanswered_since)) if waiting else None


def send_owed() -> None:
    """Each receiver has a thread in this process: no broker is needed, and one that hangs delays no other."""
    if known := receivers():
        owed = set(outbox.owed(_wanted()).values_list("level", "receiver"))
        for each in known:
            if (each.level, each.number) in owed:
                enqueue(send_to, each.level, each.number, here=True, lane=str(each))


@shared_task
def send_to(level: int, number: int) -> None:
    wanted = _wanted().filter(level=level, receiver=number)
    for message in outbox.in_turn(wanted.select_related("alarm")):
        outbox.attempt(wanted, message, partial(_send, Receiver(level, number)))


def _wanted() -> QuerySet[AlarmMessage]:
    """An alarm that is acknowledged or over wakes nobody."""
    return AlarmMessage.objects.filter(alarm__in=Alarm.objects.sounding())


def _send(receiver: Receiver, message: AlarmMessage) -> bool:
    alarm = message.alarm
    with translation.override(settings.LANGUAGE_CODE), routes_in_words():
        parts = [say_as_of(alarm.text, alarm.raised_at), when(alarm.raised_at)]
        if receiver.level > 1:
            parts.append(
                _("Nobody has acknowledged since %(time)s.") % {"time": when(alarm.unanswered_since)}
            )
        link = settings.BASE_URL + reverse("board:board")
        parts.append(_("Acknowledge it in Laplan: %(link)s") % {"link": link})
        title, body = outbox.subject_and_body(_("La not protected"), parts, training=outbox.is_for_training())
    taken = receiver.send(title, body)
    if not taken:
        logger.warning("Alarm %s was not taken by %s, and stays owed.", alarm.pk, receiver)
    return taken
