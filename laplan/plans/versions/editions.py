"""What has been done on a plan, in the stored form that an edition freezes beside the version's content."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any, NotRequired, TypedDict

from django.db.models import Q
from django.utils import timezone

from laplan.accounts.models import User
from laplan.assurance.missing import Code
from laplan.plans.models import (
    Deviation,
    Edition,
    Event,
    Plan,
    PlanGroup,
    PointLock,
    RouteTest,
    Signature,
    State,
)
from laplan.plans.record import ledger, lost
from laplan.plans.record.ledger import optional_stamp, stamp
from laplan.plans.signals import edition_issued
from laplan.plans.versions.attachments import AttachmentEntry, attachments_of
from laplan.plans.versions.cautions import as_of
from laplan.plans.versions.content import RemarkEntry
from laplan.plans.versions.coordinator import Telling, coordinator_told
from laplan.plans.versions.standing import StandingEntry, standing_of
from laplan.plans.versions.statements import Attestation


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
    attested: NotRequired[Attestation | None]
    """None for a signature made with Laplan 0.1, which kept no words."""


class LockEntry(TypedDict):
    id: int
    points: str
    position: str


class PeriodEntry(TypedDict):
    condition: int
    starts: str
    ends: str | None


class Progress(TypedDict):
    """Editions of Laplan 0.1 lack the keys that are not required."""

    state: str
    digest: str
    reason: str
    replaced_by: str | None
    coordinator_notified_at: str | None
    """The time in `coordinator_told`. In an edition of Laplan 0.1 it is only the time of signing."""
    coordinator_told: NotRequired[Telling | None]
    periods: list[PeriodEntry]
    """As they now are. The content has them as they were planned."""
    locks: list[LockEntry]
    groups: list[GroupProgress]
    deviations: list[DeviationEntry]
    tests: list[TestEntry]
    signatures: list[SignatureEntry]
    warnings: NotRequired[list[RemarkEntry]]
    notes: NotRequired[list[RemarkEntry]]
    standing: NotRequired[list[StandingEntry]]
    attachments: NotRequired[list[AttachmentEntry]]
    replaces: NotRequired[list[str]]
    """The plans that it took over at its first switch. Until then, those that the content names."""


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
    told = coordinator_told(plan)
    signed = plan.events.filter(after__has_key="statement").values_list("after", flat=True)
    attested = {after["signature"]: attestation_in(after) for after in signed}
    progress: Progress = {
        "state": plan.state,
        "digest": plan.digest,
        "reason": plan.reason,
        "replaced_by": plan.replaced_by.number if plan.replaced_by else None,
        "coordinator_notified_at": told["at"] if told else None,
        "coordinator_told": told,
        "periods": [
            {"condition": pk, "starts": stamp(starts), "ends": optional_stamp(ends)}
            for pk, starts, ends in plan.periods()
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
            _signature(signature, plan, attested.get(signature.pk))
            for signature in plan.signatures.select_related("version").defer("version__content")
        ],
    }
    if attachments := attachments_of(plan):
        progress["attachments"] = attachments
    return progress


def progress_at(plan: Plan, moment: datetime) -> Progress:
    """With the warnings and notes of that moment."""
    progress, content = progress_of(plan), as_of(plan, moment)
    progress["warnings"], progress["notes"] = content["warnings"], content["notes"]
    progress["replaces"] = content["replaces"]
    return progress


def attestation_in(after: dict[str, Any]) -> Attestation | None:
    """From a signature's event."""
    if "statement" not in after:
        return None
    return {"statement": after["statement"], "warnings": after["warnings"], "notes": after["notes"]}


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
    """Of what a signer is shown: the version, its attachments, and all that was found, set, noted and read.

    Signatures and states are not in it, so planner and validator sign the same digest.
    A plan without attachments has no part for them, so its digest is the one that Laplan 0.1 gave it.
    """
    groups = plan.groups.exclude(found="").values_list("relay_group", "found", "target", "switched_at")
    deviations = plan.deviations.values_list(
        "pk", "relay_group", "recorded", "found", "note", "cause", "resolution"
    )
    tests = plan.route_tests.values_list("route", "method", "train", "readings", "void")
    periods = plan.periods()
    files = [(each["name"], each["sha256"]) for each in attachments_of(plan)]
    return ledger.digest_of(
        [
            plan.version.digest,
            [(pk, stamp(starts), optional_stamp(ends)) for pk, starts, ends in periods],
            [(group, found, target, at is not None) for group, found, target, at in groups],
            list(deviations),
            list(tests),
            *([files] if files else []),
        ]
    )


def refresh_digest(plan: Plan) -> None:
    plan.digest = compute_digest(plan)
    plan.save(update_fields=["digest"])


def issue_edition(plan: Plan) -> None:
    """Freeze the plan as it stands. Its PDF is made afterwards, so nothing waits for a rendering."""
    last = plan.events.values_list("at", flat=True).last()
    assert last is not None
    progress = progress_at(plan, last)
    progress["standing"] = standing_of(plan, last)
    edition = Edition.objects.create(
        plan=plan,
        number=lost.next_edition(plan),
        version=plan.version,
        progress=progress,
        events=events_of(plan),
        issued_at=last,
    )
    edition_issued.send(Edition, edition=edition)


@contextmanager
def reissued_if_readings_tell(plan: Plan) -> Iterator[None]:
    """An accepted plan gets an edition if readings change which La are secured, or what read too high."""
    if plan.state != State.ACCEPTED:
        yield
        return
    before = _verdicts(plan)
    yield
    if _verdicts(plan) != before:
        refresh_digest(plan)
        issue_edition(plan)


def _verdicts(plan: Plan) -> list[tuple[bool, list[list[str]]]]:
    return [
        (
            la["secured"],
            sorted(lack["names"] for lack in la["missing"] if lack["code"] == Code.READING_TOO_HIGH),
        )
        for la in standing_of(plan, timezone.now())
    ]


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


def _signature(signature: Signature, plan: Plan, attested: Attestation | None) -> SignatureEntry:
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
        "attested": attested,
    }
