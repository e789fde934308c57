"""Talking to the OpenID Connect provider: the code flow with PKCE, state and nonce.

Nothing is kept between calls, so a provider that is down is noticed before the browser is sent to it.
"""

import logging
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypedDict

import requests
from authlib.common.errors import AuthlibBaseError
from django.conf import settings
from django.urls import reverse
from django.utils.translation import gettext as _
from joserfc.errors import JoseError

from laplan.accounts import callers, policy
from laplan.errors import Forbidden, ServiceError

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 5
CLOCK_SKEW_SECONDS = 60
ROUNDING_SECONDS = 2
ALGORITHMS = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"]
ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")
NOT_VALID = (AuthlibBaseError, JoseError, ValueError, TypeError, LookupError, AttributeError)


class Unreachable(ServiceError):
    status = 503

    def __init__(self) -> None:
        message = _("%(provider)s does not answer as it should. Try again, or use a password or a passkey.")
        super().__init__("provider_down", message % {"provider": policy.provider_name()})


class Visit(TypedDict):
    """What the browser's session holds while it is at the provider."""

    state: str
    nonce: str
    code_verifier: str
    began: float
    afresh: bool


def begin(*, afresh: bool = False, ask: bool = False, nonce: str = "") -> tuple[str, Visit]:
    """Where to send the browser. With `ask` the provider is to ask who it is. `afresh` also checks that."""
    asked = {"prompt": "login" if ask or afresh else "", "max_age": "0" if afresh else "", "nonce": nonce}
    made = _client().create_authorization_url(_return_address(), **{k: v for k, v in asked.items() if v})
    return made["url"], Visit(
        state=made["state"],
        nonce=made["nonce"],
        code_verifier=made["code_verifier"],
        began=time.time(),
        afresh=afresh,
    )


def finish(visit: Visit, code: str) -> dict[str, Any]:
    """The claims of a verified ID token."""
    if not code:
        raise refused("no code", _("%(provider)s did not confirm who you are."))
    client = _client()
    expected = {
        "iss": {"essential": True, "value": settings.OIDC_ISSUER},
        "aud": {"essential": True, "value": settings.OIDC_CLIENT_ID},
    }
    try:
        with _reaching():
            token = client.fetch_access_token(
                _return_address(), code=code, code_verifier=visit["code_verifier"]
            )
            claims = dict(client.parse_id_token(token, visit["nonce"], expected, leeway=CLOCK_SKEW_SECONDS))
        if not (0 < len(claims["sub"]) <= 255 and claims["sub"].isprintable()):
            raise ValueError
    except NOT_VALID as error:
        raise refused(_cause(error), _("The answer from %(provider)s could not be verified.")) from None
    if visit["afresh"] and not _is_fresh(claims, time.time() - visit["began"]):
        raise refused("old or missing auth_time", _("%(provider)s did not ask you to log in afresh."))
    return claims


def refused(cause: str, message: str) -> Forbidden:
    logger.warning("Failed single sign-on from %s: %s", callers.address(), cause)
    return Forbidden("sso_refused", message % {"provider": policy.provider_name()})


def _is_fresh(claims: Mapping[str, Any], away_seconds: float) -> bool:
    """Both times are by the provider's clock, so a difference from ours does not count."""
    authenticated = claims.get("auth_time")
    if not isinstance(authenticated, int | float):
        return False
    return -ROUNDING_SECONDS <= claims["iat"] - authenticated <= away_seconds + ROUNDING_SECONDS


def _client() -> Any:
    from authlib.integrations.django_client import OAuth  # Large, and most installations have no provider.

    client = OAuth().register(
        "provider",
        client_id=settings.OIDC_CLIENT_ID,
        client_secret=settings.OIDC_CLIENT_SECRET or None,
        server_metadata_url=f"{settings.OIDC_ISSUER.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": " ".join(dict.fromkeys(["openid", *settings.OIDC_SCOPES.split()])),
            "code_challenge_method": "S256",
            "default_timeout": TIMEOUT_SECONDS,
        },
    )
    try:
        with _reaching():
            told = client.load_server_metadata()
        is_sound = told["issuer"] == settings.OIDC_ISSUER and all(policy.is_safe(told[e]) for e in ENDPOINTS)
    except NOT_VALID:
        is_sound = False
    if not is_sound:
        logger.warning(
            "The provider's configuration must name LAPLAN_OIDC_ISSUER exactly, and https endpoints"
        )
        raise Unreachable
    told["id_token_signing_alg_values_supported"] = ALGORITHMS  # A provider may also list "none".
    return client


@contextmanager
def _reaching() -> Iterator[None]:
    try:
        yield
    except requests.RequestException as error:
        logger.warning("The single sign-on provider cannot be reached: %s", type(error).__name__)
        raise Unreachable from None


def _cause(error: Exception) -> str:
    """Never the error's text, in which a provider may quote the code or the secret."""
    named = getattr(error, "claim", None) or getattr(error, "error", "")
    return f"{type(error).__name__} {named if str(named).replace('_', '').isalpha() else ''}".strip()[:80]


def _return_address() -> str:
    return settings.BASE_URL + reverse("accounts:sso_return")
