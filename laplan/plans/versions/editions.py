"""What has been done on a plan, in the stored form that an edition freezes beside the version's content."""

from typing import Any, NotRequired, TypedDict

from django.db.models import Q

from laplan.accounts.models import User
from laplan.plans.models import Deviation, Edition, Event, Plan, PlanGroup, PointLock, RouteTest, Signature
from laplan.plans.record import ledger
from laplan.plans.record.ledger import optional_stamp, stamp
from laplan.plans.signals import edition_issued


class Person(TypedDict):
    name: str
    initials: str
    company: str
    phone: str


class GroupProgress(TypedDict):
    relay_group: str
    before: str
    found: str
    after: str
    switched_at: str | None
    switched_by: str


class DeviationEntry(TypedDict):
    id: int
    relay_group: str
    message: str
    recorded: str
    found: str
    is_open: bool
    cause_plan: str
    cause: str
    resolution: str
    note: str
    noted_at: str | None
    noted_by: str
    corrected: NotRequired[bool]
    """The technician withdrew the finding."""


class ReadingEntry(TypedDict):
    interval: str
    expected: str
    read: str
    outcome: str


class TestEntry(TypedDict):
    route: str
    method: str
    train: str
    readings: list[ReadingEntry]
    outcome: str
    void: bool
    at: str
    by: Person


class SignatureEntry(Person):
    kind: str
    relay_house: str
    version: int
    digest: str
    at: str
    void: bool


class LockEntry(TypedDict):
    id: int
    points: str
    position: str


class PeriodEntry(TypedDict):
    condition: int
    starts: str
    ends: str | None


class Progress(TypedDict):
    state: str
    digest: str
    reason: str
    replaced_by: str | None
    coordinator_notified_at: str | None
    periods: list[PeriodEntry]
    """As they now are. The content has them as they were planned."""
    locks: list[LockEntry]
    groups: list[GroupProgress]
    deviations: list[DeviationEntry]
    tests: list[TestEntry]
    signatures: list[SignatureEntry]


class EventEntry(TypedDict):
    number: int
    at: str
    name: str
    action: str
    subject: str
    before: dict[str, Any]
    after: dict[str, Any]
    hash: str


def progress_of(plan: Plan) -> Progress:
    locks = PointLock.objects.filter(conditions__plans=plan).distinct().order_by("pk")
    return {
        "state": plan.state,
        "digest": plan.digest,
        "reason": plan.reason,
        "replaced_by": plan.replaced_by.number if plan.replaced_by else None,
        "coordinator_notified_at": optional_stamp(plan.coordinator_notified_at),
        "periods": [
            {"condition": pk, "starts": stamp(starts), "ends": optional_stamp(ends)}
            for pk, starts, ends in plan.conditions.values_list("pk", "starts", "ends")
        ],
        "locks": [{"id": lock.pk, "points": lock.points, "position": lock.position} for lock in locks],
        "groups": [_group(row) for row in plan.groups.select_related("switched_by")],
        "deviations": [
            _deviation(deviation)
            for deviation in Deviation.objects.filter(Q(plan=plan) | Q(note_on=plan)).select_related(
                "cause_plan", "noted_by"
            )
        ],
        "tests": [_test(test) for test in plan.route_tests.select_related("tested_by")],
        "signatures": [
            _signature(signature, plan)
            for signature in plan.signatures.select_related("version").defer("version__content")
        ],
    }


def events_of(plan: Plan) -> list[EventEntry]:
    return [event_entry(event) for event in plan.events.all()]


def event_entry(event: Event) -> EventEntry:
    return {
        "number": event.number,
        "at": stamp(event.at),
        "name": event.name,
        "action": event.action,
        "subject": event.subject,
        "before": event.before,
        "after": event.after,
        "hash": event.hash,
    }


def compute_digest(plan: Plan) -> str:
    """Of what a signer is shown: the version, and all that was found, set, noted and read on it.

    Signatures and states are not in it, so planner and validator sign the same digest.
    """
    groups = plan.groups.exclude(found="").values_list("relay_group", "found", "target", "switched_at")
    deviations = plan.deviations.values_list(
        "pk", "relay_group", "recorded", "found", "note", "cause", "resolution"
    )
    tests = plan.route_tests.values_list("route", "method", "train", "readings", "void")
    periods = plan.conditions.values_list("pk", "starts", "ends")
    return ledger.digest_of(
        [
            plan.version.digest,
            [(pk, stamp(starts), optional_stamp(ends)) for pk, starts, ends in periods],
            [(group, found, target, at is not None) for group, found, target, at in groups],
            list(deviations),
            list(tests),
        ]
    )


def refresh_digest(plan: Plan) -> None:
    plan.digest = compute_digest(plan)
    plan.save(update_fields=["digest"])


def issue_edition(plan: Plan) -> None:
    """Freeze the plan as it stands. Its PDF is made afterwards, so nothing waits for a rendering."""
    last = plan.events.values_list("at", flat=True).last()
    assert last is not None
    edition = Edition.objects.create(
        plan=plan,
        number=plan.editions.count() + 1,
        version=plan.version,
        progress=progress_of(plan),
        events=events_of(plan),
        issued_at=last,
    )
    edition_issued.send(Edition, edition=edition)


def person(user: User) -> Person:
    return {"name": user.name, "initials": user.initials, "company": user.company, "phone": user.phone}


def _group(row: PlanGroup) -> GroupProgress:
    return {
        "relay_group": row.relay_group,
        "before": row.before,
        "found": row.found,
        "after": row.after.value,
        "switched_at": optional_stamp(row.switched_at),
        "switched_by": row.switched_by.initials if row.switched_by else "",
    }


def _deviation(deviation: Deviation) -> DeviationEntry:
    return {
        "id": deviation.pk,
        "relay_group": deviation.relay_group,
        "message": deviation.message,
        "recorded": deviation.recorded,
        "found": deviation.found,
        "is_open": deviation.is_open,
        "cause_plan": deviation.cause_plan.number if deviation.cause_plan else "",
        "cause": deviation.cause,
        "resolution": deviation.resolution,
        "note": deviation.note,
        "noted_at": optional_stamp(deviation.noted_at),
        "noted_by": deviation.noted_by.initials if deviation.noted_by else "",
        "corrected": deviation.withdrawn_at is not None,
    }


def _test(test: RouteTest) -> TestEntry:
    return {
        "route": test.route,
        "method": test.method,
        "train": test.train,
        "readings": test.readings,
        "outcome": test.outcome,
        "void": test.void,
        "at": stamp(test.tested_at),
        "by": person(test.tested_by),
    }


def _signature(signature: Signature, plan: Plan) -> SignatureEntry:
    return {
        "kind": signature.kind,
        "relay_house": signature.relay_house,
        "version": signature.version.number,
        "digest": signature.digest,
        "name": signature.name,
        "initials": signature.initials,
        "company": signature.company,
        "phone": signature.phone,
        "at": stamp(signature.signed_at),
        "void": not signature.stands_on(plan),
    }
