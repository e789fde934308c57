"""A passkey's answer to a challenge: asking for it, taking it, and verifying it at any later time."""

import json
import logging
from collections.abc import Iterable, Mapping
from typing import Any

import webauthn
from django.utils import timezone
from django.utils.translation import gettext as _
from webauthn.helpers import base64url_to_bytes, bytes_to_base64url, parse_authentication_credential_json
from webauthn.helpers.exceptions import WebAuthnException
from webauthn.helpers.structs import PublicKeyCredentialDescriptor, UserVerificationRequirement

from laplan.accounts import callers, policy, proofs
from laplan.accounts.models import Passkey, User
from laplan.errors import Forbidden, Invalid

logger = logging.getLogger(__name__)

LONGEST_ANSWER = 20_000
NOT_VALID = (WebAuthnException, ValueError, TypeError, LookupError, AttributeError, RecursionError)
"""The library lets plain errors through for some malformed answers."""


def require_passkeys() -> None:
    if not policy.passkeys_on():
        raise Invalid("passkeys_off", _("Passkeys are not switched on in this installation."))


def ask(
    *, user: User | None, kind: str, digests: Iterable[str] = (), relay_house: str = ""
) -> dict[str, Any]:
    """A new proof's secret and statement, and the options for `navigator.credentials.get`."""
    require_passkeys()
    allowed = descriptors(user) if user else []
    if user and not allowed:
        raise Invalid("no_passkey", _("You have no passkey. Add one under My account."))
    proof, secret = proofs.begin(user=user, kind=kind, digests=digests, relay_house=relay_house)
    options = webauthn.generate_authentication_options(
        rp_id=policy.site(),
        challenge=proofs.challenge_of(proof.statement),
        allow_credentials=allowed,
        user_verification=UserVerificationRequirement.REQUIRED,
    )
    as_json = json.loads(webauthn.options_to_json(options))
    return {"proof": secret, "statement": proof.statement, "options": as_json}


def answer(*, proof: str, credential: str) -> None:
    """`credential` is the browser's answer, as JSON. After this, the proof's secret is good once."""
    require_passkeys()
    begun = proofs.unanswered(proof)
    try:
        evidence = _evidence(credential)
        keys = policy.usable_passkeys().filter(credential_id=evidence["passkey"], user__is_active=True)
        passkey = (keys.filter(user=begun.user) if begun.user else keys).first()
        if passkey is None:
            raise _refused(begun.user, _("This passkey is not yours in Laplan. It may have been removed."))
        count = verify(begun.statement, evidence, passkey.public_key, passkey.site, passkey.sign_count)
    except NOT_VALID:
        raise _refused(begun.user, _("The passkey’s answer could not be verified. Try again.")) from None
    keys.filter(sign_count__lte=count).update(sign_count=count, used_at=timezone.now())
    proofs.settle(begun, passkey.user, evidence)


def log_in(*, proof: str) -> User:
    """The person whose passkey answered a login's challenge."""
    require_passkeys()
    user = proofs.take(proof, None).user
    assert user
    if policy.only_by_provider(user):
        message = _("Log in with %(provider)s. Your passkey is for signing.")
        raise Forbidden("only_by_provider", message % {"provider": policy.provider_name()})
    return user


def verify(
    statement: Mapping[str, Any], evidence: Mapping[str, str], public_key: str, site: str, count: int = 0
) -> int:
    """The key's new count of uses. Raises one of `NOT_VALID` unless this key has signed the statement."""
    response = {
        "clientDataJSON": evidence["client_data"],
        "authenticatorData": evidence["authenticator_data"],
        "signature": evidence["signature"],
    }
    named = evidence["passkey"]
    return webauthn.verify_authentication_response(
        credential={"id": named, "rawId": named, "type": "public-key", "response": response},
        expected_challenge=proofs.challenge_of(statement),
        expected_rp_id=site,
        expected_origin=evidence["origin"],
        credential_public_key=base64url_to_bytes(public_key),
        credential_current_sign_count=count,
        require_user_verification=True,
    ).new_sign_count


def descriptors(user: User) -> list[PublicKeyCredentialDescriptor]:
    keys: Iterable[Passkey] = policy.usable_passkeys().filter(user=user)
    return [PublicKeyCredentialDescriptor(base64url_to_bytes(each.credential_id)) for each in keys]


def _evidence(credential: str) -> dict[str, str]:
    given = parse_authentication_credential_json(credential[:LONGEST_ANSWER])
    return {
        "passkey": bytes_to_base64url(given.raw_id),
        "origin": policy.origin(),
        "client_data": bytes_to_base64url(given.response.client_data_json),
        "authenticator_data": bytes_to_base64url(given.response.authenticator_data),
        "signature": bytes_to_base64url(given.response.signature),
    }


def _refused(user: User | None, message: str) -> Forbidden:
    logger.warning(
        "Failed passkey for %s from %s", user.username if user else "an unknown user", callers.address()
    )
    return Forbidden("wrong_passkey", message)
