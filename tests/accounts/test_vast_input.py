"""Vast values on the ways in, and at the coordinator's desk: nothing vast is stored, logged or said."""

import logging
import re

import pytest
from django.test import Client
from django.urls import reverse

from laplan.accounts import links, passkeys
from laplan.accounts.models import Proof, User
from laplan.operations.handover.services import hand_over
from laplan.plans.models import Alert, Event
from laplan.plans.services.restores import record_restore
from tests.accounts.authenticator import Key
from tests.accounts.test_sso import NEW, provider, visit  # noqa: F401
from tests.pages.plans.support import Visitor

LONG = 300_000
VAST = {
    "text": "Q" * LONG,
    "digits": "9" * LONG,
    "brackets": "[" * LONG,
    "words": " ".join(f"la:{each}.0" for each in range(LONG // 12)),
    "mark": f"la.la.{'Q' * LONG}.0",
    "list": ["Q" * 64] * 900,
}
INPUTS = re.compile(r"<input [^>]*>|<textarea .*?</textarea>", re.DOTALL)
"""They keep what was typed."""


@pytest.fixture
def sweep(caplog):
    """Sends a good form once for each field and vast value. In `ignored` fields, it need be no error."""
    caplog.set_level(logging.DEBUG, "laplan")

    def sweep(client, path, good, ignored=()):
        for field in good:
            for kind, value in VAST.items():
                last = Event.objects.last()
                answer, case = client.post(path, good | {field: value}), f"{path} {field} {kind}"
                assert answer.status_code < 500, case
                assert len(INPUTS.sub("", answer.text)) < 40_000, case
                if field not in ignored and kind != "list":
                    assert answer.status_code >= 400 and Event.objects.last() == last, case
        stored = [*Event.objects.values(), *Proof.objects.values(), *User.objects.values()]
        assert max(len(str(each)) for each in (*stored, *caplog.messages)) < 10_000, path

    return sweep


def test_passkeys(people, passkeys_on, sweep):
    Key().enrol(people.planner)
    client, password = Visitor(people.planner).client, {"password": "demo"}
    order = {"kind": "plan", "digests": "0" * 64, "relay_house": ""}
    proof = client.post(reverse("accounts:ask_passkey"), order).json()["proof"]
    enrolment = passkeys.begin_enrolment(user=people.planner, **password)
    sweep(client, reverse("accounts:ask_passkey"), order)
    sweep(Client(), reverse("accounts:answer_passkey"), {"proof": proof, "credential": "{}"})
    sweep(
        client,
        reverse("accounts:add_passkey"),
        {"enrolment": enrolment, "name": "Key", "credential": "{}"},
        ["enrolment"],
    )
    sweep(client, reverse("accounts:passkeys"), {"passkey_id": people.planner.passkeys.get().pk, **password})
    sweep(Client(), reverse("accounts:login"), {"by_passkey": "yes", "password": proof})


def test_single_sign_on(people, provider, sweep):  # noqa: F811
    order = {"kind": "plan", "digests": "0" * 64, "relay_house": ""}
    sweep(visit(provider), reverse("accounts:sso_ask"), order)
    sweep(Visitor(people.validator).client, reverse("accounts:sso_connect"), {"password": "demo"})
    sweep(Visitor(people.admin).client, reverse("accounts:sso_tie", args=[people.admin.pk]), {"subject": "S"})
    sweep(visit(provider, **NEW), reverse("accounts:sso_welcome"), {"initials": "NB", "phone": "11 22 33 44"})


@pytest.mark.parametrize("claim", ["sub", "name", "preferred_username", "email", "company", "phone_number"])
def test_a_providers_claim(provider, claim, caplog):  # noqa: F811
    client = visit(provider, **NEW | {claim: "Q" * 50_000})
    answer = client.post(reverse("accounts:sso_welcome"), {"initials": "NB", "phone": "11 22 33 44"})
    assert client.page.status_code < 500 and answer.status_code < 500
    kept = [*Event.objects.values(), *User.objects.values(), *caplog.messages, client.page.text]
    assert all("Q" * 1000 not in str(each) for each in kept)


def test_a_password_link(people, sweep):
    password = "a long walk by the track"
    sweep(Client(), links.reset_path(people.planner), {"new_password": password, "again": password})


def test_the_coordinators_desk(people, straight, sweep):
    record_restore()
    User.objects.filter(pk=people.admin.pk).update(roles=["coordinator"])
    handover = hand_over(actor=User.objects.get(pk=people.admin.pk))
    client = Visitor(User.objects.get(pk=people.coordinator.pk)).client
    sweep(client, reverse("board:close", args=[Alert.objects.get().pk]), {"note": "Set efter"})
    sweep(client, reverse("board:acknowledge_alarms"), {"ids": "1"})
    sweep(client, reverse("board:take_over", args=[handover.pk]), {"shown": ""})
    sweep(client, reverse("documents:restored"), {"file": ""})
