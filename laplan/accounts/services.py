"""Changes to people and their approvals. An `actor` of None is a command run on the server.

With a `seen_event`, a change is refused if what it overwrites has changed after that event.
"""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.contrib.sessions.models import Session
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import IntegrityError, models, transaction
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from laplan.accounts.models import ApiToken, Approval, Role, User
from laplan.accounts.sessions import end_sessions
from laplan.accounts.signals import account_changed, account_changing
from laplan.errors import Conflict, Forbidden, Invalid

RECORDED = ["username", "name", "initials", "company", "phone", "email", "roles", "stations", "is_active"]
CREATED = "user_created"
DETAILS = ("user_changed",)
ACCESS = ("user_activated", "user_deactivated")
APPROVALS = ("approval_added", "approval_ended")


@transaction.atomic
def create_user(
    *,
    actor: User | None,
    username: str,
    name: str,
    initials: str,
    company: str,
    phone: str,
    email: str = "",
    roles: Iterable[str] = (),
    stations: Iterable[str] = (),
    password: str | None = None,
) -> User:
    """Without a password, they choose their own through a reset link."""
    require_administrator(actor)
    username = normal_username(username)
    if not re.fullmatch(r"[\w.@+-]+", username):
        raise Invalid("username", _("A username has only letters, digits and . @ + - _"), field="username")
    user = User(username=username, name=name, initials=initials, company=company, phone=phone, email=email)
    user.roles, user.stations = _known_roles(roles), sorted(set(stations))
    if actor and password is not None:
        require_strong(password, user, field="password")
    user.set_password(password)
    try:
        store(user)
    except IntegrityError:
        raise Invalid("username_taken", _("That username is taken."), field="username") from None
    announce(actor, CREATED, user, None, _describe(user))
    return user


def record_as_it_stands(user: User) -> None:
    """For an account that was made past `create_user`, so that `check_record` can vouch for it."""
    announce(None, CREATED, user, None, _describe(user))
    for approval in user.approvals.all():
        announce(None, "approval_added", user, None, describe_approval(approval))


@transaction.atomic
def update_user(
    *,
    actor: User | None,
    user: User,
    name: str,
    initials: str,
    company: str,
    phone: str,
    email: str,
    roles: Iterable[str],
    stations: Iterable[str],
    seen_event: int | None = None,
) -> None:
    require_administrator(actor)
    _require_seen(user, seen_event, DETAILS)
    details = {"name": name, "initials": initials, "company": company, "phone": phone, "email": email}
    _change(actor, "user_changed", user, **details, roles=_known_roles(roles), stations=sorted(set(stations)))


@transaction.atomic
def update_contact(*, user: User, phone: str, email: str, seen_event: int | None = None) -> None:
    """All that people may change about themselves. Name and company are for an administrator to vouch for."""
    _require_seen(user, seen_event, DETAILS)
    _change(user, "user_changed", user, phone=phone, email=email)


@transaction.atomic
def set_roles(*, user: User, roles: Iterable[str]) -> None:
    """As the single sign-on provider gives them."""
    _change(None, "user_changed", user, roles=_known_roles(roles))


@transaction.atomic
def set_active(*, actor: User | None, user: User, active: bool, seen_event: int | None = None) -> None:
    """Nobody is deleted, because what they signed stays."""
    require_administrator(actor)
    _require_seen(user, seen_event, ACCESS + DETAILS)
    _change(actor, "user_activated" if active else "user_deactivated", user, is_active=active)
    if not active:
        # Otherwise a lost tablet would be logged in again on the day the account is activated.
        end_sessions(user)


def end_every_access() -> None:
    """A restored backup brings back sessions, tokens and links that may have been ended since it was made."""
    now = timezone.now()
    Session.objects.all().delete()
    ApiToken.objects.filter(revoked_at=None).update(revoked_at=now)
    User.objects.update(links_voided_at=now)


@transaction.atomic
def add_approval(
    *,
    actor: User | None,
    user: User,
    type: str,
    valid_from: date,
    valid_to: date,
    seen_event: int | None = None,
) -> Approval:
    require_administrator(actor)
    if actor == user:
        raise Forbidden("own_approval", _("Another administrator must enter your own approval."))
    if Role.VALIDATOR not in user.roles:
        raise Invalid("not_validator", _("Give this person the role of validator first."))
    if valid_to < valid_from:
        raise Invalid("period", _("The approval must not end before it begins."), field="valid_to")
    _require_seen(user, seen_event, APPROVALS)
    approval = Approval(user=user, type=type, valid_from=valid_from, valid_to=valid_to)
    store(approval)
    announce(actor, "approval_added", user, None, describe_approval(approval))
    return approval


@transaction.atomic
def end_approval(*, actor: User | None, approval: Approval, seen_event: int | None = None) -> None:
    """Withdraw it at once: yesterday was its last day. One with no day behind it stays only in the record."""
    require_administrator(actor)
    _require_seen(approval.user, seen_event, APPROVALS)
    today = timezone.localdate()
    stored = Approval.objects.select_for_update().filter(pk=approval.pk, valid_to__gte=today).first()
    if stored is None:
        raise Conflict("approval_ended", _("This approval has already ended."))
    before, after = describe_approval(stored), {}
    if stored.valid_from < today:
        stored.valid_to = today - timedelta(days=1)
        stored.save()
        after = describe_approval(stored)
    else:
        stored.delete()
    announce(actor, "approval_ended", approval.user, before, after)


def normal_username(username: str) -> str:
    """Tablets capitalise the first letter and add a space."""
    return User.normalize_username(username).strip().lower()


def require_administrator(actor: User | None) -> None:
    if actor is not None and not actor.has_role(Role.ADMIN):
        raise Forbidden("wrong_role", _("Only an administrator can do this."))


def require_strong(password: str, user: User, *, field: str) -> None:
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Invalid("weak_password", " ".join(error.messages), field=field) from None


def store(row: models.Model) -> None:
    """Save, or name the first field that is not valid."""
    try:
        row.full_clean(validate_unique=False)
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        if field == NON_FIELD_ERRORS:
            raise Invalid("invalid", messages[0]) from None
        label = capfirst(getattr(row._meta.get_field(field), "verbose_name", field))
        raise Invalid("invalid", f"{label}: {messages[0]}", field=field) from None
    row.save()


def announce(
    actor: User | None, action: str, subject: User, before: dict[str, Any] | None, after: dict[str, Any]
) -> None:
    account_changed.send(User, actor=actor, action=action, subject=subject, before=before, after=after)


def _lock_everyone() -> dict[int, User]:
    """So that two administrators cannot each remove the other, or overwrite each other, at one moment."""
    return {person.pk: person for person in User.objects.select_for_update(no_key=True).order_by("pk")}


def _require_seen(user: User, seen_event: int | None, actions: tuple[str, ...]) -> None:
    _lock_everyone()
    account_changing.send(User, subject=user, seen_event=seen_event, actions=actions)


def _change(actor: User | None, action: str, user: User, **values: Any) -> None:
    people = _lock_everyone()
    stored = people[user.pk]
    before, was_administrator = _describe(stored), stored.has_role(Role.ADMIN)
    for name, value in values.items():
        setattr(stored, name, value)
    if was_administrator and not any(person.has_role(Role.ADMIN) for person in people.values()):
        raise Conflict("last_administrator", _("This is the last administrator. Make another one first."))
    if stored.email != before["email"]:
        stored.links_voided_at = timezone.now()
    if _describe(stored) != before:
        store(stored)
        announce(actor, action, stored, before, _describe(stored))
    user.refresh_from_db()


def _known_roles(roles: Iterable[str]) -> list[str]:
    wanted = set(roles)
    if unknown := wanted.difference(Role.values):
        raise Invalid("role", _("There is no role called %(role)s.") % {"role": min(unknown)}, field="roles")
    return [role for role in Role.values if role in wanted]


def _describe(user: User) -> dict[str, Any]:
    return {name: getattr(user, name) for name in RECORDED}


def describe_approval(approval: Approval) -> dict[str, Any]:
    return {"type": approval.type, "valid_from": str(approval.valid_from), "valid_to": str(approval.valid_to)}
