"""A proof that the provider answers: the person authenticates afresh, with the challenge as the nonce."""

from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _

from laplan.accounts import identities, policy, proofs, provider
from laplan.accounts.models import User
from laplan.errors import Invalid, ServiceError


def ask(
    *, user: User, kind: str, digests: Iterable[str] = (), relay_house: str = ""
) -> tuple[str, str, provider.Visit]:
    """The proof's secret, where to send the browser, and what its session is to hold."""
    if not policy.usable_identities().filter(user=user).exists():
        raise Invalid("not_tied", _("This connection has been removed already."))
    proof, secret = proofs.begin(user=user, kind=kind, digests=digests, relay_house=relay_house)
    return secret, *provider.begin(afresh=True, nonce=proofs.challenge_of(proof.statement).hex())


def answer(*, proof: str, visit: provider.Visit, code: str) -> None:
    """A refusal is kept with the proof, so that the form which it was meant for can show it."""
    begun = proofs.unanswered(proof)
    try:
        claims = provider.finish(visit, code)
        user = identities.person_for(claims)
        if user is None or user != begun.user:
            raise provider.refused("another person", _("Someone else logged in at %(provider)s."))
    except ServiceError as refusal:
        return proofs.refuse(begun, refusal.message)
    evidence: dict[str, Any] = {"issuer": claims["iss"], "nonce": claims["nonce"]}
    return proofs.settle(begun, user, evidence | {"auth_time": int(claims["auth_time"])})
