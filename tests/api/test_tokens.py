from datetime import timedelta

import time_machine
from django.utils import timezone

from laplan.plans.models import Signature
from tests.api.support import ROOT, Caller
from tests.plans.support import make


def log_in(status=200, **changes):
    return Caller().post("token/", status, **{"username": "validator", "password": "demo", **changes})


def test_a_token_acts_as_its_owner_until_it_expires(people):
    caller = Caller(token=log_in(days=2)["token"])
    me = caller.get("me/")
    assert (me["roles"], me["approvals"][0]["type"]) == (["validator"], "C")
    with time_machine.travel(timezone.now() + timedelta(days=3)):
        assert "expired" in caller.get("me/", 401)["message"]


def test_a_token_can_be_had_with_a_form_and_despite_a_dead_token(people):
    form = "username=planner&password=demo"
    assert Caller(token="dead").send("token/", form, 200, "application/x-www-form-urlencoded")["token"]


def test_only_its_owner_lists_and_revokes_a_token(api):
    token = log_in(name="Køreplan")
    assert [each["name"] for each in api.validator.rows("tokens/")] == ["Køreplan", "API"]
    assert token["token"] not in str(api.validator.rows("tokens/"))
    assert [each["name"] for each in api.admin.rows("tokens/")] == ["API"]
    api.admin.post(f"tokens/{token['id']}/revoke/", 404)
    assert api.validator.post(f"tokens/{token['id']}/revoke/")["revoked_at"]
    Caller(token=token["token"]).get("me/", 401)


def test_a_session_is_no_token(client, people):
    client.force_login(people.planner)
    answer = client.get(f"{ROOT}plans/")
    assert (answer.status_code, answer["WWW-Authenticate"]) == (401, "Token")


def test_wrong_passwords_are_403_and_then_429(people):
    assert log_in(403, password="") == log_in(403, username="nobody")
    body = {"username": "validator", "password": "wrong"}
    answers = [Caller().client.post(f"{ROOT}token/", body, "application/json") for _try in range(30)]
    assert {answer.status_code for answer in answers} == {403, 429}
    assert int(answers[-1]["Retry-After"]) > 0
    assert log_in(429)["code"] == "too_many_attempts"


def test_wrong_signature_passwords_are_counted_although_nothing_is_signed(api, crew, straight):
    plan = make(crew)
    body = {"digest": plan.digest, "password": "wrong"}
    path = f"{ROOT}plans/{plan.pk}/sign/"
    assert {api.planner.client.post(path, body, "application/json").status_code for _try in range(30)} == {
        403,
        429,
    }
    assert not Signature.objects.exists()
