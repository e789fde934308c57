"""Check that the record is whole: the chain, and all that its events vouch for."""

from collections.abc import Iterable, Iterator

from django.utils.translation import gettext as _

from laplan.hkt.model import Position
from laplan.plans.models import Event, PlanVersion, Signature
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.record import event_names, ledger, proof_audit
from laplan.transactions import snapshot


def faults() -> list[str]:
    """Empty if all is well. It reads one moment, and no writer waits for it."""
    with snapshot():
        return [*_chain(), *_positions(), *_vouched_for(), *proof_audit.faults()]


def missing_hashes(saved: Iterable[str]) -> Iterator[str]:
    """Whoever owns the database can write a new chain, but not one that holds a hash of the old."""
    for each in saved:
        if not Event.objects.filter(hash=each.strip().lower()).exists():
            message = _("No event has the saved hash %(hash)s. The record has been cut short or rewritten.")
            yield message % {"hash": each}


def _chain() -> Iterator[str]:
    number, previous = 0, ledger.FIRST_HASH
    for event in Event.objects.iterator(chunk_size=2000):
        skips = event.number != number + 1 and event.action != event_names.RESTORED
        if skips or event.previous != previous:
            yield _("The chain is broken just before event %(number)s.") % {"number": event.number}
        if event.hash != ledger.hash_of(event):
            yield _("Event %(number)s has been changed.") % {"number": event.number}
        number, previous = event.number, event.hash


def _positions() -> Iterator[str]:
    reports = Event.objects.filter(action=event_names.POSITION).values_list("subject", "after")
    replayed = {group: after.get("position") for group, after in reports.iterator(chunk_size=2000)}
    recorded = recorded_positions()
    for group in sorted(replayed.keys() | recorded.keys()):
        stands, told = recorded.get(group, Position.N_H), replayed.get(group, Position.N_H)
        if stands != told:
            message = _(
                "Relay group %(group)s is recorded in %(recorded)s, but the events leave it in %(replayed)s."
            )
            yield message % {"group": group, "recorded": stands, "replayed": told}


def _vouched_for() -> Iterator[str]:
    """Each version and signature has its digest in an event, and each such event has its row."""
    told: dict[str, int] = {}
    for number, after in Event.objects.filter(after__has_any_keys=["content", "signed"]).values_list(
        "number", "after"
    ):
        told[after.get("content") or after["signed"]] = number
    for plan, number, content in PlanVersion.objects.values_list(
        "plan__number", "number", "content"
    ).iterator(200):
        if told.pop(ledger.digest_of(content), None) is None:
            message = _("Version %(version)s of plan %(plan)s is not what its event says.")
            yield message % {"version": number, "plan": plan}
    for signature in Signature.objects.iterator(chunk_size=2000):
        if told.pop(ledger.signature_digest(signature), None) is None:
            yield _("A signature on plan %(plan)s is not what its event says.") % {
                "plan": signature.plan.number
            }
    for number in sorted(told.values()):
        yield _("The version or signature of event %(number)s is missing.") % {"number": number}
