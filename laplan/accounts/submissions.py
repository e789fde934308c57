"""Sending the same thing twice makes it once.

A request claims its key before its service runs, and stores its answer afterwards. No transaction spans
the two, so a refusal keeps what its service has committed, and no writer waits for a password or a page.
Each event marks the claim in the event's own transaction. After a crash, the claim therefore shows whether
anything was stored.
"""

import hashlib
import json
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from contextvars import ContextVar
from datetime import timedelta
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import IntegrityError, transaction
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext as _

from laplan.accounts.models import Submission, User
from laplan.errors import Conflict

KEPT_FOR = timedelta(days=7)
ABANDONED_AFTER = timedelta(minutes=2)
WAIT_SECONDS = 20
PAUSE_SECONDS = 0.1

_claimed: ContextVar[tuple[int, ...]] = ContextVar("claimed", default=())


def content_of(address: str, data: Any, without: tuple[str, ...] = ()) -> str:
    """A digest of a request. It leaves out the password, which could be guessed from a quick hash."""
    if isinstance(data, Mapping):
        pairs = data.lists() if isinstance(data, MultiValueDict) else data.items()
        data = {name: value for name, value in pairs if name not in ("password", *without)}
    return _digest(json.dumps([address, data], sort_keys=True, default=_file_digest))


def claim(
    user: User, key: str, content: str, lapsed: Callable[[Submission], bool] = lambda first: False
) -> Submission | None:
    """The first request with this key, once it has ended. Or None: this is the first, and must `settle`.

    `lapsed` tells whether an ended request has ceased to count.
    """
    same, deadline = Submission.objects.filter(user=user, key=_digest(key)), time.monotonic() + WAIT_SECONDS
    while True:
        first, now = same.filter(at__gt=timezone.now() - KEPT_FOR).first(), timezone.now()
        if first is None:
            with suppress(IntegrityError):
                with transaction.atomic():
                    Submission.objects.filter(at__lte=now - KEPT_FOR).delete()
                    mine = Submission.objects.create(user=user, key=_digest(key), content=content, at=now)
                _claimed.set((*_claimed.get(), mine.pk))
                return None
        elif first.content != content:
            message = _("This Idempotency-Key was used for another request. Give each request its own key.")
            raise Conflict("key_reused", message)
        elif first.status is None and now - first.at < ABANDONED_AFTER:
            time.sleep(PAUSE_SECONDS)
        elif first.status is None and first.event is None:
            same.filter(pk=first.pk, status=None, event=None).delete()
        elif lapsed(first):
            same.filter(pk=first.pk).delete()
        else:
            return first
        if time.monotonic() > deadline:
            raise _still_at_work()


def settle(status: int, answer: str = "", *, done: bool) -> None:
    """End this request's claims. Unless it is `done` or has stored an event, it may be sent again."""
    claimed = _claimed.get()
    if claimed:
        _claimed.set(())
        mine = Submission.objects.filter(pk__in=claimed)
        if not done:
            mine.filter(event=None).delete()
        mine.update(status=status, answer=answer)


def already_stored() -> Conflict:
    """For a repeat whose first answer cannot be given again."""
    message = _("You have sent this before, and it was saved then. Look at how things stand now.")
    return Conflict("already_sent", message)


@receiver(post_save, sender="plans.Event")
def _mark_claims(instance: Any, **_rest: Any) -> None:
    """A request whose claim was taken for abandoned is rolled back, since its repeat does the work."""
    claimed = _claimed.get()
    if claimed and instance.username:
        marked = Submission.objects.filter(pk__in=claimed).update(event=instance.number)
        if marked < len(claimed):
            raise _still_at_work()


def _still_at_work() -> Conflict:
    return Conflict("in_progress", _("Laplan is still working on the same request. Send it again shortly."))


def _digest(text: str) -> str:
    return salted_hmac("submission", text.encode(errors="replace"), algorithm="sha256").hexdigest()


def _file_digest(file: UploadedFile) -> list[str | None]:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    file.seek(0)
    return [file.name, digest.hexdigest()]
