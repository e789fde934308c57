"""Enrolling and removing passkeys. Each is an event that holds the public key."""

import hashlib
from typing import Any

import webauthn
from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from webauthn.helpers import bytes_to_base64url
from webauthn.helpers.structs import (
    AuthenticatorSelectionCriteria,
    ResidentKeyRequirement,
    UserVerificationRequirement,
)

from laplan.accounts import assertions, confirming, policy, proofs, services, sessions
from laplan.accounts.models import Passkey, Proof, User
from laplan.errors import Conflict, Forbidden, Invalid

ADDED, REMOVED = "passkey_added", "passkey_removed"


def begin_enrolment(*, user: User, password: str) -> str:
    """The secret with which one passkey can be enrolled."""
    assertions.require_passkeys()
    confirming.confirm_owner(user=user, password=password)
    return proofs.begin(user=user, kind=proofs.ENROLMENT)[1]


def enrolment_options(*, user: User, enrolment: str) -> str:
    """As JSON, for `navigator.credentials.create`. The key must ask for a PIN or a fingerprint."""
    options = webauthn.generate_registration_options(
        rp_id=policy.site(),
        rp_name="Laplan",
        user_id=hashlib.sha256(user.username.encode()).digest(),
        user_name=user.username,
        user_display_name=user.name,
        challenge=proofs.challenge_of(_begun(user, enrolment).statement),
        exclude_credentials=assertions.descriptors(user),
        authenticator_selection=AuthenticatorSelectionCriteria(
            resident_key=ResidentKeyRequirement.REQUIRED,
            user_verification=UserVerificationRequirement.REQUIRED,
        ),
    )
    return webauthn.options_to_json(options)


@transaction.atomic
def enrol(*, user: User, enrolment: str, name: str, credential: str) -> Passkey:
    assertions.require_passkeys()
    _lock(user)
    begun = _begun(user, enrolment)
    try:
        made = webauthn.verify_registration_response(
            credential=credential[: assertions.LONGEST_ANSWER],
            expected_challenge=proofs.challenge_of(begun.statement),
            expected_rp_id=policy.site(),
            expected_origin=policy.origin(),
            require_user_verification=True,
        )
    except assertions.NOT_VALID:
        raise Invalid("wrong_passkey", _("The passkey’s answer could not be verified. Try again.")) from None
    passkey = Passkey(
        user=user,
        name=name.strip(),
        credential_id=bytes_to_base64url(made.credential_id),
        public_key=bytes_to_base64url(made.credential_public_key),
        site=policy.site(),
        sign_count=made.sign_count,
    )
    try:
        services.store(passkey)
    except IntegrityError:
        raise Conflict("passkey_taken", _("This passkey has been added already.")) from None
    # Also any other enrolment, which a password alone may have begun before there was a passkey.
    Proof.objects.filter(user=user).delete()
    services.announce(user, ADDED, user, None, describe(passkey))
    return passkey


def remove_own(*, user: User, passkey_id: int, password: str, keep_session: str | None = None) -> None:
    confirming.confirm_owner(user=user, password=password)
    with transaction.atomic():
        _lock(user)
        if policy.passkey_required() and not policy.usable_passkeys().filter(user=user).exclude(
            pk=passkey_id
        ):
            raise Conflict(
                "last_passkey", _("You need a passkey here. Add another before you remove this one.")
            )
        _remove(user, user, passkey_id, keep_session)


@transaction.atomic
def remove_lost(*, actor: User | None, user: User, passkey_id: int) -> None:
    services.require_administrator(actor)
    if actor == user:
        raise Forbidden("own_passkey", _("Remove your own passkeys under My account."))
    _lock(user)
    _remove(actor, user, passkey_id, None)


def describe(passkey: Passkey) -> dict[str, Any]:
    return {
        "passkey": passkey.credential_id,
        "name": passkey.name,
        "public_key": passkey.public_key,
        "site": passkey.site,
    }


def _remove(actor: User | None, user: User, passkey_id: int, keep_session: str | None) -> None:
    """A lost key is often a lost device, which is logged in."""
    passkey = user.passkeys.filter(pk=passkey_id).first()
    if passkey is None:
        raise Conflict("unknown_passkey", _("This passkey has been removed already."))
    before = describe(passkey)
    user.api_tokens.filter(passkey=passkey, revoked_at=None).update(revoked_at=timezone.now())
    Proof.objects.filter(user=user).delete()
    passkey.delete()
    sessions.end_sessions(user, but=keep_session)
    services.announce(actor, REMOVED, user, before, {})


def _begun(user: User, enrolment: str) -> Proof:
    begun = proofs.unanswered(enrolment)
    if begun.user != user or begun.statement["kind"] != proofs.ENROLMENT:
        raise proofs.for_another_purpose()
    return begun


def _lock(user: User) -> None:
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
