"""Which ways of logging in and signing the owner has switched on, and which of them a person has."""

import ipaddress
from dataclasses import dataclass
from datetime import date, datetime, time
from urllib.parse import urlsplit

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from laplan.accounts.models import Passkey, User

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


@dataclass(frozen=True)
class Ways:
    password: bool
    passkey: bool


def ways_to_confirm(user: User, *, signing: bool) -> Ways:
    """For a signature, or else for a change to one's own account."""
    passkey = usable_passkeys().filter(user=user).exists()
    only_passkey = only_passkeys_sign() if signing else passkey and passkey_required()
    return Ways(password=not only_passkey, passkey=passkey)


def setting_problems() -> list[str]:
    return _passkey_problems()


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
