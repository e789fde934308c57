"""What the plan page shows, for one reader. Each part is read only when the template asks for it."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, TypeVar

from django.core.cache import cache
from django.db.models import F, OuterRef, Q, Subquery
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import get_language

from laplan.accounts.models import Role, User
from laplan.pages.plans.wording import Deadline, describe_route, pressing_deadline
from laplan.plans.models import (
    Alert,
    Condition,
    ConditionState,
    Deviation,
    Event,
    Outcome,
    Part,
    Plan,
    PlanGroup,
    RouteTest,
    Signature,
    SignatureKind,
    State,
)
from laplan.plans.network.current import railway_of
from laplan.plans.onsite.sheet import SheetRoute, sent, sheet_of
from laplan.plans.record import ledger
from laplan.plans.record.event_names import action_label
from laplan.plans.selectors import hidden_groups, unconfirmed_locks
from laplan.plans.status import status_of, with_status
from laplan.plans.texts import say
from laplan.plans.workflow import PLANNERS, Action, allowed_actions

Rows = TypeVar("Rows")

STEPS = (
    (State.DRAFT, SignatureKind.PLAN),
    (State.AWAITING_VALIDATION, SignatureKind.VALIDATION),
    (State.SWITCHING, SignatureKind.SWITCHING),
    (State.AWAITING_TEST, SignatureKind.ACCEPTANCE),
)
"""The state in which a plan waits for each signature."""

_LAST_EVENT = Subquery(Event.objects.filter(plan=OuterRef("pk")).order_by("-number").values("hash")[:1])
_PLANS = Plan.objects.select_related("latest").annotate(last_event=_LAST_EVENT)
_CONDITIONS = with_status(Condition.objects.all()).only(
    "starts", "ends", "state", "accepted_at", "holder__state"
)


class Overview:
    def __init__(self, user: User, pk: int) -> None:
        self.user, self.pk, self.newest_event = user, pk, ledger.last_link()
        self.plan = self._kept("plan", lambda: get_object_or_404(_PLANS, pk=pk))
        self.content = self.plan.content
        self.may = allowed_actions(user, self.plan)
        self.is_planner = user.has_role(*PLANNERS)

    @cached_property
    def cache_key(self) -> str:
        """Every action on a plan is an event, so its record reads the same until the next one."""
        return f"{vars(self.plan)['last_event']} {get_language()} {bool(self.hidden)} {self.is_planner}"

    def _kept(self, name: str, read: Callable[[], Rows]) -> Rows:
        """Other plans change these rows too, so they are kept only until the next event anywhere.

        That event was read before them, so they are never older than it.
        """
        key = f"plan-{name}-{self.pk}"
        event, rows = cache.get(key, (None, None))
        if event != self.newest_event:
            rows = read()
            cache.set(key, (self.newest_event, rows))
        return rows

    @cached_property
    def rows(self) -> list[PlanGroup]:
        return list(self.plan.groups.annotate(initials=F("switched_by__initials")))

    @cached_property
    def hidden(self) -> set[str]:
        """Blind entry: nothing on the page may tell a technician how these groups stand."""
        return (
            hidden_groups(self.user, self.plan, self.rows) if self.user.has_role(Role.TECHNICIAN) else set()
        )

    @cached_property
    def conditions(self) -> list[dict[str, Any]]:
        """As signed, but with the period and status that they have now."""
        entries, now = self.content["conditions"], timezone.now()
        live = self._kept("conditions", lambda: _CONDITIONS.in_bulk([entry["id"] for entry in entries]))
        return [
            {
                **entry,
                "starts": live[entry["id"]].starts,
                "ends": live[entry["id"]].ends,
                "status": status_of(live[entry["id"]], now),
                "in_force": live[entry["id"]].state == ConditionState.IN_FORCE,
                "part_label": Part(entry["part"]).label,
                "omissions": [(name, self._describe_route(name)) for name in entry["omitted_routes"]],
            }
            for entry in entries
        ]

    def _describe_route(self, name: str) -> str:
        route = railway_of(self.plan.version.revision).network.routes.get(name)
        return describe_route(route) if route else ""

    @cached_property
    def last_rejection(self) -> Event | None:
        return self.plan.events.filter(action=Action.REJECT).last()

    @cached_property
    def rejected_as_it_stands(self) -> bool:
        """No new version has been made since the validator sent it back."""
        if self.plan.state != State.DRAFT or not self.plan.reason or not self.last_rejection:
            return False
        return self.plan.version.made_at <= self.last_rejection.at

    @property
    def deadline(self) -> Deadline | None:
        starts = [each["starts"] for each in self.conditions if each["part"] == Part.ADDED]
        return pressing_deadline(min(starts)) if starts else None

    @property
    def in_force(self) -> list[int]:
        return [each["id"] for each in self.conditions if each["in_force"]]

    @property
    def superseded(self) -> list[int]:
        """The La in force that the plan's own take the place of."""
        return [each["supersedes"] for each in self.conditions if each["supersedes"] in self.in_force]

    @cached_property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(say(remark["message"]) for remark in self.content["warnings"]))

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(say(remark["message"]) for remark in self.content["notes"]))

    @property
    def in_transition(self) -> bool:
        return any(remark["code"] == "transition" for remark in self.content["notes"])

    @cached_property
    def unconfirmed_locks(self) -> dict[str, str]:
        counts_on_locks = any(entry["locked_points"] for entry in self.content["conditions"])
        return unconfirmed_locks(self.plan) if counts_on_locks and not self.plan.begun_at else {}

    @cached_property
    def alerts(self) -> list[Alert]:
        return self._kept("alerts", lambda: list(self.plan.alerts.filter(closed_at=None)))

    @cached_property
    def deviations(self) -> list[Deviation]:
        if not self.plan.begun_at:
            return []
        found = Deviation.objects.filter(Q(plan=self.plan) | Q(note_on=self.plan))
        found = found.annotate(cause_number=F("cause_plan__number"), initials=F("noted_by__initials"))
        return [deviation for deviation in found if deviation.relay_group not in self.hidden]

    @cached_property
    def replaces(self) -> list[Plan]:
        return list(Plan.objects.filter(number__in=self.content["replaces"]).order_by("pk"))

    @cached_property
    def signatures(self) -> list[tuple[Signature, bool]]:
        """Each with whether it still counts."""
        given = self.plan.signatures.select_related("version").defer("version__content")
        return [(signature, signature.stands_on(self.plan)) for signature in given]

    @property
    def steps(self) -> Iterator[dict[str, Any]]:
        plan = self.plan
        signed = {signature.kind: signature for signature, stands in self.signatures if stands}
        waiting = State.SWITCHING if plan.state == State.READY else plan.state
        skipped = {
            SignatureKind.VALIDATION: not plan.needs_validation,
            SignatureKind.SWITCHING: not self.content["groups"],
        }
        for state, kind in STEPS:
            if not skipped.get(kind):
                yield {"kind": kind.value, "signature": signed.get(kind), "current": state == waiting}

    @cached_property
    def sheet(self) -> list[SheetRoute]:
        return sheet_of(self.content, {row.relay_group: row.after for row in self.rows}, self.tests)

    @cached_property
    def tests(self) -> list[RouteTest]:
        return list(self.plan.route_tests.annotate(initials=F("tested_by__initials")))

    @property
    def routes_passed(self) -> int:
        return sum(route.passed for route in self.sheet)

    @property
    def switched(self) -> int:
        return sum(row.done for row in self.rows)

    @property
    def groups(self) -> Iterator[dict[str, Any]]:
        """Planned, switched and tested, apart. A group is tested when every route through it has passed."""
        outcomes: dict[str, set[str]] = {}
        for route in self.sheet:
            for line in route.lines:
                outcomes.setdefault(line.step["relay_group"], set()).add(route.outcomes[line.method])
        rows = {row.relay_group: row for row in self.rows}
        for entry in self.content["groups"]:
            name = entry["relay_group"]
            yield {
                "entry": entry,
                "row": rows.get(name),
                "hidden": name in self.hidden,
                "sends": sent(entry, entry["after"]),
                "reasons": [(say(reason["message"]), reason["paragraph"]) for reason in entry["reasons"]],
                "on_route": name in outcomes,
                "tested": outcomes.get(name) == {Outcome.PASSED},
                "failed": Outcome.FAILED in outcomes.get(name, ()),
            }

    @property
    def events(self) -> list[dict[str, Any]]:
        return [
            {
                "event": event,
                "label": action_label(event.action),
                "subject": "" if event.action in ("alert", "close_alert") else event.subject,
                "position": event.after.get("position"),
                "reason": event.after.get("reason") or event.after.get("note") or event.after.get("cause"),
            }
            for event in self.plan.events.all()
            if event.subject not in self.hidden
        ]

    @property
    def editions(self) -> list[Any]:
        return list(self.plan.editions.order_by("-number").values("number", "issued_at"))
