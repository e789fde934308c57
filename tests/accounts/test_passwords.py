import re
from datetime import timedelta
from io import StringIO

import pytest
import time_machine
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone

from laplan.accounts import attempts, passwords, services, tokens
from laplan.accounts.models import ApiToken, User
from laplan.errors import Forbidden, Invalid

NEW = {"new_password": "skinner og sveller", "again": "skinner og sveller"}


def link_in(text):
    return re.search(r"/accounts/reset/\d+/[\w-]+/", text).group()


def logged_in(client):
    return client.get("/accounts/me/").status_code == 200


@pytest.mark.parametrize(
    ("target", "reached"),
    [("/accounts/me/?a=1", "/accounts/me/?a=1"), ("//example.org/", "/"), ("https://example.org/", "/")],
)
def test_login_leads_on_only_within_laplan(client, people, target, reached):
    credentials = {"username": " Planner", "password": "demo"}
    assert client.post("/accounts/login/", credentials, query_params={"next": target}).url == reached


def test_logout_is_a_post_that_clears_the_cache(client, people):
    client.force_login(people.planner)
    assert client.get("/accounts/logout/").status_code == 405
    assert client.post("/accounts/logout/")["Clear-Site-Data"] == '"cache"'
    assert not logged_in(client)


def test_a_new_password_ends_other_sessions_and_tokens(client, people):
    elsewhere = Client()
    for each in (client, elsewhere):
        each.force_login(people.planner)
    _token, secret = tokens.issue_token(user=people.planner)
    assert client.post("/accounts/me/password/", {"password": "demo", **NEW}).status_code == 302
    assert (logged_in(client), logged_in(elsewhere), tokens.user_for_token(secret)) == (True, False, None)
    assert passwords.check_credentials(username="planner", password=NEW["again"]) == people.planner


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"password": "wrong"}, "password"),
        ({"again": "something else"}, "again"),
        ({"new_password": "short", "again": "short"}, "new_password"),
        ({"new_password": "password123", "again": "password123"}, "new_password"),
    ],
)
def test_a_refused_change_names_the_field(client, people, typed, field):
    client.force_login(people.planner)
    response = client.post("/accounts/me/password/", {"password": "demo", **NEW, **typed})
    assert list(response.context["form"].errors) == [field]
    assert User.objects.get(username="planner").check_password("demo")


def test_reset_by_e_mail(
    client, people, settings, mailoutbox, inline_tasks, django_capture_on_commit_callbacks
):
    settings.EMAIL_ENABLED = True
    services.update_contact(user=people.planner, phone="1", email="planner@example.org")
    with django_capture_on_commit_callbacks(execute=True):
        answers = {
            client.post("/accounts/reset/", {"username": name}).url for name in ["nobody", *["planner"] * 5]
        }
    assert answers == {"/accounts/login/"}
    assert [mail.to for mail in mailoutbox] == [["planner@example.org"]] * attempts.RESET_MAILS
    link = link_in(mailoutbox[0].body)
    assert settings.BASE_URL + link in mailoutbox[0].body
    assert client.post(link, NEW).status_code == 302
    assert logged_in(client)
    assert Client().post(link, NEW).status_code == 410


def test_without_e_mail_the_page_says_whom_to_ask(client, db):
    assert "Ask an administrator" in client.get("/accounts/reset/").text


def test_a_link_lets_in_someone_who_is_held_back(client, people):
    for _ in range(attempts.LIMIT):
        client.post("/accounts/login/", {"username": "planner", "password": "guess"})
    client.post(passwords.give_reset_link(actor=people.admin, user=people.planner), NEW)
    assert passwords.check_credentials(username="planner", password=NEW["again"]) == people.planner


def test_a_link_is_for_one_active_person_and_one_day(client, people):
    link = passwords.give_reset_link(actor=people.admin, user=people.planner)
    assert client.get(link).status_code == 200
    assert client.get(link.replace(f"/{people.planner.pk}/", f"/{people.admin.pk}/")).status_code == 410
    with time_machine.travel(timezone.now() + timedelta(hours=26)):
        assert client.get(link).status_code == 410
    services.set_active(actor=people.admin, user=people.planner, active=False)
    assert client.get(link).status_code == 410
    with pytest.raises(Forbidden):
        passwords.give_reset_link(actor=people.coordinator, user=people.validator)


def test_the_first_administrator(client, db):
    arguments = ["create_admin", "first", "--name=First", "--initials=F", "--company=Owner", "--phone=1"]
    call_command(*arguments, stdout=(output := StringIO()))
    client.post(link_in(output.getvalue()), NEW)
    assert client.get("/accounts/people/").status_code == 200
    with pytest.raises(CommandError, match="taken"):
        call_command(*arguments)


def test_a_token_is_shown_once_stored_hashed_and_revoked_only_by_its_owner(client, people):
    client.force_login(people.planner)
    made = client.post("/accounts/me/tokens/", {"name": "Board", "days": 2, "password": "demo"})
    secret, token = made.context["secret"], ApiToken.objects.get()
    assert secret in made.text
    assert secret not in client.get("/accounts/me/tokens/").text + str(vars(token))
    with pytest.raises(Invalid):
        tokens.revoke_token(user=people.admin, token_id=token.pk)
    assert tokens.user_for_token(secret) == people.planner
    with time_machine.travel(timezone.now() + timedelta(days=2)):
        assert tokens.user_for_token(secret) is None
    client.post(f"/accounts/me/tokens/{token.pk}/revoke/")
    assert tokens.user_for_token(secret) is None


def test_deactivation_ends_sessions_and_tokens_for_good(client, people):
    client.force_login(people.planner)
    _token, secret = tokens.issue_token(user=people.planner)
    services.set_active(actor=people.admin, user=people.planner, active=False)
    with pytest.raises(Forbidden):
        passwords.check_credentials(username="planner", password="demo")
    with pytest.raises(Forbidden):
        passwords.confirm_password(user=people.planner, password="demo")
    services.set_active(actor=people.admin, user=people.planner, active=True)
    assert not logged_in(client)
    assert tokens.user_for_token(secret) is None
