"""Enrolling, logging in, and the second factor."""

import json

import pytest
from django.test import Client
from django.urls import reverse

from laplan.accounts import passkeys, passwords, policy, services, tokens
from laplan.accounts.models import Passkey
from laplan.pages.guards import BEFORE_PASSKEY
from laplan.plans.models import Event
from tests.accounts.authenticator import PRESENT, Key
from tests.accounts.test_routes import PUBLIC, routes
from tests.api.support import Caller
from tests.plans.support import refused

pytestmark = pytest.mark.usefixtures("passkeys_on")

LOGIN, SECOND = "/accounts/login/", "/accounts/passkey/"


def by_password(username="planner"):
    client = Client()
    assert client.post(LOGIN, {"username": username, "password": "demo"}).status_code == 302
    return client


def by_passkey(proof):
    client = Client()
    client.post(LOGIN, {"by_passkey": "yes", "password": proof})
    return client


def is_in(client):
    return client.get("/accounts/me/").status_code == 200


def test_switched_off_no_page_offers_passkeys(people, settings):
    proof = Key().enrol(people.admin).proof("login")
    settings.PASSKEYS = "off"
    client = by_password("admin")
    for path in (LOGIN, "/accounts/me/", "/accounts/people/", f"/accounts/people/{people.admin.pk}/"):
        assert "passkey" not in client.get(path).text.lower()
    assert {client.post(path).status_code for name, path in routes() if "passkey" in name} == {404}
    assert not is_in(by_passkey(proof))


def test_enrolling_takes_the_password_and_a_key_that_verifies_its_user(people):
    user, key = people.planner, Key()
    with refused("wrong_password"):
        key.enrol(user, "guess")
    secret = passkeys.begin_enrolment(user=user, password="demo")
    options = json.loads(passkeys.enrolment_options(user=user, enrolment=secret))

    def enrol(user=user, **wrong):
        made = json.dumps(key.create(options, **wrong))
        return passkeys.enrol(user=user, enrolment=secret, name="Blue key", credential=made)

    for wrong in ({"flags": PRESENT}, {"origin": "https://elsewhere.example"}, {"challenge": "AAAA"}):
        with refused("wrong_passkey"):
            enrol(**wrong)
    with refused("wrong_proof"):
        enrol(people.validator)
    row = enrol()
    with refused("dead_proof"):
        enrol()
    with refused("passkey_taken"):
        key.enrol(people.validator)
    event = Event.objects.get(action="passkey_added")
    assert (event.subject, event.after["public_key"]) == ("planner", row.public_key)
    assert Caller(people.planner).get(f"events/{event.number}/")["after"] == {}


def test_a_passkey_logs_in_once_for_each_touch_and_never_someone_deactivated(people):
    key = Key().enrol(people.planner)
    proof, kept = key.proof("login"), key.proof("login")
    assert is_in(by_passkey(proof))
    assert not is_in(by_passkey(proof)) and not is_in(by_passkey(key.proof("account")))
    services.set_active(actor=people.admin, user=people.planner, active=False)
    assert not is_in(by_passkey(kept))
    with refused("wrong_passkey"):
        key.proof("login")


def test_where_it_is_required_a_password_opens_nothing_but_the_way_to_the_passkey(people, settings):
    key, earlier = Key().enrol(people.admin), by_password("admin")
    settings.PASSKEYS = "required"
    client = by_password("admin")
    pages = {name: path for name, path in routes() if not name.startswith("api:") and name not in PUBLIC}
    opened = {
        name for name, path in pages.items() if not client.post(path).get("Location", "").startswith(SECOND)
    }
    assert opened == set(BEFORE_PASSKEY) and not is_in(earlier)
    assert client.get("/", headers={"HX-Request": "true"}).status_code == 401
    for path in (SECOND, reverse("accounts:add_passkey")):
        assert client.post(path, {"password": "demo"}).status_code == 403
    assert client.post(f"{SECOND}?next=/board/", {"password": key.proof("account")}).url == "/board/"
    assert is_in(client) and is_in(by_passkey(key.proof("login")))


def test_a_password_link_does_not_get_past_the_passkey(people, settings, client):
    Key().enrol(people.planner)
    settings.PASSKEYS = "required"
    link = passwords.give_reset_link(actor=people.admin, user=people.planner)
    assert client.post(link, dict.fromkeys(["new_password", "again"], "a long new phrase")).status_code == 302
    assert not is_in(client)
    people.planner.refresh_from_db()
    with refused("passkey_required"):
        Key().enrol(people.planner, "a long new phrase")


def test_an_enrolment_begun_with_a_password_ends_when_a_passkey_is_added(people):
    begun = passkeys.begin_enrolment(user=people.planner, password="demo")
    Key().enrol(people.planner)
    with refused("dead_proof"):
        passkeys.enrolment_options(user=people.planner, enrolment=begun)


def test_where_it_is_required_only_a_token_made_with_a_passkey_works(people, settings):
    key, earlier = Key().enrol(people.planner), Caller(people.planner)
    settings.PASSKEYS = "required"
    earlier.get("me/", 401)
    assert Caller().post("token/", 403, username="planner", password="demo")["code"] == "passkey_required"
    client, asked = by_passkey(key.proof("login")), {"name": "Script", "days": 1}
    assert client.post("/accounts/me/tokens/", {**asked, "password": "demo"}).status_code == 403
    made = client.post("/accounts/me/tokens/", {**asked, "password": key.proof("account")})
    Caller(token=made.context["secret"]).get("me/")


def test_a_lost_key_is_removed_by_an_administrator_and_takes_its_sessions_and_tokens(people):
    key, own = Key().enrol(people.planner), Key().enrol(people.admin)
    lost, token = by_passkey(key.proof("login")), tokens.issue_token(user=key.user, passkey=key.row)[1]
    address = reverse("accounts:remove_passkey", args=[key.user.pk, key.row.pk])
    assert by_password("validator").post(address).status_code == 403
    with refused("own_passkey"):
        passkeys.remove_lost(actor=people.admin, user=people.admin, passkey_id=own.row.pk)
    admin = by_password("admin")
    assert [admin.post(address).status_code for _twice in range(2)] == [302, 409]
    assert not is_in(lost) and tokens.live_token(token) is None
    assert Event.objects.get(action="passkey_removed").username == "admin"


def test_one_removes_ones_own_keys_but_not_a_required_last_one(people, settings):
    first, second, others = (
        Key().enrol(people.planner),
        Key().enrol(people.planner),
        Key().enrol(people.admin),
    )
    settings.PASSKEYS = "required"
    client = by_passkey(second.proof("login"))

    def remove(key):
        asked = {"passkey_id": key.row.pk, "password": second.proof("account")}
        return client.post("/accounts/me/passkeys/", asked).status_code

    assert [remove(others), remove(first), remove(second)] == [400, 302, 409]
    assert set(Passkey.objects.all()) == {second.row, others.row} and is_in(client)


@pytest.mark.parametrize(
    ("changed", "named"),
    [
        ({"PASSKEYS": "requierd"}, "must be one of"),
        ({"BASE_URL": "https://10.0.0.7"}, "host name"),
        ({"BASE_URL": "http://laplan.example"}, "https"),
        ({"PASSKEY_SIGNATURES_FROM": "soon"}, "must be a date"),
        ({"PASSKEY_SIGNATURES_FROM": "2027-01-01", "PASSKEYS": "off"}, "nobody could sign"),
    ],
)
def test_a_setting_that_cannot_work_is_named(settings, changed, named):
    assert policy.setting_problems() == []
    for name, value in changed.items():
        setattr(settings, name, value)
    assert named in policy.setting_problems()[0]
