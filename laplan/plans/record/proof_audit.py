"""Verify each passkey signature again, against the public key in the event that enrolled the key.

Of a signature by single sign-on, only what it was bound to can be checked.
"""

from collections.abc import Iterator
from typing import Any

from django.db.models import Min, Q
from django.utils.translation import gettext as _

from laplan.accounts import assertions, identities, passkeys, policy, proofs
from laplan.accounts.models import Identity, Passkey
from laplan.plans.models import Event, Signature

APPROVED = "revision_approved"
Keys = dict[tuple[str, str], dict[str, Any]]
"""What the events have enrolled so far, by username and credential id."""


def faults() -> Iterator[str]:
    keys: Keys = {}
    used: set[tuple[str, str]] = set()
    demanded_from = _first_that_needs_a_passkey()
    telling = Q(action__in=(passkeys.ADDED, passkeys.REMOVED)) | Q(after__has_key="proof")
    if demanded_from:
        telling |= Q(number__gte=demanded_from) & (Q(after__has_key="signed") | Q(action=APPROVED))
    for event in Event.objects.filter(telling).iterator(chunk_size=500):
        if event.action == passkeys.ADDED:
            keys[event.subject, event.after.get("passkey")] = event.after
        elif event.action == passkeys.REMOVED:
            keys.pop((event.subject, event.before.get("passkey")), None)
        elif "proof" in event.after and not _holds(event, keys, used):
            yield _("The proof of the signature in event %(number)s does not hold.") % {
                "number": event.number
            }
        elif (
            demanded_from and event.number >= demanded_from and "passkey" not in event.after.get("proof", ())
        ):
            yield _("The signature in event %(number)s was made without a passkey.") % {
                "number": event.number
            }
    yield from _stored_keys(keys)
    yield from _stored_identities()


def _first_that_needs_a_passkey() -> int | None:
    """By number, so that a later event cannot get past by claiming an earlier time."""
    start = policy.only_passkeys_sign_from()
    return Event.objects.filter(at__gte=start).aggregate(first=Min("number"))["first"] if start else None


def _holds(event: Event, keys: Keys, used: set[tuple[str, str]]) -> bool:
    try:
        proof, signed = event.after["proof"], _signed_in(event)
        statement = proof["statement"]
        if not (signed and signed["signer"] == event.username and proofs.covers(statement, **signed)):
            return False
        if (use := (statement["nonce"], signed["digest"])) in used:
            return False
        used.add(use)
        if "passkey" not in proof:
            return proof["nonce"] == proofs.challenge_of(statement).hex()
        key = keys[event.username, proof["passkey"]]
        assertions.verify(statement, proof, key["public_key"], key["site"])
    except assertions.NOT_VALID:
        return False
    return True


def _signed_in(event: Event) -> dict[str, str] | None:
    """A revision and a La from paper are signed on the digest of what was shown before they were stored."""
    if event.action == APPROVED:
        shown = event.after["shown"]
        return {"signer": event.username, "kind": proofs.REVISION, "digest": shown, "relay_house": ""}
    rows = Signature.objects.filter(pk=event.after["signature"], plan=event.plan_id)
    if (signature := rows.select_related("signer").first()) is None:
        return None
    return {
        "signer": signature.signer.username,
        "kind": signature.kind,
        "digest": event.after["shown"] if signature.kind == "entry" else signature.digest,
        "relay_house": signature.relay_house,
    }


def _stored_keys(told: Keys) -> Iterator[str]:
    rows = Passkey.objects.select_related("user")
    stored = {(each.user.username, each.credential_id): passkeys.describe(each) for each in rows}
    for username in sorted(
        {key[0] for key in told.keys() | stored.keys() if told.get(key) != stored.get(key)}
    ):
        yield _("The passkeys of %(name)s are not what the events say.") % {"name": username}


def _stored_identities() -> Iterator[str]:
    told = set()
    for event in Event.objects.filter(action__in=(identities.TIED, identities.UNTIED)):
        told.discard((event.subject, event.before.get("issuer"), event.before.get("subject")))
        if event.after:
            told.add((event.subject, event.after.get("issuer"), event.after.get("subject")))
    stored = set(Identity.objects.values_list("user__username", "issuer", "subject"))
    for username in sorted({each[0] for each in told ^ stored}):
        yield _("The single sign-on of %(name)s is not what the events say.") % {"name": username}
