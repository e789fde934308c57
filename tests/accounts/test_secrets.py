"""What the log and the record tell, and to whom."""

import logging

import pytest
from django.test import Client

from laplan.accounts import links, passwords, services
from tests.api.support import Caller


def test_no_log_line_holds_a_password_link(client, people, caplog):
    caplog.set_level(logging.DEBUG)
    link = links.reset_path(people.planner)
    token = link.split("/")[-2]
    assert client.post(link, {"new_password": "short", "again": "short"}).status_code == 400
    assert Client(enforce_csrf_checks=True).post(link).status_code == 403
    assert client.get(f"{link}typo").status_code == 404
    client.get("/accounts/login/", {"next": link})
    logging.getLogger("kombu").error("Cannot reach redis://:hunter2@broker/0", exc_info=OSError(link))
    assert caplog.text.count("TOKEN") >= 4
    assert token not in caplog.text
    assert "hunter2" not in caplog.text


def reactivate(user):
    for active in (False, True):
        services.set_active(actor=None, user=user, active=active)


def change_address_and_back(user):
    for email in ("other@example.org", user.email):
        services.update_contact(user=user, phone=user.phone, email=email)


@pytest.mark.parametrize("there_and_back", [reactivate, change_address_and_back])
def test_a_void_link_stays_void(people, there_and_back):
    def opens(link):
        return passwords.user_for_reset(user_id=people.planner.pk, token=link.split("/")[-2]) is not None

    link = links.reset_path(people.planner)
    assert opens(link)
    there_and_back(people.planner)
    assert not opens(link)
    assert opens(links.reset_path(people.planner))


@pytest.mark.parametrize(
    ("forwarded", "address"),
    [("192.0.2.7", "192.0.2.7"), ("192.0.2.7:51234", "192.0.2.7"), ("[2001:db8::1]:443", "2001:db8::")],
)
def test_a_failed_login_is_logged_with_user_and_address(client, people, settings, caplog, forwarded, address):
    settings.TRUSTED_PROXIES = 1
    for username in ("planner", "my-password"):
        typed = {"username": username, "password": "wrong"}
        client.post("/accounts/login/", typed, headers={"X-Forwarded-For": forwarded})
    assert f"Failed login for planner from {address}" in caplog.text
    assert f"Failed login for an unknown user from {address}" in caplog.text
    assert "my-password" not in caplog.text


def test_only_an_administrator_reads_an_event_about_an_account(people):
    services.update_contact(user=people.validator, phone="11 22 33 44", email="private@example.org")
    whole, bare = (Caller(user).rows("events/", page_size=500) for user in (people.admin, people.planner))
    [change] = [each for each in whole if each["after"].get("email") == "private@example.org"]
    [seen] = [each for each in bare if each["number"] == change["number"]]
    assert {name: value for name, value in seen.items() if value} == {
        name: change[name] for name in ("number", "previous", "hash")
    }
    assert Caller(people.planner).rows("events/", subject="validator") == []
