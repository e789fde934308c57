"""A proof takes the place of a password, once, for one stated purpose.

It is begun with a statement of who signs what, and the challenge is that statement's hash. Whoever began
it holds its secret, which is given as the password once the challenge has been answered.
"""

import hashlib
import json
import re
import secrets
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts.models import Proof, User
from laplan.errors import Forbidden, Invalid

LASTS = timedelta(minutes=10)
MOST_DIGESTS = 1000
LOGIN, ACCOUNT, ENROLMENT, REVISION = "login", "account", "enrolment", "revision"
"""The kinds of statement, beside the kinds of signature on a plan."""
UNSIGNED = (LOGIN, ACCOUNT, ENROLMENT)
SECRET = re.compile("proof:[0-9a-f]{64}")
DIGEST = re.compile("[0-9a-f]{64}")


def begin(
    *, user: User | None, kind: str, digests: Iterable[str] = (), relay_house: str = ""
) -> tuple[Proof, str]:
    """The proof and its secret. Only a login has no `user`."""
    signed = sorted(set(digests))
    if kind not in UNSIGNED and not signed:
        raise Invalid("invalid_request", _("Choose what to sign first."), field="digests")
    if len(signed) > MOST_DIGESTS or not all(map(DIGEST.fullmatch, signed)):
        raise Invalid("invalid_request", _("That is not a content digest."), field="digests")
    statement = {
        "signer": user.username if user else "",
        "kind": kind,
        "digests": signed,
        "relay_house": relay_house,
        "nonce": secrets.token_hex(16),
    }
    secret, now = f"proof:{secrets.token_hex(32)}", timezone.now()
    Proof.objects.filter(at__lte=now - LASTS).delete()
    return Proof.objects.create(digest=_digest(secret), user=user, statement=statement, at=now), secret


def challenge_of(statement: Mapping[str, Any]) -> bytes:
    return hashlib.sha256(json.dumps(statement, sort_keys=True, separators=(",", ":")).encode()).digest()


def covers(statement: Mapping[str, Any], *, signer: str, kind: str, digest: str, relay_house: str) -> bool:
    stated = (statement["signer"], statement["kind"], statement["relay_house"])
    return stated == (signer, kind, relay_house) and digest in statement["digests"]


def unanswered(secret: str) -> Proof:
    proof = _live().filter(digest=_digest(secret), evidence__isnull=True).first()
    if proof is None:
        raise dead()
    return proof


def settle(proof: Proof, user: User, evidence: Mapping[str, Any]) -> None:
    """Its challenge has been answered by `user`."""
    if not _live().filter(pk=proof.pk, evidence__isnull=True).update(user=user, evidence=evidence):
        raise dead()


def refuse(proof: Proof, message: str) -> None:
    Proof.objects.filter(pk=proof.pk).update(refusal=message)


def take(secret: str, user: User | None) -> Proof:
    """Use it up. Call it outside the transaction. With no `user` it must be a login's, and names one."""
    proof = _live().select_related("user").filter(digest=_digest(secret)).first()
    if proof is None or proof.statement["signer"] != (user.username if user else ""):
        raise dead()
    if not (use_up(proof) and proof.evidence and proof.user and proof.user.is_active):
        raise Forbidden("dead_proof", proof.refusal) if proof.refusal else dead()
    return proof


def use_up(proof: Proof) -> bool:
    """False if another request was first."""
    return Proof.objects.filter(pk=proof.pk).delete()[0] > 0


def dead() -> Forbidden:
    message = _("The confirmation has been used, has expired or was not completed. Confirm again.")
    return Forbidden("dead_proof", message)


def for_another_purpose() -> Forbidden:
    return Forbidden("wrong_proof", _("The confirmation was given for something else. Confirm again."))


def _live() -> QuerySet[Proof]:
    return Proof.objects.filter(at__gt=timezone.now() - LASTS)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
