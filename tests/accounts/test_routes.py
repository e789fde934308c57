"""What holds for every route: a login, the content security policy, limits, and helpful errors."""

import itertools
import re
import uuid
from contextlib import suppress

import pytest
from django.conf import settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError, connection
from django.test import Client
from django.urls import NoReverseMatch, URLResolver, get_resolver, reverse

from laplan.accounts import tokens
from laplan.pages import navigation
from laplan.pages.guards import OWN_ACCOUNT

PUBLIC = {
    "accounts:login",
    "accounts:logout",
    "accounts:reset",
    "accounts:reset_confirm",
    "accounts:ask_passkey",
    "accounts:answer_passkey",
    "accounts:sso_login",
    "accounts:sso_return",
    "accounts:sso_welcome",
    "accounts:sso_send",
    "set_language",
    "health-live",
    "health-ready",
    "api:token",
    "api:schema",
    "api:docs",
}
SAMPLES = ["1", str(uuid.UUID(int=1)), "2026-01-01", "csv", "pdf", "xlsx", "json"]


def routes(patterns=None, namespace="", arguments=()):
    """The name of every route, and an address that leads to it."""
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        own = (*arguments, *entry.pattern.regex.groupindex)
        if isinstance(entry, URLResolver):
            inner = f"{namespace}{entry.namespace}:" if entry.namespace else namespace
            yield from routes(entry.url_patterns, inner, own)
        else:
            assert entry.name, f"{entry} needs a name"
            yield namespace + entry.name, address_of(namespace + entry.name, own)


def address_of(name, arguments):
    for values in itertools.product(SAMPLES, repeat=len(arguments)):
        with suppress(NoReverseMatch):
            return reverse(name, kwargs=dict(zip(arguments, values, strict=True)))
    raise AssertionError(f"No sample fits the arguments of {name}")


def test_every_route_needs_a_login_unless_it_is_listed(client, db):
    let_in = set()
    for name, address in routes():
        for answer in (client.get(address), client.post(address)):
            if address.startswith("/api/"):
                turned_away = answer.status_code == 401
            else:
                turned_away = answer.get("Location", "").startswith("/accounts/login/?next=")
            if not turned_away:
                let_in.add(name)
    assert let_in == PUBLIC


def test_without_a_role_only_the_own_account_opens(client, people, bilag1):
    people.planner.roles = []
    people.planner.save()
    token = {"Authorization": f"Token {tokens.issue_token(user=people.planner)[1]}"}
    let_in = set()
    for name, address in routes():
        client.force_login(people.planner)
        if {send(address, headers=token).status_code for send in (client.get, client.post)} != {403}:
            let_in.add(name)
    own = {"api:me", "api:tokens-list", "api:tokens-detail", "api:tokens-revoke"}
    assert let_in - PUBLIC - own == set(OWN_ACCOUNT)


def test_no_page_fails_on_odd_addresses(client, people, bilag1):
    people.admin.roles = list(navigation.EVERYONE)
    people.admin.save()
    client.force_login(people.admin)
    for address in [address for name, address in routes() if not name.startswith("api:")]:
        for odd in {address, re.sub(r"/1(?=/)", "/" + "9" * 30, address)}:
            assert client.get(odd, {"page": "x", "date": "0"}).status_code < 500, odd


@pytest.mark.parametrize("headers", [{"HX-Request": "true"}, {"Accept": "application/json"}])
def test_a_script_is_told_that_it_is_logged_out(client, db, headers):
    assert client.get("/", headers=headers).status_code == 401


def test_no_link_is_missing_from_the_header():
    assert [name for name, *_rest in navigation.LINKS if not navigation.url_of(name)] == []


def test_every_link_in_the_header_opens_for_those_who_see_it(client, people, bilag1):
    for person in vars(people).values():
        client.force_login(person)
        bar, more = navigation.links_for(frozenset(person.roles))
        for link in bar + more:
            assert client.get(link.url, follow=True).status_code == 200, (person.username, link.url)


@pytest.mark.parametrize("address", ["/accounts/login/", "/nowhere/", "/static/icons/laplan.svg"])
def test_the_content_security_policy_is_strict(client, db, address):
    policy = client.get(address)["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    sources = {source for directive in policy.split(";") for source in directive.split()[1:]}
    assert sources == {"'self'", "'none'", "data:"}


def test_nul_is_refused_before_any_view(client, people):
    client.force_login(people.admin)
    for answer in (
        client.get("/accounts/people/", {"q": "a\0"}),
        client.post("/accounts/people/new/", {"anything": "a\0"}),
    ):
        assert answer.status_code == 400
        assert "NUL" in answer.text


def test_a_large_body_is_taken_only_as_an_upload_by_someone_logged_in(client, people):
    def send(address, size):
        return client.post(address, {"file": SimpleUploadedFile("a.zip", b"x" * size)})

    large = 2 * settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    upload = reverse("documents:verify")
    assert send(upload, large).status_code == 413
    client.force_login(people.admin)
    assert send(upload, large).status_code != 413
    assert "At most 1 MB" in send("/accounts/me/", large).text
    assert "At most 50 MB" in client.post(upload, CONTENT_LENGTH=str(10**9)).text


def test_the_api_takes_a_large_upload_only_with_a_live_token(client, people):
    def status(secret):
        file = SimpleUploadedFile("a.pdf", b"x" * 2 * settings.DATA_UPLOAD_MAX_MEMORY_SIZE)
        headers = {"Authorization": f"Token {secret}"}
        return client.post(reverse("api:documents-verify"), {"file": file}, headers=headers).status_code

    assert status("made-up") == 413
    assert status(tokens.issue_token(user=people.planner)[1]) in (200, 400)


def test_error_pages_say_what_to_do_next(client, people):
    strict = Client(enforce_csrf_checks=True)
    for each in (client, strict):
        each.force_login(people.planner)
    for answer, status, advice in (
        (client.get("/", HTTP_HOST="elsewhere.example"), 400, "Check the address"),
        (client.get("/accounts/people/"), 403, "An administrator can give you the role"),
        (strict.post("/accounts/me/"), 403, "reload the page"),
        (client.get("/nowhere/"), 404, "typing error"),
    ):
        assert (answer.status_code, advice in answer.text) == (status, True)
    assert client.get("/api/v1/nowhere/").json()["code"] == "not_found"


def test_the_page_for_a_failure_needs_no_database_and_names_the_request(people):
    def fail(*_query):
        raise OperationalError("The database is gone.")

    client = Client(raise_request_exception=False)
    client.force_login(people.planner)
    with connection.execute_wrapper(fail):
        answer = client.get("/accounts/me/")
    assert answer.status_code == 500
    assert answer["X-Request-ID"] in answer.text
