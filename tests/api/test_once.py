"""With an Idempotency-Key, the same request again gives the first answer and does nothing."""

import json
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.core import serializers
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError, connection
from django.db.models import F

from laplan.accounts import submissions
from laplan.accounts.models import ApiToken, Attempt, Submission
from laplan.errors import Conflict
from laplan.plans.models import Event, Plan
from laplan.plans.services import planning
from laplan.register.models import Upload
from tests.api.support import ROOT, Caller, condition, schema
from tests.plans.support import la

pytestmark = pytest.mark.usefixtures("straight")
KEY = {"Idempotency-Key": "one"}


def create(caller, status=201, headers=KEY, **changes):
    return caller.post("plans/", status, headers, conditions=[condition(**changes)])


def age(by):
    Submission.objects.update(at=F("at") - by)


def test_the_first_answer_is_given_again_whatever_has_happened_since(api):
    first = create(api.planner)
    api.planner.act(first, "cancel", reason="Fejl")
    events = Event.objects.count()
    reordered = json.dumps({"conditions": [condition()]}, sort_keys=True, indent=2)
    assert api.planner.send("plans/", reordered, 201, headers=KEY) == first
    assert (Plan.objects.count(), Event.objects.count()) == (1, events)


def test_a_key_is_for_one_request_by_one_person(api):
    plan = create(api.planner)
    assert create(api.planner, 409, speed=50)["code"] == "key_reused"
    assert api.planner.post(f"plans/{plan['id']}/recalculate/", 409, KEY)["code"] == "key_reused"
    others = [
        create(api.coordinator),
        create(api.planner, headers={"Idempotency-Key": "two"}),
        create(api.planner, headers=None),
    ]
    assert len({each["id"] for each in (plan, *others)}) == 4
    for key in ("", "k" * 256):
        assert "Idempotency-Key" in create(api.planner, 400, {"Idempotency-Key": key})["message"]


def test_a_refusal_is_given_again_but_unreadable_input_uses_up_no_key(api):
    create(api.planner, 400, speed="30")
    plan = create(api.planner)
    found = {"headers": KEY, "relay_group": "U120", "found": "N-H"}
    refusal = api.technician.post(f"plans/{plan['id']}/found/", 409, **found)
    api.planner.sign(plan)
    events = Event.objects.count()
    assert api.technician.post(f"plans/{plan['id']}/found/", 409, **found) == refusal
    assert Event.objects.count() == events


def test_a_wrong_password_is_counted_and_can_be_corrected(api):
    plan = api.planner.create()
    api.planner.sign(plan, status=403, password="forkert", headers=KEY)
    assert Attempt.objects.count() == 1
    body = {"headers": KEY, "digest": plan["digest"], "password": "demo"}
    assert api.planner.act(plan, "sign", **body) == api.planner.act(plan, "sign", **body)
    assert Plan.objects.get().signatures.count() == 1


def test_a_token_is_given_again_only_for_the_password_and_is_not_stored(people):
    def ask(password="demo", status=200):
        return Caller().post("token/", status, KEY, username="planner", password=password)

    first = ask()
    assert ask() == first and ApiToken.objects.count() == 1
    assert ask("forkert", 403)["code"] == "wrong_password"
    assert first["token"] not in serializers.serialize("json", Submission.objects.all())
    people.planner.set_password("et andet")
    people.planner.save()
    assert ask("et andet", 409)["code"] == "already_sent"


def test_the_stored_digest_does_not_depend_on_the_password():
    assert len({submissions.content_of("/", {"a": 1, "password": each}) for each in "xy"}) == 1


def test_files_and_empty_answers(api):
    def upload(content):
        file = SimpleUploadedFile("lines.csv", content)
        return api.admin.client.post(f"{ROOT}imports/", {"files": file}, headers=KEY).status_code

    assert [upload(each) for each in (b"line,name", b"line,name", b"other")] == [202, 202, 409]
    assert Upload.objects.count() == 1
    draft = api.planner.post("drafts/", 201, revision=1)
    for _twice in range(2):
        assert api.planner.post(f"drafts/{draft['id']}/discard/", 204, KEY).content == b""


def test_old_keys_are_purged(api):
    create(api.planner)
    create(api.coordinator)
    age(submissions.KEPT_FOR)
    create(api.planner, speed=50)
    assert Submission.objects.count() == 1


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize(
    ("failing", "status"),
    [('INSERT INTO "plans_planversion"', 201), ('UPDATE "accounts_submission" SET "s', 409)],
)
def test_after_a_failure_the_repeat_does_the_work_only_if_none_was_stored(api, failing, status):
    def fail(execute, sql, *rest):
        if sql.startswith(failing):
            raise OperationalError
        return execute(sql, *rest)

    with connection.execute_wrapper(fail), pytest.raises(OperationalError):
        create(api.planner)
    age(submissions.ABANDONED_AFTER)
    create(api.planner, status)
    assert Plan.objects.count() == 1


def test_a_request_that_was_given_up_for_lost_stores_nothing(people):
    assert submissions.claim(people.planner, "key", "content") is None
    age(submissions.ABANDONED_AFTER + timedelta(seconds=1))
    assert submissions.claim(people.planner, "key", "content") is None
    try:
        with pytest.raises(Conflict, match="still working"):
            planning.create_plan(actor=people.planner, conditions=[la()])
    finally:
        submissions.settle(409, done=False)
    assert not Plan.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_requests_sent_at_once_make_one_plan(people):
    callers, start = [Caller(people.planner) for _each in range(4)], Barrier(4)
    schema()

    def send(caller):
        start.wait()
        try:
            return create(caller)
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(send, callers))
    assert answers == [answers[0]] * 4 and Plan.objects.count() == 1


def test_every_post_takes_a_key(api):
    """A key that is too long is refused by the code that keeps keys, so that code is reached."""
    posts = {path: calls["post"] for path, calls in schema()["paths"].items() if "post" in calls}
    assert len(posts) > 30
    for path, call in posts.items():
        assert "Idempotency-Key" in [each["name"] for each in call["parameters"]]
        answers = (
            each.client.post(path.replace("{id}", "1"), headers={"Idempotency-Key": "k" * 256})
            for each in vars(api).values()
        )
        assert any("Idempotency-Key" in answer.text for answer in answers), path
