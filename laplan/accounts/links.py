from django.contrib.auth.tokens import default_token_generator
from django.urls import reverse

from laplan.accounts.models import User


def reset_path(user: User) -> str:
    """Where to choose a password. It stops working when used, at the next login, and after a day."""
    token = default_token_generator.make_token(user)
    return reverse("accounts:reset_confirm", kwargs={"user_id": user.pk, "token": token})
