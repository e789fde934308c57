"""The secret and the seal that a new installation needs."""

import secrets

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured

from laplan.documents import keys

SHORTEST_SECRET = 32


def secret_key() -> str:
    """The secret or "", where `settings.SECRET_KEY` raises."""
    try:
        return settings.SECRET_KEY
    except ImproperlyConfigured:
        return ""


def make_missing_keys(seal_name: str) -> list[str]:
    """Make what is not there, replace nothing, and return the files made."""
    made = []
    if not secret_key():
        path = settings.KEY_DIR / "secret_key"
        settings.SECRET_KEY = secrets.token_urlsafe(48)
        keys.write_private(path, settings.SECRET_KEY.encode())
        made.append(str(path))
    if not keys.seal_path().exists():
        keys.make_seal(seal_name)
        made.append(str(keys.seal_path()))
    return made


def key_problems() -> list[str]:
    problems = []
    if not secret_key():
        problems.append("The secret key is missing. Set LAPLAN_SECRET_KEY, or run `laplan make_keys`.")
    elif len(secret_key()) < SHORTEST_SECRET and not settings.DEMO:
        problems.append(f"The secret key must have at least {SHORTEST_SECRET} characters.")
    try:
        keys.load_seal()
    except keys.UnusableSeal as error:
        problems.append(str(error))
    return problems
