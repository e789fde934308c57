"""Logged-in people, without the time that it takes to check their passwords."""

from django.conf import settings
from django.test import Client

from laplan.accounts.models import Role, User

CSRF_TOKEN = "benchmark".ljust(32, "0")


def headers_of(username: str) -> dict[str, str]:
    """What that person's browser sends with each request."""
    client = Client()
    client.force_login(User.objects.get(username=username))
    session = client.cookies[settings.SESSION_COOKIE_NAME]
    cookies = f"{session.key}={session.value}; {settings.CSRF_COOKIE_NAME}={CSRF_TOKEN}"
    return {"Cookie": cookies, "X-CSRFToken": CSRF_TOKEN}


def add_person(username: str, roles: list[Role]) -> User:
    """With the planner's password and particulars."""
    person = User.objects.get(username="planner")
    person.pk, person.username, person.roles = None, username, [role.value for role in roles]
    person.email = f"{username}@example.org"
    person.save(force_insert=True)
    return person
