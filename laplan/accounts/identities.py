"""Who the provider's people are in Laplan. They are tied by issuer and subject, and by nothing else."""

from collections.abc import Mapping
from typing import Any, TypedDict

from django.conf import settings
from django.db import IntegrityError, transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from laplan.accounts import policy, provider, services, sessions
from laplan.accounts.models import Identity, Proof, Role, User
from laplan.errors import Conflict, Forbidden, Invalid

TIED, UNTIED = "identity_tied", "identity_untied"
LONGEST_CLAIM = 255
Claims = Mapping[str, Any]


class Newcomer(TypedDict):
    """What the provider vouches for."""

    subject: str
    username: str
    name: str
    company: str
    email: str
    roles: list[str]


def person_for(claims: Claims) -> User | None:
    """With the roles that the provider now gives them. None if the subject is nobody's."""
    identity = policy.usable_identities().filter(subject=claims["sub"]).select_related("user").first()
    if identity is None:
        return None
    user = identity.user
    if not user.is_active:
        message = _("Your account in Laplan is deactivated. Ask an administrator.")
        raise provider.refused(f"{user.username} is deactivated", message)
    if settings.OIDC_ROLES_CLAIM and set(roles := _roles_in(claims)) != set(user.roles):
        services.set_roles(user=user, roles=roles)
    return user


def newcomer(claims: Claims) -> Newcomer:
    roles = _roles_in(claims) if settings.OIDC_ROLES_CLAIM else []
    email = text_in(claims, "email")
    new = Newcomer(
        subject=claims["sub"],
        username=services.normal_username(text_in(claims, "preferred_username") or email),
        name=text_in(claims, "name"),
        company=text_in(claims, "company") or settings.OIDC_COMPANY,
        email="" if claims.get("email_verified") in (False, "false") else email,
        roles=roles,
    )
    _require_new(new)
    if settings.OIDC_ROLES_CLAIM and not roles:
        raise provider.refused("no role", _("%(provider)s gives you no role in Laplan."))
    if not (new["username"] and new["name"] and new["company"]):
        raise _for_an_administrator(new, _("Your name, username or company was not given."))
    return new


@transaction.atomic
def admit(*, new: Newcomer, initials: str, phone: str) -> User:
    _require_new(new)
    vouched: dict[str, Any] = {name: value for name, value in new.items() if name != "subject"}
    try:
        user = services.create_user(actor=None, initials=initials, phone=phone, **vouched)
    except Invalid as error:
        raise (
            error if error.field in ("initials", "phone") else _for_an_administrator(new, error.message)
        ) from None
    _tie(None, user, new["subject"])
    return user


@transaction.atomic
def tie_own(*, user: User, claims: Claims) -> None:
    """The caller has confirmed the person in Laplan, and the provider has just authenticated them."""
    _tie(user, user, claims["sub"])


@transaction.atomic
def tie(*, actor: User | None, user: User, subject: str) -> None:
    services.require_administrator(actor)
    if actor == user:
        raise Forbidden("own_identity", _("Connect your own account under My account."))
    _tie(actor, user, subject)


@transaction.atomic
def untie(*, actor: User | None, user: User, identity_id: int) -> None:
    services.require_administrator(actor)
    identity = Identity.objects.select_for_update().filter(user=user, pk=identity_id).first()
    if identity is None:
        raise Conflict("not_tied", _("This connection has been removed already."))
    if actor == user and not user.has_usable_password():
        raise Conflict("only_login", _("This is your only way of logging in. Ask another administrator."))
    before = describe(identity)
    identity.delete()
    Proof.objects.filter(user=user).delete()
    sessions.end_sessions(user)
    services.announce(actor, UNTIED, user, before, {})


def describe(identity: Identity) -> dict[str, str]:
    return {"issuer": identity.issuer, "subject": identity.subject}


def _tie(actor: User | None, user: User, subject: str) -> None:
    identity = Identity(user=user, issuer=settings.OIDC_ISSUER, subject=subject)
    try:
        identity.save()
    except IntegrityError:
        message = _("This account, or that person at %(provider)s, is connected already.")
        raise Conflict("already_tied", message % {"provider": policy.provider_name()}) from None
    services.announce(actor, TIED, user, None, describe(identity))


def _require_new(new: Newcomer) -> None:
    """A second account would let a deactivated person in, and a planner validate their own plan."""
    same = Q(username=new["username"]) | (Q(email__iexact=new["email"]) if new["email"] else Q())
    if User.objects.filter(same).exists():
        why = _(
            "An account has your username or e-mail already. Log in to it and connect it under My account."
        )
        raise _for_an_administrator(new, why)


def _for_an_administrator(new: Newcomer, why: str) -> Forbidden:
    way_out = _("An administrator can connect you to an account by this subject: %(subject)s")
    return Forbidden("not_admitted", f"{why} {way_out % {'subject': new['subject']}}")


def text_in(claims: Claims, name: str) -> str:
    """A claim that no account could hold counts as not given."""
    value = claims.get(name)
    fits = isinstance(value, str) and len(value) <= LONGEST_CLAIM and value.isprintable()
    return str(value).strip() if fits else ""


def _roles_in(claims: Claims) -> list[str]:
    """A provider leaves out a claim that is empty, and points elsewhere for one that is too long."""
    name, given = settings.OIDC_ROLES_CLAIM, claims
    for part in [name] if name in claims else name.split("."):
        given = given.get(part, {}) if isinstance(given, Mapping) else given
    values: object = [given] if isinstance(given, str) else given or []
    if not isinstance(values, list) or name in (claims.get("_claim_names") or ()):
        raise provider.refused(f"{name} is not a list", _("The roles from %(provider)s cannot be read."))
    meanings = policy.role_meanings()
    return [role for role in Role.values if any((value, role) in meanings for value in values)]
