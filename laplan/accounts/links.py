"""Links for choosing a password."""

from typing import Any

from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.urls import reverse

from laplan.accounts.models import User


class _LinkTokens(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        voided = user.links_voided_at.timestamp() if user.links_voided_at else ""
        return f"{super()._make_hash_value(user, timestamp)}{voided}"


_tokens = _LinkTokens()


def reset_path(user: User) -> str:
    """Where to choose a password. It stops working when used, at the next login, and after a day."""
    return reverse("accounts:reset_confirm", kwargs={"user_id": user.pk, "token": _tokens.make_token(user)})


def is_live(user: User | None, token: str) -> bool:
    return _tokens.check_token(user, token)
