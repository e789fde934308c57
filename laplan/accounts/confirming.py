"""Showing again who one is, for a signature or a change to one's account: by password, or by a proof."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from laplan.accounts import policy, proofs
from laplan.accounts.models import Passkey, Proof, User
from laplan.accounts.passwords import confirm_password
from laplan.errors import Forbidden


class _Signer(NamedTuple):
    user_id: int
    password: str
    proof: Proof | None


_signer: ContextVar[_Signer | None] = ContextVar("signer", default=None)


@contextmanager
def signing_as(user: User, password: str) -> Iterator[None]:
    """Check the password, or use up the proof given in its place. Enter it outside the transaction.

    Within, the same is not checked again, so one password or one touch signs several plans.
    """
    outer = _signer.get()
    if outer and (outer.user_id, outer.password) == (user.pk, password):
        yield
        return
    token = _signer.set(_Signer(user.pk, password, _check(user, password)))
    try:
        yield
    finally:
        _signer.reset(token)


def proof_of_signature(user: User, kind: str, digest: str, relay_house: str = "") -> dict[str, Any]:
    """What the signature's event is to say: nothing for a password. Refuses a proof of anything else."""
    signer = _signer.get()
    proof = signer.proof if signer else None
    if _passkey_of(proof) is None and policy.only_passkeys_sign():
        raise Forbidden("passkey_required", _("Only a passkey can sign here. Add one under My account."))
    if proof is None:
        return {}
    signed = {"signer": user.username, "kind": kind, "digest": digest, "relay_house": relay_house}
    if not proofs.covers(proof.statement, **signed):
        raise proofs.for_another_purpose()
    return {"proof": {"statement": proof.statement, **(proof.evidence or {})}}


def confirm_owner(*, user: User, password: str) -> Passkey | None:
    """For a change to one's own account. Gives the passkey, if one was used."""
    proof = _check(user, password)
    if proof and proof.statement["kind"] != proofs.ACCOUNT:
        raise proofs.for_another_purpose()
    passkey = _passkey_of(proof)
    if passkey is None and policy.passkey_required() and policy.usable_passkeys().filter(user=user).exists():
        raise Forbidden("passkey_required", _("Confirm this with your passkey."))
    return passkey


def _check(user: User, password: str) -> Proof | None:
    if (policy.passkeys_on() or policy.sso_on()) and proofs.SECRET.fullmatch(password):
        return proofs.take(password, user)
    confirm_password(user=user, password=password)
    return None


def _passkey_of(proof: Proof | None) -> Passkey | None:
    """It may have been removed since it was touched."""
    if not (proof and proof.evidence and "passkey" in proof.evidence):
        return None
    passkey = policy.usable_passkeys().filter(credential_id=proof.evidence["passkey"]).first()
    if passkey is None:
        raise proofs.dead()
    return passkey
