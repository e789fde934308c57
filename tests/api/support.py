"""A client that holds every answer against the published schema, so that each test also checks that."""

import json
import re
from functools import cache

from django.test import Client
from jsonschema import Draft4Validator

from laplan.accounts.tokens import issue_token

ROOT = "/api/v1/"


@cache
def schema():
    return Client().get(f"{ROOT}schema/").json()


def _exact(node):
    """OpenAPI's dialect as JSON Schema, in which an object has just the fields that it lists."""
    if isinstance(node, list):
        return [_exact(each) for each in node]
    if not isinstance(node, dict):
        return node
    plain = {name: _exact(each) for name, each in node.items()}
    if node.get("type") == "object" and "properties" in node:
        plain.setdefault("additionalProperties", False)
    return {"anyOf": [plain, {"type": "null"}]} if node.get("nullable") is True else plain


@cache
def _validator(template, method, status):
    shape = schema()["paths"][template][method]["responses"][str(status)]["content"]["application/json"]
    return Draft4Validator({**_exact(shape["schema"]), "components": _exact(schema()["components"])})


def checked(answer, status):
    assert answer.status_code == status, answer.content[:2000]
    if answer.get("Content-Type") != "application/json":
        return answer
    path, method = answer.request["PATH_INFO"], answer.request["REQUEST_METHOD"].lower()
    for template, operations in schema()["paths"].items():
        if method in operations and re.fullmatch(re.sub(r"\{\w+\}", r"\\d+", template), path):
            _validator(template, method, status).validate(answer.json())
            return answer.json()
    raise AssertionError(f"{method} {path} is not in the schema")


class Caller:
    def __init__(self, user=None, token=None):
        token = issue_token(user=user)[1] if user else token
        self.client = Client(headers={"Authorization": f"Token {token}"} if token else {})

    def get(self, path, status=200, headers=None, **query):
        return checked(self.client.get(ROOT + path, query, headers=headers), status)

    def rows(self, path, **query):
        return self.get(path, **query)["results"]

    def post(self, path, status=200, headers=None, **body):
        return self.send(path, json.dumps(body), status, headers=headers)

    def send(self, path, text, status, content_type="application/json", headers=None):
        return checked(self.client.post(ROOT + path, text, content_type, headers=headers), status)

    def upload(self, path, status=200, **parts):
        return checked(self.client.post(ROOT + path, parts), status)

    def create(self, *conditions, status=201):
        return self.post("plans/", status, conditions=list(conditions or [condition()]))

    def plan(self, plan):
        return self.get(f"plans/{_id(plan)}/")

    def act(self, plan, action, status=200, **body):
        return self.post(f"plans/{_id(plan)}/{action}/", status, **body)

    def sign(self, plan, action="sign", status=200, **changes):
        body = {"digest": self.plan(plan)["digest"], "password": "demo", **changes}
        return self.act(plan, action, status, **body)


def _id(plan):
    return plan["id"] if isinstance(plan, dict) else plan.pk


def condition(**changes):
    """For the `straight` network."""
    place = {"line": "81", "track": "1", "from_km": "12.050", "to_km": "12.350"}
    return {
        "type": "A",
        **place,
        "speed": 30,
        "starts": "2031-03-01T22:00:00+01:00",
        "cause": "Sporfejl",
    } | changes
