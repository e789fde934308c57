"""API tokens: named, expiring, revocable, and stored only as a hash."""

import hashlib
import secrets
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts import policy, services
from laplan.accounts.models import ApiToken, Passkey, User
from laplan.errors import Forbidden, Invalid

DEFAULT_DAYS = 30
MOST_DAYS = 365


@transaction.atomic
def issue_token(
    *, user: User, name: str = "API", days: int = DEFAULT_DAYS, passkey: Passkey | None = None
) -> tuple[ApiToken, str]:
    """The token and its secret, which cannot be had again. The caller has checked the password or passkey."""
    if not user.is_active:
        raise Forbidden("inactive", _("Activate the account first."))
    if passkey is None and policy.passkey_required():
        message = _("A token takes a passkey here. Make it under My account, in the browser.")
        raise Forbidden("passkey_required", message)
    if not 1 <= days <= MOST_DAYS:
        raise Invalid("days", _("A token lasts from 1 to %(most)d days.") % {"most": MOST_DAYS}, field="days")
    secret = secrets.token_hex(32)
    token = ApiToken(
        user=user, name=name.strip(), digest=_digest(secret), expires_at=timezone.now() + timedelta(days=days)
    )
    token.passkey = passkey
    services.store(token)
    services.announce(user, "token_issued", user, None, _describe(token))
    return token, secret


def live_token(secret: str) -> ApiToken | None:
    return _live().select_related("user").filter(digest=_digest(secret)).first() if secret else None


def user_for_token(secret: str) -> User | None:
    token = live_token(secret)
    return token.user if token else None


def tokens_of(user: User) -> QuerySet[ApiToken]:
    """Those that still work, newest first."""
    return _live().filter(user=user).order_by("-pk")


@transaction.atomic
def revoke_token(*, user: User, token_id: int) -> None:
    token = user.api_tokens.select_for_update().filter(pk=token_id).first()
    if token is None:
        raise Invalid("unknown_token", _("You have no such token."))
    if token.revoked_at is None:
        token.revoked_at = timezone.now()
        token.save(update_fields=["revoked_at"])
        services.announce(user, "token_revoked", user, _describe(token), {})


def _live() -> QuerySet[ApiToken]:
    live = ApiToken.objects.filter(revoked_at=None, expires_at__gt=timezone.now(), user__is_active=True)
    return live.filter(passkey__site=policy.site()) if policy.passkey_required() else live


def _digest(secret: str) -> str:
    """256 random bits cannot be guessed, so a quick hash will do."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _describe(token: ApiToken) -> dict[str, object]:
    return {"token": token.pk, "name": token.name, "expires_at": token.expires_at.isoformat()}
