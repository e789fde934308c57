"""Each action as a well-formed request through the API and through the pages. Both give an HTTP status."""

from dataclasses import dataclass
from functools import cached_property
from uuid import uuid4

from django.contrib.messages import get_messages
from django.test import Client
from django.urls import reverse

from laplan.accounts.tokens import issue_token
from laplan.pages.testing.forms import fields_of
from laplan.plans.models import Plan
from laplan.plans.onsite.positions import recorded_position
from laplan.plans.onsite.sheet import current_sheet

DONE = 200
PLACE = {"type": "A", "line": "81", "track": "1", "from_km": "1.450", "to_km": "1.580", "speed": 30}
STARTS = "2031-03-01T22:00"


@dataclass
class Subject:
    """A plan, and values that would do for each action if role and state allowed it."""

    plan: Plan

    @cached_property
    def condition(self):
        return self.plan.content["conditions"][0]["id"]

    @cached_property
    def rows(self):
        return list(self.plan.groups.all())

    @cached_property
    def to_find(self):
        row = next((row for row in self.rows if not row.found), self.rows[0])
        return row.relay_group, recorded_position(row.relay_group).value

    @cached_property
    def to_switch(self):
        row = next((row for row in self.rows if row.found and not row.done), None)
        return (row.relay_group, row.target) if row else self.to_find

    @cached_property
    def run(self):
        return fields_of(current_sheet(self.plan))[0]

    @property
    def signature(self):
        return {"digest": self.plan.digest, "password": "demo"}

    @property
    def by_hand(self):
        return {"relay_group": self.rows[0].relay_group, "position": "La-L", "reason": "Forsigtighed"}


class Api:
    def __init__(self, user):
        self.client = Client(headers={"Authorization": f"Token {issue_token(user=user)[1]}"})

    def post(self, path, body):
        status = self.client.post(f"/api/v1/{path}", body, "application/json").status_code
        return DONE if status == 201 else status

    def act(self, action, subject):
        period = {"starts": f"{STARTS}Z", "ends": None}
        condition = {**PLACE, **period, "cause": "Sporfejl"}
        if action == "lift":
            return self.post("plans/", {"lift": [subject.condition]})
        if action in ("change", "change-period"):
            body = condition if action == "change" else {**period, "reason": "Forsinket"}
            return self.post(f"conditions/{subject.condition}/{action}/", body)
        (found_group, found), (switched_group, target) = subject.to_find, subject.to_switch
        readings = {line.step["interval"]: line.expected for line in subject.run.lines.values()}
        bodies = {
            "edit": {"lift": [subject.condition]} if subject.plan.is_lifting else {"conditions": [condition]},
            "set-by-hand": subject.by_hand,
            "tell-coordinator": {"coordinator": "Vagten"},
            "found": {"relay_group": found_group, "found": found},
            "switch": {"relay_group": switched_group, "set": target, "labelled": True, "logged": True},
            "readings": {"route": subject.run.route.name, "train": "41235", "readings": readings},
            "sign-copy": {**subject.signature, "relay_house": subject.rows[0].relay_house},
            **dict.fromkeys(["sign", "validate", "sign-switching", "accept"], subject.signature),
            **{each: {"reason": "Forkert km"} for each in ("reject", "cancel")},
            **{each: {"digest": subject.plan.digest} for each in ("note-deviations", "confirm-locks")},
            **{each: {} for each in ("recalculate", "follow-up", "receive")},
        }
        return self.post(f"plans/{subject.plan.pk}/{action}/", bodies[action])


class Pages:
    def __init__(self, user):
        self.user, self.client = user, Client(headers={"Accept": "application/json"})
        self.client.force_login(user)

    def post(self, name, arguments, data):
        """A form that goes through redirects. One that is merely shown again has done nothing."""
        self.client.cookies.pop("messages", None)
        answer = self.client.post(reverse(name, args=arguments), data)
        if any("no locked points left" in each.message for each in get_messages(answer.wsgi_request)):
            return 409
        return {302: DONE, 200: "shown again"}.get(answer.status_code, answer.status_code)

    def report(self, kind, group, position, plan=""):
        """A device's report that does not fit its plan is not refused, but kept as a stray one."""
        data = {"kind": kind, "relay_group": group, "position": position, "labelled": True, "logged": True}
        answer = self.client.post(
            reverse("field:report"), {**data, "plan": plan, "key": uuid4(), "user": self.user.pk}
        )
        return (
            409 if answer.status_code == 200 and answer.json()["outcome"] == "stray" else answer.status_code
        )

    def act(self, action, subject):
        plan, run = subject.plan, subject.run
        if action in ("found", "switch"):
            return self.report(
                action, *(subject.to_find if action == "found" else subject.to_switch), plan.pk
            )
        condition = {**PLACE, "starts": STARTS, "cause": "Sporfejl"}
        readings = {name: line.expected for name, line in run.lines.items()}
        sheet = {**readings, "train": "41235", "round": plan.switching_round}
        name, data = {
            "edit": ("plans:edit", {**condition, "condition": subject.condition}),
            "recalculate": ("plans:recalculate", {}),
            "set-by-hand": ("plans:by_hand", subject.by_hand),
            "cancel": ("plans:cancel", {"reason": "Forkert km"}),
            "sign": ("plans:sign", subject.signature),
            "validate": ("plans:validate", subject.signature),
            "reject": ("plans:reject", {"reason": "Forkert km"}),
            "confirm-locks": ("locks:confirm", {"digest": plan.digest}),
            "sign-switching": ("field:sign", subject.signature),
            "note-deviations": ("testing:note", {"digest": plan.digest}),
            "readings": ("testing:sheet", sheet),
            "sign-copy": ("testing:copy", subject.signature),
            "accept": ("testing:accept", subject.signature),
            "follow-up": ("plans:follow_up", {}),
            "receive": ("plans:receive", {}),
            "tell-coordinator": ("plans:tell_coordinator", {"coordinator": "Vagten"}),
            "lift": ("plans:lift", {"condition": subject.condition}),
            "change": ("plans:change", condition),
            "change-period": ("plans:condition", {"starts": STARTS, "reason": "Forsinket"}),
        }[action]
        arguments = {
            "sign-copy": [plan.pk, subject.rows[0].relay_house],
            "lift": [],
            "change": [subject.condition],
            "change-period": [subject.condition],
        }
        return self.post(name, arguments.get(action, [plan.pk]), data)
