"""What is known of the railway, now or at a past moment, within the reach of some La."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime
from functools import lru_cache
from typing import Any
from uuid import UUID

from django.db.models import Min, Q

from laplan.assurance.facts import Inspection, Lock, Move, Reading, Site
from laplan.assurance.needs import Spot, steps_of
from laplan.hkt.model import Network, Position
from laplan.hkt.switches import Information, no_higher
from laplan.plans.models import Condition, Event, Outcome, PointLock, RecordedPosition, RouteTest, Sighting
from laplan.plans.network.current import railway_by_uid
from laplan.plans.record import event_names as kinds
from laplan.plans.workflow import Action

READINGS = (Action.READINGS, kinds.DRIVER_REPORT)
DOUBTS_ON_GROUPS = (kinds.UNRECORDED_REPORT, kinds.RAISE_UNREPORTED, kinds.EXCHANGE, kinds.EXCHANGE_SET)
COLUMNS = ("number", "action", "subject", "before", "after", "plan", "plan__latest__revision__uid")


def site_of(network: Network, groups: Collection[str], until: datetime | None) -> Site:
    """`until` is the past moment, if it is one."""
    routes = {step.route for group in groups for step in steps_of(network, group)}
    wanted = (
        Q(action__in=(kinds.POSITION, *DOUBTS_ON_GROUPS), subject__in=groups)
        | Q(action__in=READINGS, subject__in=routes)
        | Q(action__in=(kinds.ROUTES_CHANGED, kinds.RESTORED))
    )
    events: dict[str, list[Any]] = defaultdict(list)
    if since := _oldest_in_force(until):
        found = Event.objects.until(until).filter(wanted, at__gte=since).order_by()
        for event in sorted(found.values_list(*COLUMNS, named=True), key=_number):
            events[event.action].append(event)
    standing = _positions(groups, until)
    doubts = sorted((each for kind in DOUBTS_ON_GROUPS for each in events[kind]), key=_number)
    runs = sorted((each for kind in READINGS for each in events[kind]), key=_number)
    readings = defaultdict(list)
    older = _unanswered_before(since, routes, until) if since else []
    for reading in (*older, *(reading for run in runs for reading in _readings(run))):
        readings[reading.spot.route].append(reading)
    return Site(
        network=network,
        positions={group: Position(each) for group, each, *_rest in standing if each != Position.N_H},
        in_doubt=frozenset(group for group, _position, lower, _due in standing if lower),
        due={group: Position(due) for group, *_rest, due in standing if due},
        unsighted=_unsighted(groups, events[kinds.RESTORED], until),
        moves=_moves(events[kinds.POSITION]),
        readings=readings,
        doubted_groups={each.subject: each.number for each in doubts},
        doubted_routes={
            r: each.number for each in events[kinds.ROUTES_CHANGED] for r in each.after["routes"]
        },
        locks=_locks(until),
    )


def _number(event: Any) -> int:
    return event.number


def _oldest_in_force(until: datetime | None) -> datetime | None:
    """Nothing from before then bears on any La, but for a reading that was too high."""
    conditions = Condition.objects.in_force_then(until) if until else Condition.objects.in_force()
    return conditions.aggregate(first=Min("in_force_at"))["first"]


def _unanswered_before(since: datetime, routes: Collection[str], until: datetime | None) -> list[Reading]:
    """Too high, at a place that has not passed since. Lifting the La that it was read in mends no fault."""
    failed = RouteTest.objects.filter(outcome=Outcome.FAILED).values_list("route").order_by()
    reported = Event.objects.filter(action=kinds.DRIVER_REPORT).values_list("subject").order_by()
    doubtful = [route for (route,) in failed.union(reported) if route in routes]
    if not doubtful:
        return []
    runs = Event.objects.until(until).filter(action__in=READINGS, subject__in=doubtful, at__lt=since)
    last = {
        each.spot.place: each for run in runs.values_list(*COLUMNS, named=True) for each in _readings(run)
    }
    return sorted((each for each in last.values() if each.too_high), key=lambda each: each.event)


def _positions(groups: Collection[str], until: datetime | None) -> list[tuple[str, str, str, str]]:
    rows = RecordedPosition.objects.filter(relay_group__in=groups)
    if until is None:
        return list(rows.values_list("relay_group", "position", "lower", "due"))
    last = Event.objects.until(until).last_for(kinds.POSITION, rows, "relay_group")
    return [(e.subject, e.after["position"], e.after.get("lower", ""), e.after.get("due", "")) for e in last]


def _moves(events: list[Any]) -> dict[str, list[Move]]:
    """A corrected finding leaves no trace, unless it was higher than recorded and so may have been true."""
    withdrawn = {each.after["withdraws"] for each in events if "withdraws" in each.after}
    moves: dict[str, list[Move]] = defaultdict(list)
    harmless = set()
    for each in events:
        before, position = Position(each.before["position"]), Position(each.after["position"])
        if each.number in withdrawn and no_higher(position, before):
            harmless.add(each.number)
        elif each.after.get("withdraws") not in harmless:
            ordered = each.after["set"] and "withdraws" not in each.after
            moves[each.subject].append(Move(each.number, before, position, each.plan if ordered else None))
    return moves


def _readings(run: Any) -> Iterator[Reading]:
    """An inconclusive run proves nothing, and a driver's report is no test."""
    passed = run.action == Action.READINGS and run.after["outcome"] == Outcome.PASSED
    for entry in run.after["readings"]:
        too_high = entry["outcome"] == Outcome.FAILED
        if passed or too_high:
            interval, read = entry["interval"], entry["read"]
            group = run.after.get("relay_group") or _group_of(run.plan__latest__revision__uid, interval)
            shown = Information(int(read.removeprefix("La")), la=read.startswith("La"))
            yield Reading(run.number, Spot(run.subject, interval, group), shown, too_high)


@lru_cache(maxsize=16384)
def _group_of(revision: UUID, interval: str) -> str:
    return railway_by_uid(revision).intervals[interval].relay_group


def _unsighted(groups: Collection[str], restores: list[Any], until: datetime | None) -> frozenset[str]:
    if not restores:
        return frozenset()
    sightings = Sighting.objects.filter(relay_group__in=groups, seen__gte=restores[-1].number)
    if until:
        sightings = sightings.filter(received__in=Event.objects.until(until).values("number"))
    return frozenset(groups).difference(sightings.values_list("relay_group", flat=True))


def _locks(until: datetime | None) -> dict[str, Lock]:
    standing = Q(released_at=None)
    if until:
        standing = (standing | Q(released_at__gt=until)) & Q(locked_at__lte=until)
    locks = [lock for lock in PointLock.objects.filter(standing) if lock.holds(lock.position)]
    inspections = inspections_of(locks, until) if locks else {}
    return {lock.points: Lock(lock.pk, lock.position, inspections[lock.pk]) for lock in locks}


def inspections_of(locks: Iterable[PointLock], until: datetime | None = None) -> dict[int, list[Inspection]]:
    """By the lock's id."""
    events = Event.objects.until(until).filter(
        action=kinds.INSPECTION, subject__in=[lock.points for lock in locks]
    )
    found = defaultdict(list)
    for number, told in events.values_list("number", "after"):
        at = datetime.fromisoformat(told["inspected_at"])
        found[told["lock"]].append(Inspection(number, at, told["in_order"]))
    return found
