"""The test sheet: what each route must show, and how its readings are judged (§11.4, 12.4, 13.4)."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.assurance.assessment import Assessment
from laplan.assurance.missing import Mend
from laplan.errors import Invalid
from laplan.hkt.model import Position
from laplan.hkt.switches import Information, information
from laplan.plans.evidence import assessments
from laplan.plans.models import Condition, Method, Outcome, Plan, RouteTest, State
from laplan.plans.onsite.positions import recorded_positions
from laplan.plans.versions.content import Content, GroupEntry, RouteEntry, StepEntry

STOP = "stop"
READINGS = ("La30", "La50", "La70", *(str(speed) for speed in range(30, 130, 10)), STOP)
"""All that a cab signal or an indicator can show."""


@dataclass(frozen=True)
class SheetLine:
    step: StepEntry
    method: Method
    expected: str
    """`La30` or `60`. Empty where a group without codings stands in N-M or N-L."""


@dataclass(frozen=True)
class SheetRoute:
    route: RouteEntry
    lines: tuple[SheetLine, ...]
    outcomes: Mapping[Method, str]
    """For each method that the route needs, its latest outcome that still counts, or ""."""

    @property
    def name(self) -> str:
        return self.route["route"]

    @property
    def passed(self) -> bool:
        return all(outcome == Outcome.PASSED for outcome in self.outcomes.values())


def sheet_of(content: Content, after: Mapping[str, Position], tests: Iterable[RouteTest]) -> list[SheetRoute]:
    """Expected readings follow `after`: the positions actually set, where they are known."""
    groups = {group["relay_group"]: group for group in content["groups"]}
    latest = {(test.route, test.method): test.outcome for test in tests if not test.void}
    sheet = []
    for route in content["routes"]:
        lines = tuple(_line(step, groups[step["relay_group"]], after) for step in route["steps"])
        outcomes = {line.method: latest.get((route["route"], line.method), "") for line in lines}
        sheet.append(SheetRoute(route, lines, outcomes))
    return sheet


def current_sheet(plan: Plan, held: Collection[Assessment] | None = None) -> list[SheetRoute]:
    """On an accepted plan that holds La, it follows the recorded positions and shows what to test again.

    `held` is how the plan's La in force stand, if the caller has assessed them.
    """
    after, tests = {row.relay_group: row.after for row in plan.groups.all()}, list(plan.route_tests.all())
    if plan.state == State.ACCEPTED and held is None:
        held = assessments(Condition.objects.in_force().filter(holder=plan), timezone.now()).values()
    if plan.state == State.ACCEPTED and held:
        after = dict.fromkeys(after, Position.N_H) | recorded_positions(after)
        lacking = (each for la in held for each in la.missing)
        again = {route for each in lacking if each.mend == Mend.RETEST for route in each.names}
        tests = [test for test in tests if test.route not in again or test.outcome != Outcome.PASSED]
    return sheet_of(plan.content, after, tests)


def _line(step: StepEntry, group: GroupEntry, after: Mapping[str, Position]) -> SheetLine:
    return SheetLine(step, Method(group["method"]), sent(group, after[step["relay_group"]], step["speed"]))


def sent(group: GroupEntry, position: str, speed: int | None = None) -> str:
    """What the group sends in that position, at the given or its highest normal speed. Empty if unknown."""
    speed = speed or group["speed"]
    if speed is None:
        return ""
    coded = group["codings"]
    known = information(
        Position(position), speed, (coded[0], coded[1], coded[2], coded[3]) if coded else None
    )
    return str(known) if known else ""


def parse_reading(typed: str) -> str | None:
    """The reading as `READINGS` spells it, whatever its case and spaces. None if there is no such."""
    plain = re.sub(r"\s", "", typed).lower()
    return next((each for each in READINGS if each.lower() == (STOP if plain == "0" else plain)), None)


def clean_reading(interval: str, typed: str, field: str) -> str:
    if read := parse_reading(typed):
        return read
    message = _("The reading for %(interval)s must be one of %(readings)s.")
    raise Invalid(
        "invalid_request", message % {"interval": interval, "readings": ", ".join(READINGS)}, field=field
    )


def judge(line: SheetLine, reading: str) -> Outcome:
    return judge_against(line.expected, line.step["speed"], reading)


def judge_against(expected: str, normal: int, reading: str) -> Outcome:
    """Too high, or normal where La is due, fails. A lower reading may be a train ahead: it proves nothing."""
    if reading == STOP:
        return Outcome.INCONCLUSIVE
    read = _information(reading)
    if not expected:
        # Without codings, all that is known of N-M and N-L is: normal information, no more than N-H.
        if read.speed > normal:
            return Outcome.FAILED
        return Outcome.INCONCLUSIVE if read.la else Outcome.PASSED
    due = _information(expected)
    if read.speed > due.speed or (due.la and not read.la):
        return Outcome.FAILED
    return Outcome.PASSED if read == due else Outcome.INCONCLUSIVE


def _information(reading: str) -> Information:
    return Information(speed=int(reading.removeprefix("La")), la=reading.startswith("La"))
