"""Check the editions against the chain, and the stored PDFs against their hashes and seals."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from django.utils.translation import gettext as _

from laplan.documents import certificates
from laplan.documents.models import Document
from laplan.documents.seal import inspect_seal
from laplan.documents.snapshot import reference
from laplan.plans.models import Edition, Event, Plan, Signature
from laplan.plans.record import lost
from laplan.plans.record.event_names import COORDINATOR_TOLD
from laplan.plans.record.ledger import stamp
from laplan.plans.versions.editions import EventEntry, SignatureEntry, attestation_in, event_entry
from laplan.transactions import snapshot

PLANS_AT_A_TIME = 200
SIGNED_FIELDS = ("kind", "relay_house", "digest", "name", "initials", "company", "phone")


def faults(*, seals: bool = False) -> list[str]:
    with snapshot():
        return [*_editions(), *_documents(seals)]


def _editions() -> Iterator[str]:
    lost_editions = lost.last_editions()
    last_event = Event.objects.values_list("number", flat=True).last() or 0
    plans = list(Plan.objects.order_by("pk").values_list("pk", "number"))
    for start in range(0, len(plans), PLANS_AT_A_TIME):
        numbers = dict(plans[start : start + PLANS_AT_A_TIME])
        editions, events, signatures = defaultdict(list), defaultdict(list), defaultdict(list)
        # Editions are read first: all that one holds was stored no later than itself.
        for edition in (
            Edition.objects.filter(plan__in=numbers).select_related("version").defer("version__content")
        ):
            editions[edition.plan_id].append(edition)
        for event in Event.objects.filter(plan__in=numbers):
            events[event.plan_id].append(event_entry(event))
        for signature in Signature.objects.filter(plan__in=numbers):
            signatures[signature.plan_id].append(signature)
        for pk, number in numbers.items():
            for edition in editions[pk]:
                if not _agrees(edition, events[pk], signatures[pk]):
                    message = _("Edition %(edition)s of plan %(plan)s is not what the chain says.")
                    yield message % {"edition": edition.number, "plan": number}
            chain = [event for event in events[pk] if event["number"] <= last_event]
            if _has_gap(editions[pk], chain, lost_editions.get(number, 0)):
                yield _("An edition of plan %(plan)s is missing.") % {"plan": number}


def _agrees(edition: Edition, chain: list[EventEntry], signatures: list[Signature]) -> bool:
    """It holds the plan's events up to its own time, and the version, state and signatures that they name."""
    events = chain[: len(edition.events)]
    if not events or edition.events != events or stamp(edition.issued_at) != events[-1]["at"]:
        return False
    told = {key: value for event in events for key, value in event["after"].items()}
    signed = {event["after"].get("signature"): attestation_in(event["after"]) for event in events}
    shown: list[SignatureEntry] = edition.progress.get("signatures", [])
    return (
        told.get("content") == edition.version.digest
        and told.get("state") == edition.progress.get("state")
        and [
            (*(entry.get(name) for name in SIGNED_FIELDS), entry.get("at"), entry.get("attested"))
            for entry in shown
        ]
        == [
            (*(getattr(each, name) for name in SIGNED_FIELDS), stamp(each.signed_at), signed[each.pk])
            for each in signatures
            if each.pk in signed
        ]
    )


def _has_gap(editions: list[Edition], chain: list[EventEntry], lost_until: int) -> bool:
    """Each signature, replacement, new period and telling issued one. Only a restore leaves numbers out."""
    numbers = [0, *(edition.number for edition in editions)]
    frozen = len(editions[-1].events) if editions else 0
    return any(new > max(old, lost_until) + 1 for old, new in pairwise(numbers)) or any(
        "signed" in event["after"] or event["action"] in ("replaced", "change_period", COORDINATOR_TOLD)
        for event in chain[frozen:]
    )


def _documents(seals: bool) -> Iterator[str]:
    known = certificates.fingerprints()
    rows = Document.objects.values_list("edition__plan__number", "edition__number", "sha256", "content")
    for plan, edition, sha256, content in rows.iterator(chunk_size=50):
        if hashlib.sha256(content).hexdigest() != sha256:
            message = _("The PDF of edition %(edition)s of plan %(plan)s has been changed.")
        elif seals and inspect_seal(bytes(content), also_known=known).reason != reference(plan, edition):
            message = _("The PDF of edition %(edition)s of plan %(plan)s does not bear its seal.")
        else:
            continue
        yield message % {"edition": edition, "plan": plan}
