"""Checking, changing and resetting passwords. Every check counts towards the limit in attempts.py."""

import logging

from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.utils.translation import gettext as _

from laplan import background
from laplan.accounts import attempts, callers, links, policy, services, tasks
from laplan.accounts.models import User
from laplan.errors import Forbidden, Invalid

logger = logging.getLogger(__name__)


def check_credentials(*, username: str, password: str) -> User:
    """For a login or a token request. The answer is the same whether or not the account exists."""
    username = services.normal_username(username)
    user = _active_user(username)
    with attempts.attempt(username, callers.standing(user) if user else ""):
        if user is None:
            make_password(password)  # Takes as long as a real check.
        if user is None or not user.check_password(password):
            _log_failure("login", username)
            raise Forbidden("wrong_password", _("The username or the password is wrong."))
    return user


def confirm_password(*, user: User, password: str) -> None:
    """For a signature by someone who is logged in. Call it outside the transaction."""
    with attempts.attempt(user.username, callers.standing(user) or callers.LOGGED_IN):
        if not (user.is_active and user.check_password(password)):
            _log_failure("password", user.username)
            raise Forbidden("wrong_password", _("The password is wrong."), field="password")


def change_password(*, user: User, password: str, new_password: str) -> None:
    confirm_password(user=user, password=password)
    _set_password(user, new_password, "password_changed")


def request_reset(*, username: str) -> None:
    """E-mail a link, if there is such a person with an address. The caller is not told which."""
    user = _active_user(services.normal_username(username))
    if (
        user
        and user.email
        and not policy.only_by_provider(user)
        and attempts.may_send_reset_mail(user.username)
    ):
        background.enqueue(tasks.send_reset_link, user.pk, here=True)


@transaction.atomic
def give_reset_link(*, actor: User, user: User) -> str:
    """For an administrator to hand over. It opens the account, so the record says who made it."""
    services.require_administrator(actor)
    if not user.is_active:
        raise Invalid("inactive", _("Activate the account first."))
    services.announce(actor, "reset_link_given", user, None, {})
    return links.reset_path(user)


def user_for_reset(*, user_id: int, token: str) -> User | None:
    user = User.objects.filter(pk=user_id, is_active=True).first()
    return user if links.is_live(user, token) else None


@transaction.atomic
def reset_password(*, user_id: int, token: str, new_password: str) -> User:
    User.objects.select_for_update(no_key=True).filter(pk=user_id).first()
    user = user_for_reset(user_id=user_id, token=token)
    if user is None:
        raise Forbidden("dead_link", _("This link has been used or has expired."))
    _set_password(user, new_password, "password_reset")
    attempts.forget(user.username)
    return user


@transaction.atomic
def _set_password(user: User, password: str, action: str) -> None:
    services.require_strong(password, user, field="new_password")
    user.set_password(password)
    user.save(update_fields=["password"])
    services.announce(user, action, user, None, {})


def _active_user(username: str) -> User | None:
    return User.objects.filter(username=username, is_active=True).first() if username.isprintable() else None


def _log_failure(what: str, username: str) -> None:
    """A name that is nobody's is left out, because people do type their password in the username's field."""
    known = username.isprintable() and User.objects.filter(username=username).exists()
    logger.warning(
        "Failed %s for %s from %s", what, username if known else "an unknown user", callers.address()
    )
