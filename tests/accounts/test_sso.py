"""Single sign-on, against a provider on loopback."""

import logging
import time
from datetime import timedelta

import pytest
import time_machine
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from laplan.accounts import assertions, identities, passwords, policy, proofs, services
from laplan.accounts.models import Identity, User
from laplan.plans.models import Event, Signature
from laplan.plans.record import audit
from tests.accounts.authenticator import Key
from tests.accounts.provider import CLIENT, SECRET, Provider
from tests.accounts.test_passkeys import LOGIN, by_password, is_in
from tests.accounts.test_routes import routes
from tests.plans.support import la, make, refused

START, WELCOME = "/accounts/sso/", "/accounts/sso/welcome/"
NEW = {"sub": "S-2", "name": "Ny Bruger", "preferred_username": "Ny@Example.org", "company": "Banen"}


@pytest.fixture
def provider(settings, people, caplog):
    """The planner is its subject S-1. Whatever a test does, no secret may reach the log."""
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.DEBUG, "laplan")
    server = Provider()
    settings.OIDC_ISSUER, settings.OIDC_NAME = server.issuer, "Firmalogin"
    settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET = CLIENT, SECRET
    identities.tie(actor=people.admin, user=people.planner, subject="S-1")
    yield server
    server.stop()
    logged = " ".join(record.getMessage() for record in caplog.get_records("call"))
    assert [secret for secret in server.secrets if secret in logged] == []


def visit(provider, client=None, **claims):
    client = client or Client()
    client.page = client.get(provider.authorize(client.get(START).url, **claims), follow=True)
    return client


def afresh(provider, client, kind, *digests, **claims):
    asked = client.post(reverse("accounts:sso_ask"), {"kind": kind, "digests": digests}).json()
    assert client.get(provider.authorize(asked["address"], **claims)).url == reverse("accounts:sso_send")
    return asked["proof"]


def admitted(provider):
    client = visit(provider, **NEW, email="ny@example.org")
    client.post(WELCOME, {"initials": "NB", "phone": "11 22 33 44"})
    return client, User.objects.get(username="ny@example.org")


def test_switched_off_there_is_no_trace_of_it(people):
    client = by_password("admin")
    assert {client.post(path).status_code for name, path in routes() if ":sso_" in name} == {404}
    for path in (LOGIN, "/accounts/me/", f"/accounts/people/{people.planner.pk}/"):
        assert "/sso/" not in client.get(path).text


def test_a_login_leads_on_lasts_a_shift_and_asks_again_after_a_logout(provider, client):
    for target, reached in (("/board/", "/board/"), ("//elsewhere.example/", "/")):
        assert client.get(provider.authorize(client.get(START, {"next": target}).url)).url == reached
    assert (
        is_in(client) and provider.asked["code_challenge_method"] == "S256" and "prompt" not in provider.asked
    )
    client.post("/accounts/logout/")
    assert is_in(visit(provider, client)) and provider.asked["prompt"] == "login"
    with time_machine.travel(timezone.now() + timedelta(hours=12, minutes=1)):
        assert not is_in(client)


def test_a_wrong_token_lets_nobody_in(provider, caplog):
    wrong = [
        *({"signed": how} for how in ("by another key", "with the secret", "not at all", "left out")),
        *({name: None} for name in ("iss", "aud", "sub", "exp", "iat", "nonce")),
        {"iss": f"{provider.issuer}/other"},
        {"aud": "another"},
        {"aud": "another", "azp": CLIENT},
        {"aud": [CLIENT, "another"], "azp": "another"},
        {"nonce": "another"},
        {"exp": int(time.time()) - 600},
        {"sub": 1},
        {"sub": "S-1\0"},
    ]
    for claims in wrong:
        client = visit(provider, **claims)
        assert not is_in(client) and "could not be verified" in client.page.text, claims
    assert caplog.text.count("Failed single sign-on from 127.0.0.1") == len(wrong)


def test_an_answer_counts_once_soon_and_only_in_the_browser_that_asked(provider, client):
    back, other = provider.authorize(client.get(START).url), Client()
    state = other.get(START).url.partition("state=")[2].partition("&")[0]
    assert "not begun in this browser" in other.get(back, follow=True).text
    assert "could not be verified" in other.get(f"{back.partition('&')[0]}&state={state}", follow=True).text
    late = provider.authorize(other.get(START).url)
    with time_machine.travel(timezone.now() + proofs.LASTS):
        assert "took too long" in other.get(late, follow=True).text
    assert not is_in(other)
    back = provider.authorize(client.get(START).url)
    assert client.get(back).url == "/" and client.get(back).url.startswith(LOGIN)


def test_a_web_server_that_logs_the_return_address_logs_no_code(provider, client, caplog):
    logging.getLogger("server").error("Error handling %s", provider.authorize(client.get(START).url))
    assert "/return/?code=CODE&state=" in caplog.text


def test_a_name_or_an_address_ties_nobody_to_an_account(provider, people):
    services.update_contact(user=people.admin, phone="1", email="chef@example.org")
    for same in ({"preferred_username": "ADMIN"}, {"email": "Chef@example.org", "email_verified": True}):
        client = visit(provider, **NEW | same)
        assert "by this subject: S-2" in client.page.text and client.get(WELCOME).url == LOGIN
    assert "name, username or company" in visit(provider, **NEW | {"company": None}).page.text
    assert User.objects.count() == len(vars(people))


def test_the_same_subject_at_another_issuer_is_someone_else(provider):
    Identity.objects.update(issuer="https://former.example")
    assert not is_in(visit(provider))
    assert audit.faults() == ["The single sign-on of planner is not what the events say."]


def test_a_deactivated_person_stays_out(provider, people):
    services.set_active(actor=people.admin, user=people.planner, active=False)
    client = visit(provider)
    assert "deactivated" in client.page.text and not is_in(client)


def test_roles_follow_the_claim_with_an_event_and_bring_no_approval(provider, people, settings):
    def roles(*groups, **claims):
        visit(provider, **{"realm": {"groups": list(groups)} if groups else None} | claims)
        return User.objects.get(username="planner").roles

    assert roles("admin") == ["planner"]
    settings.OIDC_ROLES_CLAIM, settings.OIDC_ROLES = (
        "realm.groups",
        "validator=cn=V,o=B; technician=T; planner=T",
    )
    assert roles("cn=V,o=B", "admin") == roles("cn=V,o=B") == ["validator"]
    assert not people.planner.may_validate("B", timezone.localdate())
    assert roles(realm={"groups": 7}) == roles(_claim_names={"realm.groups": "elsewhere"}) == ["validator"]
    assert roles("T") == ["planner", "technician"] and roles() == []
    changes = Event.objects.filter(action="user_changed", subject="planner")
    assert [each.after["roles"] for each in changes] == [["validator"], ["planner", "technician"], []]
    assert "no role in Laplan" in visit(provider, **NEW).page.text


def test_a_newcomer_has_no_way_in_past_the_provider(
    provider, settings, passkeys_on, inline_tasks, mailoutbox, django_capture_on_commit_callbacks
):
    client, user = admitted(provider)
    assert is_in(client) and (user.name, user.company, user.roles) == ("Ny Bruger", "Banen", [])
    with django_capture_on_commit_callbacks(execute=True):
        passwords.request_reset(username=user.username)
    assert mailoutbox == []
    key = Key().enrol(user, afresh(provider, client, "account", sub="S-2"))
    with refused("only_by_provider"):
        assertions.log_in(proof=key.proof("login"))
    settings.PASSKEYS = "required"
    client = visit(provider, sub="S-2")
    without_key = {"password": afresh(provider, client, "account", sub="S-2")}
    assert client.post("/accounts/passkey/", without_key).status_code == 403 and not is_in(client)
    client.post("/accounts/passkey/", {"password": key.proof("account")})
    assert is_in(client) and audit.faults() == []


def test_signing_takes_a_fresh_authentication_of_the_signer_for_that_digest(provider, people, crew, straight):
    identities.tie(actor=people.admin, user=people.coordinator, subject="S-3")
    plan, other, client = make(crew), make(crew, la(track="2")), visit(provider)

    def sign(digest=plan.digest, **claims):
        proof = afresh(provider, client, "plan", digest, **claims)
        return client.post(reverse("plans:sign", args=[plan.pk]), {"digest": plan.digest, "password": proof})

    assert "log in afresh" in sign(auth_time=int(time.time()) - 45).text
    assert "log in afresh" in sign(auth_time=None).text
    assert "Someone else" in sign(sub="S-3").text
    assert "something else" in sign(other.digest).text
    assert not Signature.objects.exists()
    assert sign().status_code == 302
    proof = Event.objects.get(action="sign").after["proof"]
    assert provider.asked.items() >= {"prompt": "login", "max_age": "0"}.items()
    assert provider.asked["nonce"] == proofs.challenge_of(proof["statement"]).hex()
    assert proof["statement"]["digests"] == [plan.digest] and audit.faults() == []


def test_people_connect_their_own_account_and_an_administrator_any_other(provider, people):
    client, own = by_password("validator"), reverse("accounts:sso_connect")

    def connect(**claims):
        address = client.post(own, {"password": "demo"}).context["address"]
        return client.get(provider.authorize(address, **claims), follow=True).text

    assert not client.post(own, {"password": "guess"}).context["address"]
    assert "connected already" in connect()
    assert "log in afresh" in connect(sub="S-4", auth_time=1)
    assert "You can log in and sign with Firmalogin" in connect(sub="S-4")
    tie = reverse("accounts:sso_tie", args=[people.technician.pk])
    untie = reverse("accounts:sso_untie", args=[people.validator.pk, people.validator.identities.get().pk])
    assert {client.post(path, {"subject": "S-4"}).status_code for path in (tie, untie)} == {403}
    admin = by_password("admin")
    assert [admin.post(path, {"subject": "S-4"}).status_code for path in (tie, untie, tie)] == [409, 302, 302]
    assert not is_in(client) and visit(provider, sub="S-4").page.context["user"] == people.technician
    assert audit.faults() == []


@pytest.mark.parametrize("fault", ["down", "another issuer"])
def test_local_login_works_whatever_ails_the_provider(provider, client, fault):
    back = provider.authorize(client.get(START).url)
    if fault == "down":
        provider.stop()
    provider.configuration = {"issuer": f"{provider.issuer}/other"}
    for address in (START, back):
        assert "Firmalogin does not answer" in client.get(address, follow=True).text
    client = by_password()
    assert is_in(client) and client.post(reverse("accounts:sso_ask"), {"kind": "account"}).status_code == 503


@pytest.mark.parametrize(
    ("changed", "named"),
    [
        ({"OIDC_ISSUER": "http://login.example"}, "https"),
        ({"OIDC_CLIENT_ID": ""}, "CLIENT_ID"),
        ({"OIDC_ROLES": "planner=P"}, "ROLES_CLAIM"),
        ({"OIDC_ROLES": "P=planner", "OIDC_ROLES_CLAIM": "groups"}, "role=value"),
    ],
)
def test_a_setting_that_cannot_work_is_named(settings, changed, named):
    settings.OIDC_ISSUER, settings.OIDC_CLIENT_ID = "https://login.example", CLIENT
    assert policy.setting_problems() == []
    for name, value in changed.items():
        setattr(settings, name, value)
    assert named in policy.setting_problems()[0]
