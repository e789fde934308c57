"""Which ways of logging in and signing the owner has switched on, and which of them a person has."""

import ipaddress
from dataclasses import dataclass
from datetime import date, datetime, time
from urllib.parse import urlsplit

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from laplan.accounts.models import Identity, Passkey, Role, User

MODES = OFF, OPTIONAL, REQUIRED = "off", "optional", "required"


def passkeys_on() -> bool:
    return settings.PASSKEYS != OFF


def passkey_required() -> bool:
    return settings.PASSKEYS == REQUIRED


def only_passkeys_sign_from() -> datetime | None:
    day = settings.PASSKEY_SIGNATURES_FROM
    return timezone.make_aware(datetime.combine(date.fromisoformat(day), time())) if day else None


def only_passkeys_sign() -> bool:
    start = only_passkeys_sign_from()
    return start is not None and start <= timezone.now()


def site() -> str:
    """WebAuthn's relying party. A passkey works only under the host name that it was made for."""
    return (urlsplit(settings.BASE_URL).hostname or "").encode("idna").decode()


def origin() -> str:
    """As a browser writes it."""
    url = urlsplit(settings.BASE_URL)
    is_usual = url.port in (None, {"http": 80, "https": 443}.get(url.scheme))
    return f"{url.scheme}://{site()}" + ("" if is_usual else f":{url.port}")


def usable_passkeys() -> QuerySet[Passkey]:
    return Passkey.objects.filter(site=site()).order_by("pk") if passkeys_on() else Passkey.objects.none()


def sso_on() -> bool:
    return bool(settings.OIDC_ISSUER)


def provider_name() -> str:
    """Empty if single sign-on is off."""
    return (settings.OIDC_NAME or urlsplit(settings.OIDC_ISSUER).hostname or "") if sso_on() else ""


def usable_identities() -> QuerySet[Identity]:
    return Identity.objects.filter(issuer=settings.OIDC_ISSUER) if sso_on() else Identity.objects.none()


def only_by_provider(user: User) -> bool:
    """Such a person gets no way in that would go on working once the provider has shut them out."""
    return not user.has_usable_password() and usable_identities().filter(user=user).exists()


def role_meanings() -> list[tuple[str, str]]:
    """Each value of the claim with a role that it gives. The setting is `role=value;role=value`."""
    pairs = [each.partition("=") for each in settings.OIDC_ROLES.split(";") if each.strip()]
    return [(value.strip(), role.strip()) for role, _is, value in pairs] or [(r, r) for r in Role.values]


def is_safe(address: str) -> bool:
    url = urlsplit(address)
    on_loopback = url.scheme == "http" and url.hostname in ("localhost", "127.0.0.1", "::1")
    return on_loopback or (url.scheme == "https" and bool(url.hostname))


@dataclass(frozen=True)
class Ways:
    password: bool
    passkey: bool
    provider: str
    """Its name, if the person can authenticate afresh there."""


def ways_to_confirm(user: User, *, signing: bool) -> Ways:
    """For a signature, or else for a change to one's own account."""
    passkey = usable_passkeys().filter(user=user).exists()
    only_passkey = only_passkeys_sign() if signing else passkey and passkey_required()
    tied = usable_identities().filter(user=user).exists()
    return Ways(
        password=not only_passkey and (user.has_usable_password() or not tied),
        passkey=passkey,
        provider=provider_name() if tied and not only_passkey else "",
    )


def setting_problems() -> list[str]:
    return _passkey_problems() + (_sso_problems() if sso_on() else [])


def _sso_problems() -> list[str]:
    is_sound = {
        "LAPLAN_OIDC_ISSUER must be an https address.": is_safe(settings.OIDC_ISSUER),
        "LAPLAN_OIDC_ISSUER needs LAPLAN_OIDC_CLIENT_ID.": settings.OIDC_CLIENT_ID,
        "LAPLAN_OIDC_ROLES needs LAPLAN_OIDC_ROLES_CLAIM.": settings.OIDC_ROLES_CLAIM
        or not settings.OIDC_ROLES,
        f"LAPLAN_OIDC_ROLES must be role=value;role=value, with roles among {', '.join(Role.values)}.": all(
            value and role in Role.values for value, role in role_meanings()
        ),
        "LAPLAN_OIDC_SESSION_HOURS must be above 0.": settings.OIDC_SESSION_HOURS > 0,
    }
    return [problem for problem, sound in is_sound.items() if not sound]


def _passkey_problems() -> list[str]:
    if settings.PASSKEYS not in MODES:
        return [f"LAPLAN_PASSKEYS must be one of {', '.join(MODES)}."]
    try:
        if only_passkeys_sign_from() and not passkeys_on():
            return ["LAPLAN_PASSKEY_SIGNATURES_FROM needs LAPLAN_PASSKEYS, or nobody could sign."]
    except ValueError:
        return ["LAPLAN_PASSKEY_SIGNATURES_FROM must be a date, such as 2027-03-01."]
    is_secure = origin().startswith("https:") or site().rpartition(".")[2] == "localhost"
    if passkeys_on() and (_is_address(site()) or not is_secure):
        return ["Passkeys need a LAPLAN_URL with https and a host name, or with localhost."]
    return []


def _is_address(host: str) -> bool:
    try:
        ipaddress.ip_address(host)
    except ValueError:
        return False
    return True
