"""One limit on wrong passwords, for logins, token requests and signatures alike.

A caller with standing (see callers.py) is held back only by mistakes made with that same standing,
so no stranger can lock them out. docs/security.md has the whole table.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import ngettext

from laplan.accounts import callers
from laplan.accounts.models import Attempt
from laplan.errors import TooManyAttempts

WINDOW = timedelta(minutes=10)
LIMIT = 10
LIMIT_FROM_ALL_STRANGERS = 100
RESET_MAILS = 3


class Throttled(TooManyAttempts):
    def __init__(self, until: datetime) -> None:
        self.retry_after = max(1, math.ceil((until - timezone.now()).total_seconds()))
        minutes = math.ceil(self.retry_after / 60)
        message = ngettext(
            "Too many wrong passwords. Try again in %(minutes)d minute, "
            "or from another device where you have logged in before.",
            "Too many wrong passwords. Try again in %(minutes)d minutes, "
            "or from another device where you have logged in before.",
            minutes,
        )
        super().__init__("too_many_attempts", message % {"minutes": minutes})


@contextmanager
def attempt(username: str, standing: str) -> Iterator[None]:
    """Count as a failure unless the block ends well. Use it outside transactions, or the count is undone.

    The row is stored before the others are counted, so guesses made at once cannot slip past the limit.
    """
    this = _store(_account(username), standing)
    recent = Attempt.objects.filter(account=this.account, at__gt=this.at - WINDOW)
    if standing:
        own = recent.filter(standing=standing)
        limits = [(own, LIMIT)]
    else:
        own = recent.filter(standing="", address=this.address)
        limits = [
            (recent.filter(address=this.address), LIMIT),
            (recent.filter(standing=""), LIMIT_FROM_ALL_STRANGERS),
        ]
    waits = [until for rows, limit in limits if (until := _full_until(rows.exclude(pk=this.pk), limit))]
    if waits:
        this.delete()  # Trying while held back does not lengthen the wait.
        raise Throttled(max(waits))
    yield
    own.delete()


def may_send_reset_mail(username: str) -> bool:
    """Nobody's mailbox can be flooded."""
    account = _account(username, "reset")
    if _full_until(Attempt.objects.filter(account=account, at__gt=timezone.now() - WINDOW), RESET_MAILS):
        return False
    _store(account, "")
    return True


def forget(username: str) -> None:
    Attempt.objects.filter(account=_account(username)).delete()


def _store(account: str, standing: str) -> Attempt:
    now = timezone.now()
    Attempt.objects.filter(at__lte=now - WINDOW).delete()
    return Attempt.objects.create(account=account, address=callers.address(), standing=standing, at=now)


def _full_until(rows: QuerySet[Attempt], limit: int) -> datetime | None:
    oldest_that_counts = rows.order_by("-at")[limit - 1 : limit].first()
    return oldest_that_counts.at + WINDOW if oldest_that_counts else None


def _account(username: str, purpose: str = "password") -> str:
    """Hashed, because people do type their password in the username's field."""
    return salted_hmac(purpose, username.encode(errors="replace"), algorithm="sha256").hexdigest()
