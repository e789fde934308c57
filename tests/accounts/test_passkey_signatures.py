"""A passkey signs one thing once, and the record can show it again."""

import json
from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from laplan.accounts import assertions, passkeys, proofs
from laplan.accounts.models import Passkey
from laplan.demo.rehearsal import fresh
from laplan.plans.models import Event, Signature, State
from laplan.plans.record import audit, proof_audit
from laplan.plans.services import approval, series
from tests.accounts.authenticator import PRESENT, Key, encoded
from tests.api.support import Caller
from tests.database import thawed
from tests.plans.support import la, make, refused, repeat
from tests.register.support import approve, digest_of, draft_of, renamed

pytestmark = pytest.mark.usefixtures("passkeys_on", "straight")


@pytest.fixture
def key(people):
    return Key().enrol(people.planner)


def sign(key, plan, password=None):
    digest = fresh(plan).digest
    approval.sign(actor=key.user, plan=plan, digest=digest, password=password or key.proof("plan", digest))
    return Event.objects.get(plan=plan, action="sign")


def test_the_api_signs_with_a_proof_and_the_record_verifies_it_also_with_passkeys_off(crew, key, settings):
    plan, api = make(crew), Caller(crew.planner)
    asked = api.post("proofs/", 201, kind="plan", digests=[plan.digest])
    assert asked["options"]["challenge"] == encoded(proofs.challenge_of(asked["statement"]))
    assert (
        asked["statement"].items() >= {"signer": "planner", "kind": "plan", "digests": [plan.digest]}.items()
    )
    api.post("proofs/answer/", proof=asked["proof"], credential=key.get(asked["options"]))
    assert api.sign(plan, password=asked["proof"])["state"] == "ready"
    assert Event.objects.get(action="sign").after["proof"]["passkey"] == encoded(key.id)
    settings.PASSKEYS, settings.BASE_URL = "off", "https://moved.example"
    assert audit.faults() == []
    assert api.post("proofs/", 400, kind="plan", digests=[plan.digest])["code"] == "passkeys_off"


def test_a_proof_signs_nothing_but_what_it_states(crew, key):
    plan, other = make(crew), make(crew, la(track="2"))
    for code, proof in (
        ("wrong_proof", key.proof("plan", other.digest)),
        ("wrong_proof", key.proof("validation", plan.digest)),
        ("wrong_proof", key.proof("plan", plan.digest, relay_house="H1")),
        ("wrong_proof", key.proof("account")),
        ("dead_proof", key.proof("login")),
        ("dead_proof", Key().enrol(crew.coordinator).proof("plan", plan.digest)),
        ("dead_proof", assertions.ask(user=key.user, kind="plan", digests=[plan.digest])["proof"]),
    ):
        with refused(code):
            sign(key, plan, proof)
    assert not Signature.objects.exists()
    assert "proof" not in sign(key, plan, "demo").after


def test_a_proof_is_good_once_and_for_a_short_time(crew, key):
    plan = make(crew)
    asked = assertions.ask(user=key.user, kind="plan", digests=[plan.digest])
    answer = {"proof": asked["proof"], "credential": json.dumps(key.get(asked["options"]))}
    assertions.answer(**answer)
    with refused("dead_proof"):
        assertions.answer(**answer)
    with time_machine.travel(timezone.now() + proofs.LASTS), refused("dead_proof"):
        sign(key, plan, asked["proof"])
    with refused("old_digest"):
        approval.sign(actor=key.user, plan=plan, digest="old", password=asked["proof"])
    with refused("dead_proof"):
        sign(key, plan, asked["proof"])


def test_wrong_answers_are_refused_and_logged(crew, key, caplog):
    others = Key().enrol(crew.validator)
    asked = assertions.ask(user=key.user, kind="account")
    options = asked["options"]
    wrong = [
        key.get(options, origin="http://localhost:8001"),
        key.get(options, site="elsewhere.example"),
        key.get(options, flags=PRESENT),
        key.get(options, challenge=encoded(bytes(32))),
        key.get(options, type="webauthn.create"),
        key.get(options, count=1),
        key.get(options, signed_by=others),
        others.get(options),
        Key().get(options),
        {**key.get(options), "response": {"clientDataJSON": "", "authenticatorData": "", "signature": "!"}},
        {**key.get(options), "rawId": 7},
        [],
    ]
    for credential in [*map(json.dumps, wrong), "", "[" * 10_000]:
        with refused("wrong_passkey"):
            assertions.answer(proof=asked["proof"], credential=credential)
    assert caplog.text.count("Failed passkey for planner") == len(wrong) + 2
    assertions.answer(proof=asked["proof"], credential=json.dumps(key.get(options)))


def test_one_touch_signs_the_nights_that_it_names_and_no_others(crew, key):
    made, plans = repeat(crew, 3)
    digests = {plan.pk: fresh(plan).digest for plan in plans}
    asked = {"actor": key.user, "series": made, "digests": digests}
    with refused("wrong_proof"):
        series.sign(**asked, password=key.proof("plan", *list(digests.values())[:2]))
    assert not Signature.objects.exists()
    series.sign(**asked, password=key.proof("plan", *digests.values()))
    assert Event.objects.filter(after__has_key="proof").count() == 3 and audit.faults() == []


def test_a_removed_key_signs_no_more_and_what_it_signed_stands(people, crew, key):
    sign(key, make(crew))
    plan = make(crew, la(track="2"))
    proof = key.proof("plan", plan.digest)
    passkeys.remove_lost(actor=people.admin, user=key.user, passkey_id=key.row.pk)
    with refused("dead_proof"):
        sign(key, plan, proof)
    assert Event.objects.last().before["public_key"] == key.row.public_key and audit.faults() == []


@pytest.mark.parametrize("forgery", ["digest", "statement", "kind", "signer", "key", "copied", "garbled"])
def test_the_audit_finds_a_forgery_without_the_help_of_the_chain(people, crew, key, forgery):
    event = sign(key, make(crew))
    assert list(proof_audit.faults()) == []
    proof, other = event.after["proof"], "0" * 64
    with thawed():
        if forgery in ("digest", "statement"):
            Signature.objects.update(digest=other)
        if forgery == "statement":
            proof["statement"]["digests"] = [other]
        elif forgery == "kind":
            Signature.objects.update(kind="validation")
        elif forgery == "signer":
            Signature.objects.update(signer=crew.coordinator)
        elif forgery == "key":
            enrolled = passkeys.describe(key.row) | {"public_key": Key().enrol(people.admin).row.public_key}
            Event.objects.filter(action="passkey_added", subject="planner").update(after=enrolled)
        elif forgery == "copied":
            event.number, event.previous = event.number + 100, event.hash
        elif forgery == "garbled":
            event.after["proof"] = 7
        event.save()
    assert f"The proof of the signature in event {event.number} does not hold." in audit.faults()


def test_a_key_that_no_event_enrolled_is_found_with_all_that_it_signed(people, crew, key):
    forger = Key().enrol(people.admin)
    Passkey.objects.filter(pk=forger.row.pk).update(user=crew.planner)
    forger.user = crew.planner
    event = sign(forger, make(crew))
    assert audit.faults() == [
        f"The proof of the signature in event {event.number} does not hold.",
        "The passkeys of admin are not what the events say.",
        "The passkeys of planner are not what the events say.",
    ]


def test_from_the_owners_day_only_a_passkey_signs(crew, key, settings):
    day = timezone.localdate() + timedelta(days=1)
    settings.PASSKEY_SIGNATURES_FROM = str(day)
    make(crew, to=State.READY)
    with time_machine.travel(timezone.now() + timedelta(hours=25)):
        plan, draft = make(crew, la(track="2")), draft_of(crew.planner, renamed())
        with refused("passkey_required"):
            sign(key, plan, "demo")
        with refused("passkey_required"):
            approve(crew.validator, draft, despite_training=True)
        sign(key, plan)
        proof = Key().enrol(crew.validator).proof("revision", digest_of(draft))
        approve(crew.validator, draft, despite_training=True, password=proof)
        assert audit.faults() == []
    settings.PASSKEY_SIGNATURES_FROM = ""
    backdated = sign(key, make(crew, la(km=("9.050", "9.150"))), "demo")
    settings.PASSKEY_SIGNATURES_FROM = str(day)
    assert audit.faults() == [f"The signature in event {backdated.number} was made without a passkey."]
