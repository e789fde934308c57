"""The schema is valid, and no request made from it gives a 500 or an answer that it does not describe.

LAPLAN_FUZZ=50 tries fifty times as many requests as the suite does.
"""

import json
import os
import random
import re
from datetime import timedelta
from io import StringIO

import pytest
import schemathesis
from django.core.management import call_command
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from django.utils import timezone
from hypothesis import Phase, given, settings

from laplan.accounts.models import Role
from laplan.accounts.tokens import issue_token
from laplan.demo.network import training_network
from laplan.operations.la_list.services import add_entry
from laplan.operations.locks.services import register_lock
from laplan.plans.models import Alert, Notification, State
from laplan.plans.onsite.sheet import current_sheet
from laplan.plans.services import deviations, switching
from laplan.register.drafts import draft_from
from tests.api.support import ROOT, Caller, checked, schema
from tests.database import publish
from tests.plans.support import NIGHT, added, la, make, repeat

EFFORT = int(os.environ.get("LAPLAN_FUZZ", "1"))
ODD_VALUES = [
    *(None, True, 0, -1, 2**31, 2**63 - 1, 2**63, 10**400, 0.5, 1e308, -999999.999, float("nan")),
    *(
        "",
        " ",
        "\0",
        "\ud800",
        "\x1b\uffff",
        "²",
        "%(a)s %s {0}",
        "<b>'\"=",
        "a\r\nb",
        "x" * 1000,
        "9" * 5000,
    ),
    *("0001-01-01T00:00+14:00", "9999-12-31T23:59-12:00", "1971-01-01T00:00+23:59", "2199-12-31T23:59-23:59"),
    *("0001-01-01", "9999-12-31", "1971-01-01", "2199-12-31"),
    *([], [None], [[]], {}, {"": ""}, {"a": {"b": []}}),
]
STATE_FOR = {
    State.AWAITING_VALIDATION: "validate reject",
    State.SWITCHING: "found switch sign_switching note_deviations",
    State.AWAITING_TEST: "readings sign_copy accept",
    State.ACCEPTED: "follow_up receive",
}


def test_the_schema_is_valid_and_has_no_warnings():
    written = StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", "--format=openapi-json", stdout=written)
    assert json.loads(written.getvalue())["paths"].keys() == schema()["paths"].keys()


class World:
    """Something for every call to act on, values that get past its input checks, and one with all roles."""

    def __init__(self, people, crew):
        revision = publish(training_network())
        self.plans = {
            state: make(crew, la("B", (f"{km}.000", f"{km}.050"), 70, "2", "85"), to=state)
            for state, km in zip([State.DRAFT, *STATE_FOR], (8, 13, 20, 27, 33), strict=True)
        }
        in_transition = make(crew, la("A", ("6.500", "6.700"), 70, "1", "89"), to=State.READY)
        under_way = self.plans[State.SWITCHING]
        group, self.unfound = under_way.groups.filter(found="").values_list("relay_group", flat=True)[:2]
        target = switching.report_found(
            actor=crew.technician, plan=under_way, relay_group=group, found="N-H"
        ).target
        lowered = self.plans[State.ACCEPTED].groups.first().relay_group
        deviation = deviations.report_position(actor=crew.technician, relay_group=lowered, position="N-H")
        route, now = current_sheet(self.plans[State.AWAITING_TEST])[0], timezone.now()
        lock = {"position": "left", "case": "no_drive", "locked_by": "TEK", "drives": 1, "branch": "curved"}
        lock["key_holders"] = {"technician": "TEK", "stationmaster": "STB"}
        entry = {"text": "Begge spor spærret", "line": "85", "direction": "both", "cause": "Sporarbejde"}
        series, (self.night,) = repeat(crew, 1, la("A", ("38.000", "38.050"), 70, "2", "85", **NIGHT))
        self.ids = {
            "series": series.pk,
            "conditions": added(self.plans[State.ACCEPTED]).pk,
            "deviations": deviation.pk,
            "alerts": Alert.objects.last().pk,
            "notifications": Notification.objects.filter(recipient=people.coordinator).first().pk,
            "locks": register_lock(actor=crew.technician, points="Bsa01", **lock).pk,
            "la-list": add_entry(actor=crew.planner, from_m=8000, to_m=9000, starts=now, **entry).pk,
            "drafts": draft_from(actor=people.admin, revision=revision).pk,
        }
        place = {"type": "A", "line": "85", "track": "1", "from_km": "6.400", "to_km": "6.800", "speed": 30}
        condition = {**place, "starts": now.isoformat(), "ends": (now + timedelta(days=1)).isoformat()}
        condition |= {"cause": "Sporfejl", "locked_points": {}, "omitted_routes": [], "omitted_by": ""}
        self.values = {
            **lock,
            **entry,
            **condition,
            **dict.fromkeys(["reason", "note", "remark", "key", "train", "paper", "name"], "Tekst"),
            **dict.fromkeys(["controller", "place", "inspected_by", "braking_source"], "Tekst"),
            **dict.fromkeys(["labelled", "logged", "in_order"], True),
            **dict.fromkeys(["recipient", "owner_email"], "owner@example.org"),
            **dict.fromkeys(["made_at", "inspected_at", "locked_at"], timezone.now().isoformat()),
            **{"username": "planner", "password": "demo", "days": 1, "date": str(timezone.localdate())},
            **{"conditions": [condition], "lift": [], "restore": [], "positions": {}, "revision": 1},
            **{"relay_group": group, "found": "N-H", "set": target, "kind": "found", "plan": under_way.pk},
            **{
                "route": route.name,
                "readings": {line.step["interval"]: line.expected for line in route.lines},
            },
            **{"points": "Bsa02", "resolution": "stay", "step": "level_2", "relay_house": "Sol-R"},
            "condition": added(in_transition).pk,
            **{"nights": ["2031-03-30"], "plans": [self.night.pk]},
        }
        people.coordinator.roles = list(Role.values)
        people.coordinator.save()
        self.token = issue_token(user=people.coordinator)[1]
        self.caller = Caller(token=self.token)

    def plan_for(self, operation):
        action = operation["operationId"].removeprefix("plans_")
        state = next(
            (state for state, actions in STATE_FOR.items() if action in actions.split()), State.DRAFT
        )
        return self.plans[state]

    def id_for(self, path, operation):
        topic = path.removeprefix(ROOT).partition("/")[0]
        return self.plan_for(operation).pk if topic == "plans" else self.ids.get(topic, 1)

    def body_for(self, operation):
        content = operation.get("requestBody", {}).get("content", {}).get("application/json")
        fields = (
            schema()["components"]["schemas"][content["schema"]["$ref"].split("/")[-1]] if content else {}
        )
        plan = self.plan_for(operation)
        plan.refresh_from_db()
        values = self.values | {"digest": plan.digest}
        if "relay_group" in fields.get("properties", ()):
            values["position"] = "La-L"
        shown = {"plans": [{"plan": self.night.pk, "digest": self.night.digest}]}
        values |= {
            **dict.fromkeys(["series_sign", "series_validate"], shown),
            "plans_found": {"relay_group": self.unfound},
            "plans_set_by_hand": {"relay_group": plan.groups.first().relay_group},
        }.get(operation["operationId"], {})
        return {name: values[name] for name in fields.get("properties", ()) if name in values}


@pytest.fixture
def world(people, crew):
    return World(people, crew)


def operations():
    """Making a file takes a second, so calls that give one are tried in their own tests."""
    return [
        (path, method, operation)
        for path, methods in schema()["paths"].items()
        for method, operation in methods.items()
        if "binary" not in json.dumps(operation["responses"])
    ]


def variants(value):
    """Each way to put one odd value in the place of one part."""
    yield from ODD_VALUES
    if isinstance(value, dict):
        yield from ({**value, name: each} for name in value for each in variants(value[name]))
    elif isinstance(value, list):
        yield from ([each] for each in variants(value[0] if value else None))


def test_one_odd_value_in_a_good_request(world):
    chance, went_through = random.Random(172), set()
    for template, method, operation in operations():
        path = re.sub(r"\{\w+\}", str(world.id_for(template, operation)), template)
        if method == "post":
            good = world.body_for(operation)
            odd = list(variants(good))
        else:
            names = [each["name"] for each in operation.get("parameters", ()) if each["in"] == "query"]
            texts = [each for each in ODD_VALUES if isinstance(each, str | int | float) and each != "\ud800"]
            good, odd = {}, [{name: each} for name in names for each in texts]
        for data in (good, *chance.sample(odd, min(len(odd), (8 if method == "post" else 3) * EFFORT))):
            with transaction.atomic():
                if method == "post":
                    answer = world.caller.client.post(path, json.dumps(data), "application/json")
                else:
                    answer = world.caller.client.get(path, data)
                transaction.set_rollback(True)
            assert answer.status_code < 500
            checked(answer, answer.status_code)
            if data is good and method == "post" and answer.status_code < 300:
                went_through.add(operation["operationId"])
    assert len(went_through) >= 25, "The good requests must reach the services."


def vast(shape):
    """Each way to make one list or text of this shape nearly fill a request."""
    for part in (*shape.get("allOf", ()), *shape.get("oneOf", ())):
        yield from vast(part)
    if "$ref" in shape:
        yield from vast(schema()["components"]["schemas"][shape["$ref"].rpartition("/")[2]])
    for name, part in shape.get("properties", {}).items():
        yield from ({name: each} for each in vast(part))
    if shape.get("type") == "array":
        yield [{}] * 200_000
        yield from ([each] for each in vast(shape["items"]))
    elif shape.get("additionalProperties"):
        yield dict.fromkeys(map(str, range(50_000)), "")
    elif shape.get("type") == "string":
        yield "9" * 800_000


def laid_over(good, odd):
    if isinstance(good, dict) and isinstance(odd, dict) and len(odd) == 1:
        return good | {name: laid_over(good.get(name), each) for name, each in odd.items()}
    if good and isinstance(good, list) and isinstance(odd, list) and len(odd) == 1:
        return [laid_over(good[0], odd[0])]
    return odd


def test_every_vast_list_and_text_is_refused_with_a_short_error(world):
    tried = 0
    for template, _method, operation in operations():
        content = operation.get("requestBody", {}).get("content", {})
        if "application/json" in content:
            path = re.sub(r"\{\w+\}", str(world.id_for(template, operation)), template)
            good = world.body_for(operation)
            for odd in vast(content["application/json"]["schema"]):
                answer = world.caller.client.post(path, json.dumps(laid_over(good, odd)), "application/json")
                assert 400 <= answer.status_code < 500 and len(answer.content) < 5000, (path, str(odd)[:60])
                tried += 1
    assert tried > 150


@pytest.fixture
def application():
    """The real WSGI application, kept from closing the connection that holds the test's transaction."""
    schema()  # Fetched first, because Django's test client connects the signals again.
    signals = (request_started, request_finished)
    for signal in signals:
        signal.disconnect(close_old_connections)
    yield get_wsgi_application()
    for signal in signals:
        signal.connect(close_old_connections)


def test_generated_requests(world, application):
    described = schemathesis.openapi.from_wsgi(f"{ROOT}schema/", application)
    checks = [
        schemathesis.checks.not_a_server_error,
        schemathesis.checks.status_code_conformance,
        schemathesis.checks.response_schema_conformance,
    ]
    statuses = set()

    def try_out(path, method, operation, mode):
        @settings(max_examples=3 * EFFORT, phases=[Phase.generate])
        @given(described[path][method].as_strategy(generation_mode=mode))
        def send(case):
            if mode == schemathesis.GenerationMode.POSITIVE and "id" in (case.path_parameters or ()):
                case.path_parameters["id"] = world.id_for(path, operation)
            with transaction.atomic():
                answer = case.call(headers={"Authorization": f"Token {world.token}"})
                transaction.set_rollback(True)
            statuses.add(answer.status_code)
            case.validate_response(answer, checks=checks)

        send()

    for path, method, operation in operations():
        try_out(path, method, operation, schemathesis.GenerationMode.POSITIVE)
        if "requestBody" in operation or (EFFORT > 1 and "parameters" in operation):
            try_out(path, method, operation, schemathesis.GenerationMode.NEGATIVE)
    assert statuses >= {200, 400, 403, 409}
