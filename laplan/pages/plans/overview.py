"""What the plan page shows, for one reader. Each part is read only when the template asks for it."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django.db.models import F, Q
from django.utils import timezone

from laplan.accounts.models import User
from laplan.pages.common import plan_or_404
from laplan.pages.plans.standing import Standing, Standings
from laplan.pages.plans.wording import Deadline, describe_route, pressing_deadline
from laplan.plans.evidence.successors import successors_among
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
from laplan.plans.onsite.blind import hidden_from
from laplan.plans.onsite.sheet import SheetRoute, current_sheet, sent
from laplan.plans.record.event_names import DRIVER_REPORT, action_label
from laplan.plans.texts import say
from laplan.plans.turns import Task, Turn
from laplan.plans.versions.cautions import as_told
from laplan.plans.versions.content import Content, warns_of
from laplan.plans.workflow import PLANNERS, Action, allowed_actions

STEPS = (
    (State.DRAFT, SignatureKind.PLAN),
    (State.AWAITING_VALIDATION, SignatureKind.VALIDATION),
    (State.SWITCHING, SignatureKind.SWITCHING),
    (State.AWAITING_TEST, SignatureKind.ACCEPTANCE),
)
"""The state in which a plan waits for each signature."""


class Overview:
    def __init__(self, user: User, pk: int) -> None:
        self.user, self.plan = user, plan_or_404(pk)
        self.content = self.plan.content
        self.may = allowed_actions(user, self.plan)
        self.is_planner = user.has_role(*PLANNERS)

    @cached_property
    def rows(self) -> list[PlanGroup]:
        return list(self.plan.groups.annotate(initials=F("switched_by__initials")))

    @cached_property
    def hidden(self) -> frozenset[str]:
        """Blind entry: nothing on the page may tell a technician how these groups stand."""
        return hidden_from(self.user)

    @cached_property
    def blind(self) -> bool:
        """Whether any of them is within the plan's reach."""
        reach = (each["group"] for each in self.content["workings"])
        return not self.hidden.isdisjoint([*(row.relay_group for row in self.rows), *reach])

    @property
    def gives_away(self) -> bool:
        """Its planned positions are how groups stand that the reader is yet to find on another plan."""
        return any(row.done and row.relay_group in self.hidden for row in self.rows)

    @cached_property
    def standings(self) -> Standings:
        return Standings(self.user, [self.plan], [entry["id"] for entry in self.content["conditions"]])

    @cached_property
    def turns(self) -> list[Turn]:
        """The plan's own, and the lifting of a La that another plan holds and this one takes the place of."""
        old = {entry["supersedes"] for entry in self.content["conditions"]}
        others = (turn for pk, turns in self.standings.turns.items() if pk != self.plan.pk for turn in turns)
        liftings = [turn for turn in others if turn.task == Task.SUPERSEDED and turn.conditions[0].pk in old]
        return self.standings.turns[self.plan.pk] + (liftings if self.plan.state == State.ACCEPTED else [])

    @cached_property
    def conditions(self) -> list[dict[str, Any]]:
        """As signed, but with the period that they have now, and how they stand."""
        drafted = {pk: self.plan.as_drafted(la) for pk, la in self.standings.conditions.items()}
        return [
            {
                **entry,
                "starts": drafted[entry["id"]].starts,
                "ends": drafted[entry["id"]].ends,
                "corrected": str(entry["id"]) in self.plan.order.get("corrected", ()),
                "standing": self.standings.of(entry["id"], short=True),
                "part_label": Part(entry["part"]).label,
                "omissions": [(name, self._describe_route(name)) for name in entry["omitted_routes"]],
            }
            for entry in self.content["conditions"]
        ]

    @property
    def edited_away(self) -> list[Standing]:
        """La that an earlier version was signed with, and that drivers still see."""
        listed = {entry["id"] for entry in self.conditions if not entry["corrected"]}
        held = self.standings.held_by(self.plan)
        return [each for each in held if each.as_last_signed and each.la.pk not in listed]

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

    @cached_property
    def in_force(self) -> list[Condition]:
        """Those that the plan holds."""
        return [each.la for each in self.standings.held_by(self.plan) if each.in_force]

    @property
    def to_be_lifted(self) -> list[Condition]:
        """The La in force with a signed successor, where the plan holds the one or the other."""
        successors = successors_among(self.standings.announced)
        return [
            old
            for old in self.standings.announced
            if old.state == ConditionState.IN_FORCE
            and old.pk in successors
            and any(la.holder_id == self.plan.pk for la in (old, *successors[old.pk]))
        ]

    @cached_property
    def told(self) -> Content:
        return as_told(self.plan, timezone.now())

    @cached_property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(say(remark["message"]) for remark in self.told["warnings"]))

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(say(remark["message"]) for remark in self.told["notes"]))

    @property
    def before_end(self) -> bool:
        return warns_of(self.told, "before_end")

    @property
    def in_transition(self) -> bool:
        return any(remark["code"] == "transition" for remark in self.content["notes"])

    @property
    def alerts(self) -> list[Alert]:
        return list(self.plan.alerts.open())

    @cached_property
    def deviations(self) -> list[Deviation]:
        if not self.plan.begun_at:
            return []
        found = Deviation.objects.filter(Q(plan=self.plan) | Q(note_on=self.plan))
        found = found.annotate(cause_number=F("cause_plan__number"), initials=F("noted_by__initials"))
        return [deviation for deviation in found if deviation.relay_group not in self.hidden]

    @cached_property
    def replaces(self) -> list[Plan]:
        named = Plan.objects.filter(number__in=self.content["replaces"])
        replaced = self.plan.replaced if self.plan.begun_at else named
        return list(replaced.select_related("latest").order_by("pk"))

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
        return current_sheet(self.plan, [self.standings.assessed[la.pk] for la in self.in_force])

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
                "of_route": event.action in (Action.READINGS, DRIVER_REPORT),
                "position": event.after.get("position"),
                "reason": event.after.get("reason") or event.after.get("note") or event.after.get("cause"),
            }
            for event in self.plan.events.all()
            if event.subject not in self.hidden
        ]

    @property
    def editions(self) -> list[Any]:
        return list(self.plan.editions.order_by("-number").values("number", "issued_at"))
