"""A person who uses a running Laplan over HTTP, with the demo's password."""

import re
from datetime import UTC, datetime
from functools import cached_property

import requests
from django.test import override_settings

from laplan.demo.people import PASSWORD
from laplan.documents.seal import inspect_seal
from tests.hosting.processes import PATIENCE_SECONDS


class Visitor:
    def __init__(self, url, username):
        self.url, self.username = url, username

    @cached_property
    def token(self):
        credentials = {"username": self.username, "password": PASSWORD}
        answer = requests.post(f"{self.url}/api/v1/token/", json=credentials, timeout=PATIENCE_SECONDS)
        assert answer.ok, answer.text
        return answer.json()["token"]

    def send(self, path, body=None, *, url=None):
        """The API's response, whatever its status: to a POST if there is a body, otherwise to a GET."""
        return requests.request(
            "GET" if body is None else "POST",
            f"{url or self.url}/api/v1/{path}",
            json=body,
            headers={"Authorization": f"Token {self.token}"},
            timeout=PATIENCE_SECONDS,
        )

    def ask(self, path, body=None, **where):
        response = self.send(path, body, **where)
        assert response.ok, f"{path}: {response.status_code} {response.text}"
        return response.json() if "json" in response.headers["Content-Type"] else response.content

    def order(self, km):
        """An urgent type A plan on the `straight` network."""
        place = {"line": "81", "track": "1", "from_km": f"{km:.3f}", "to_km": f"{km + 0.1:.3f}"}
        condition = {"type": "A", "speed": 30, "starts": datetime.now(UTC).isoformat(), "cause": "Skinnebrud"}
        return {"conditions": [condition | place]}

    def draft(self, km):
        return self.ask("plans/", self.order(km))

    def read(self, plan):
        return self.ask(f"plans/{plan['id']}/")

    def act(self, plan, action, **body):
        return self.ask(f"plans/{plan['id']}/{action}/", body)

    def sign(self, plan, action="sign"):
        return self.act(plan, action, digest=plan["digest"], password=PASSWORD)

    def try_to_sign(self, plan, **where):
        return self.send(
            f"plans/{plan['id']}/sign/", {"digest": plan["digest"], "password": PASSWORD}, **where
        )

    def pdf(self, plan, **where):
        return self.ask(f"plans/{plan['id']}/pdf/", **where)

    def log_in(self):
        """A browser's session."""
        session = requests.Session()
        submit(session, f"{self.url}/accounts/login/", username=self.username, password=PASSWORD)
        assert "sessionid" in session.cookies
        return session


def submit(session, url, **fields):
    """Open a form, fill it in and send it."""
    token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', session.get(url).text)[1]
    return session.post(url, data=fields | {"csrfmiddlewaretoken": token}, timeout=PATIENCE_SECONDS)


def seal_of(pdf, data):
    """As the installation in that data folder sees it."""
    with override_settings(KEY_DIR=data / "keys"):
        return inspect_seal(pdf)
