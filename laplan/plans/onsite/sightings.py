"""Storing each sighting of a relay group, and placing it among the others."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields, replace
from datetime import datetime, timedelta

from django.utils import timezone

from laplan.accounts.models import User
from laplan.assurance import order
from laplan.hkt.model import Position
from laplan.plans.models import Event, Plan, Sighting
from laplan.plans.record import event_names, ledger
from laplan.plans.workflow import Action

BEFORE_THE_RECORD = timedelta(hours=1)
"""A report that says it was made longer than this before the first event has a wrong clock."""


@dataclass(frozen=True, kw_only=True)
class Origin:
    """What a queued report tells of when it was made. With none of it, the report is made as it is sent."""

    device: str = ""
    sequence: int | None = None
    seen_event: int | None = None
    made_at: datetime | None = None

    @property
    def is_live(self) -> bool:
        return self.sequence is None and self.seen_event is None and self.made_at is None


@dataclass(frozen=True)
class Placing:
    is_newest: bool
    lower: Position
    higher: Position
    """With `lower`: what the newest sightings say between them."""


def take_in(
    *,
    actor: User,
    group: str,
    position: Position,
    origin: Origin | None = None,
    plan: Plan | None = None,
    answers_order: bool = False,
) -> Placing:
    """Call it inside `ledger.writing()`, and then record an event for it.

    `plan` is the plan that it was made on, and `answers_order` says that it reports a switch as turned.
    """
    last, _hash = ledger.last_link()
    new = order.Sighting(position, actor.pk, received=last + 1, seen=last, made_at=timezone.now())
    stored = Sighting.objects.filter(relay_group=group)
    earlier: dict[order.Sighting, Sighting] = {}
    if origin and not origin.is_live:
        new = _as_known(new, origin, plan)
        earlier = {_plain(row): row for row in stored}
        if plan and answers_order:
            new = _after_its_finding(new, _findings(actor, plan, group), earlier)
    newest = order.newest_with(new, [each for each, row in earlier.items() if row.is_newest], earlier)
    still_newest = [earlier[each].pk for each in newest if each in earlier]
    stored.filter(is_newest=True).exclude(pk__in=still_newest).update(is_newest=False)
    values = asdict(new) | {"person": actor}
    Sighting.objects.create(relay_group=group, is_newest=new in newest, **values)
    return Placing(new in newest, *order.bounds([each.position for each in newest]))


def _as_known(new: order.Sighting, origin: Origin, plan: Plan | None) -> order.Sighting:
    """A report on a plan was made after the plan was approved. An event that does not exist tells nothing."""
    now, last = timezone.now(), new.seen
    told = origin.seen_event if origin.seen_event and origin.seen_event <= last else 0
    seen = max(told, _approval(plan, told)) if plan else told
    known = Event.objects.filter(number__gte=seen).values_list("at", flat=True).first() or now
    # A device that tells what it had seen needs no clock, and its clock is not held against the server's.
    timed = origin.seen_event is None or (origin.sequence is None and origin.made_at is not None)
    made_at = origin.made_at or now
    return replace(
        new,
        seen=seen,
        device=origin.device,
        sequence=origin.sequence,
        made_at=made_at if timed else None,
        clock=order.clock_of(made_at, known if seen else known - BEFORE_THE_RECORD, now),
    )


def _approval(plan: Plan, told: int) -> int:
    """Its first, unless the report may have been made on an earlier one that a restore has lost."""
    numbers = plan.events.values_list("number", flat=True)
    approved = numbers.filter(action__in=(Action.SIGN, Action.VALIDATE)).first() or 0
    if approved <= told:
        return approved
    restores = Event.objects.filter(action=event_names.RESTORED, number__lt=approved)
    return 0 if restores.filter(number__gt=told or numbers.first()).exists() else approved


def _after_its_finding(
    new: order.Sighting, findings: list[int], earlier: Iterable[order.Sighting]
) -> order.Sighting:
    """A switch is turned after the finding that waits for it, unless it is known to be older.

    With no other finding to answer, a time a little before the finding's comes of a slow request.
    """
    if not findings:
        return new
    own = [each for each in earlier if each.person == new.person and each.received <= findings[-1]]
    at_latest = new
    if new.made_at and len(findings) == 1:
        at_latest = replace(new, made_at=new.made_at + order.CLOCK_SLACK)
    if own and order.precedes(at_latest, own[-1]):
        return new
    return replace(new, seen=max(new.seen, findings[-1]))


def _findings(actor: User, plan: Plan, group: str) -> list[int]:
    """The events of the group's findings on the plan, if the last is this technician's and still waits."""
    if not plan.groups.filter(relay_group=group, found_by=actor, switched_at=None).exists():
        return []
    return list(plan.events.filter(action=Action.FOUND, subject=group).values_list("number", flat=True))


def _plain(row: Sighting) -> order.Sighting:
    values = {each.name: row.serializable_value(each.name) for each in fields(order.Sighting)}
    return order.Sighting(**values | {"position": Position(row.position), "clock": order.Clock(row.clock)})
