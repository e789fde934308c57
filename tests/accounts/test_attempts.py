"""Wrong passwords are limited, and a stranger cannot use the limit against the account's owner."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
import time_machine
from django.db import connection
from django.test import Client
from django.utils import timezone

from laplan.accounts import attempts, passwords
from laplan.accounts.attempts import LIMIT
from laplan.accounts.models import Attempt
from laplan.errors import Forbidden, ServiceError, TooManyAttempts

pytestmark = pytest.mark.usefixtures("people")


def log_in(client, password, username="coordinator", **headers):
    return client.post(
        "/accounts/login/", {"username": username, "password": password}, **headers
    ).status_code


def confirm(client, password):
    """A page that asks for the password again, as a signature does."""
    return client.post("/accounts/me/", {"phone": "1", "password": password}).status_code


def guess(client, times=LIMIT, **options):
    return {log_in(client, "guess", **options) for _ in range(times)}


def test_a_few_mistakes_lock_nobody_and_success_starts_the_count_again():
    for _ in range(2):
        assert guess(Client(), LIMIT - 1) == {403}
        assert log_in(Client(), "demo") == 302


@pytest.mark.parametrize("username", ["coordinator", "nobody"])
def test_past_the_limit_no_password_is_checked_whether_or_not_the_account_exists(client, username):
    assert guess(client, username=username) == {403}
    assert log_in(client, "demo", username.upper()) == 429
    assert log_in(client, "demo", "planner") == 302


def test_the_wait_ends_although_the_guessing_goes_on(client):
    guess(client)
    now = timezone.now()
    with time_machine.travel(now + attempts.WINDOW / 2):
        assert guess(client) == {429}
    with time_machine.travel(now + attempts.WINDOW + timedelta(seconds=1)):
        assert log_in(client, "demo") == 302
    assert not Attempt.objects.exists()


def test_a_stranger_at_the_same_address_stops_neither_a_known_device_nor_a_signature(client, people):
    log_in(client, "demo")
    client.post("/accounts/logout/")
    at_work = Client()
    at_work.force_login(people.coordinator)
    stranger = Client()
    log_in(stranger, "demo", "planner")  # Standing as one person is none as another.
    assert guess(stranger, LIMIT + 1) == {403, 429}

    assert log_in(client, "demo") == 302
    assert confirm(client, "demo") == 302
    assert confirm(at_work, "demo") == 302
    assert log_in(Client(), "demo", REMOTE_ADDR="192.0.2.7") == 302
    assert log_in(stranger, "demo") == 429


def test_a_forged_device_cookie_gives_no_standing(client, people):
    guess(client)
    client.cookies["laplan_device"] = f"abc.{people.coordinator.pk}"
    assert log_in(client, "demo") == 429


def test_logins_and_signatures_count_together(client):
    log_in(client, "demo")
    assert guess(client, LIMIT // 2) == {403}
    assert {confirm(client, "guess") for _ in range(LIMIT // 2)} == {403}
    assert (confirm(client, "demo"), log_in(client, "demo"), log_in(Client(), "demo")) == (429, 429, 429)


def test_the_limit_holds_without_a_request(people):
    for _ in range(LIMIT):
        with pytest.raises(Forbidden):
            passwords.confirm_password(user=people.planner, password="guess")
    with pytest.raises(TooManyAttempts, match="in 10 minutes"):
        passwords.check_credentials(username="planner", password="demo")


def test_guessing_from_many_addresses_is_limited_too(client):
    log_in(client, "demo")
    stranger = Client()
    for host in range(attempts.LIMIT_FROM_ALL_STRANGERS // LIMIT):
        assert guess(stranger, REMOTE_ADDR=f"192.0.2.{host}") == {403}
    assert log_in(stranger, "demo", REMOTE_ADDR="192.0.2.200") == 429
    assert log_in(client, "demo") == 302


@pytest.mark.parametrize(
    ("proxies", "forwarded", "address"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "", "127.0.0.1"),
        (1, "192.0.2.66, 192.0.2.1", "192.0.2.1"),
        (2, "192.0.2.66, 192.0.2.1, 192.0.2.2", "192.0.2.1"),
        (1, "2001:db8::5", "2001:db8::/64"),
        (1, "::ffff:192.0.2.1", "192.0.2.1"),
        (1, "nonsense", "unknown"),
    ],
)
def test_only_our_own_proxies_are_believed(client, settings, proxies, forwarded, address):
    settings.TRUSTED_PROXIES = proxies
    guess(client, 1, HTTP_X_FORWARDED_FOR=forwarded)
    assert Attempt.objects.get().address == address


@pytest.mark.django_db(transaction=True)
def test_guesses_made_at_once_do_not_pass_the_limit():
    def checked(_number):
        try:
            passwords.check_credentials(username="coordinator", password="guess")
        except ServiceError as error:
            return error.status == 403
        finally:
            connection.close()

    with ThreadPoolExecutor(8) as pool:
        assert 0 < sum(pool.map(checked, range(3 * LIMIT))) <= LIMIT
