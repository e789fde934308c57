"""The hash-chained record of events, and the lock that puts all writes in one order."""

import hashlib
import json
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from django.db import Error, transaction
from django.utils import timezone

from laplan import transactions
from laplan.accounts.models import User
from laplan.errors import Busy
from laplan.plans.models import Event, Plan, Signature
from laplan.plans.record import event_names
from laplan.plans.signals import lock_awaited, recorded

FIRST_HASH = "0" * 64
WRITERS_LOCK = 1969
EPOCH = datetime(2026, 1, 1, tzinfo=UTC)

_events_written: ContextVar[list[Event] | None] = ContextVar("events_written", default=None)


@contextmanager
def writing() -> Iterator[None]:
    """One transaction, and one writer at a time. It may be nested.

    The chain needs one order anyway, and a write takes milliseconds, so a single lock spares every
    service from reasoning about races. SQLite's IMMEDIATE transactions are that lock already.

    If events were recorded, the outermost one sends `recorded` before it commits. A writer that
    has waited `LOCK_SECONDS` gets `Busy`.
    """
    if _events_written.get() is not None:
        with transaction.atomic():
            yield
        return
    events: list[Event] = []
    token = _events_written.set(events)
    try:
        with _locked():
            yield
            if events:
                recorded.send(Event)
    except Error as error:
        if transactions.is_timeout(error):
            raise Busy from error
        raise
    finally:
        _events_written.reset(token)


@contextmanager
def _locked() -> Iterator[None]:
    with ExitStack() as stack:
        asked = time.monotonic()
        try:
            stack.enter_context(transaction.atomic())
            transactions.take_lock(WRITERS_LOCK)
        finally:
            lock_awaited.send(Event, seconds=time.monotonic() - asked)
        yield


def digest_of(value: object) -> str:
    """SHA-256 of the value as JSON with sorted keys and no spaces."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def stamp(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat()


def optional_stamp(moment: datetime | None) -> str | None:
    return stamp(moment) if moment else None


def hash_of(event: Event) -> str:
    return digest_of(
        [
            event.previous,
            event.number,
            stamp(event.at),
            event.username,
            event.name,
            event.action,
            event.plan_id,
            event.subject,
            event.before,
            event.after,
        ]
    )


def signature_digest(signature: Signature) -> str:
    return digest_of(
        [
            signature.plan_id,
            signature.version_id,
            signature.kind,
            signature.relay_house,
            signature.digest,
            signature.name,
            signature.initials,
            signature.company,
            signature.phone,
            stamp(signature.signed_at),
        ]
    )


def last_link() -> tuple[int, str]:
    """The number and hash of the newest event."""
    return Event.objects.values_list("number", "hash").last() or (0, FIRST_HASH)


def _past_the_lost(last: int) -> int:
    """The number for a restore. Tablets and open pages name events that it lost, so none is used again.

    Nobody knows how many were lost, but events come less often than one a second.
    """
    return max(last + 1, int((timezone.now() - EPOCH).total_seconds()))


def record(
    *,
    actor: User | None,
    action: str,
    plan: Plan | None = None,
    subject: str = "",
    before: Mapping[str, Any] | None = None,
    after: Mapping[str, Any] | None = None,
) -> Event:
    """Append an event. Call it inside `writing()`, with JSON values and no floats."""
    number, previous = last_link()
    event = Event(
        number=_past_the_lost(number) if action == event_names.RESTORED else number + 1,
        at=timezone.now(),
        username=actor.username if actor else "",
        name=actor.name if actor else "",
        action=action,
        plan=plan,
        subject=subject,
        before=dict(before or {}),
        after=dict(after or {}),
        previous=previous,
    )
    event.hash = hash_of(event)
    event.save(force_insert=True)
    if (written := _events_written.get()) is not None:
        written.append(event)
    return event
