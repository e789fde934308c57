"""The test sheet as it is laid out: by method, direction and route, as the train meets the intervals."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from itertools import groupby
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts.models import User
from laplan.pages.field.state import place_of
from laplan.pages.testing.forms import ReadingsForm, Run
from laplan.plans.models import Method, Outcome, Plan, RouteTest, State
from laplan.plans.network.railway import Railway
from laplan.plans.onsite.sheet import SheetLine, SheetRoute
from laplan.plans.services.testing import READERS
from laplan.plans.versions.content import GroupEntry, RouteEntry

SAME_TRAIN = timedelta(minutes=10)
"""For so long after a route is saved, its train's number is offered for the next in that direction."""

TONES: dict[str, str] = {Outcome.PASSED: "ok", Outcome.FAILED: "danger"}


def runs_of(sheet: list[SheetRoute]) -> list[Run]:
    directions = list(dict.fromkeys(_direction(each.route) for each in sheet))
    return [
        Run(f"{method}-{number}", str(directions.index(_direction(route.route))), route, method)
        for method in Method
        for number, route in enumerate(sheet)
        if method in route.outcomes
    ]


@dataclass(frozen=True)
class View:
    """One person's view of a plan's sheet."""

    plan: Plan
    user: User
    again: str
    """The key of a run that they have asked to open."""
    hidden: frozenset[str]
    retests: Mapping[str, list[str]] | None
    """On an accepted plan that holds La: the routes to test again, with the reasons."""

    @property
    def takes_readings(self) -> bool:
        return self.plan.state == State.AWAITING_TEST or self.retests is not None

    def may_read(self, method: Method) -> bool:
        serves = method != Method.TRAIN or self.user.serves(self.plan.stations)
        return self.user.has_role(READERS[method]) and serves

    @property
    def may_open(self) -> bool:
        """A reading that is too high is taken from either role."""
        return self.takes_readings and any(map(self.may_read, Method))

    def opens(self, run: Run) -> bool:
        due = run.outcome != Outcome.PASSED if self.retests is None else run.route.name in self.retests
        return self.may_open and (self.again == run.key or (due and self.may_read(run.method)))


def lay_out(
    view: View, form: ReadingsForm, tests: Iterable[RouteTest], railway: Railway | None
) -> list[dict[str, Any]]:
    """A section for each method and direction, the reader's own first."""
    groups = {entry["relay_group"]: entry for entry in view.plan.content["groups"]}
    latest = {(test.route, test.method): test for test in tests}
    sections = []
    for (method, _number), members in groupby(form.runs, key=lambda run: (run.method, run.direction)):
        runs = _as_driven(list(members))
        routes = [_route(view, run, form, groups, latest.get((run.route.name, method))) for run in runs]
        own_tests = [route["test"] for route in routes if route["test"]]
        sections.append(
            {
                "method": method,
                "title": _towards(runs[0].route.route, railway),
                "routes": routes,
                "mine": view.takes_readings and view.may_read(method),
                "may_open": view.may_open,
                "open": any(route["open"] for route in routes),
                "train_field": runs[0].train_field,
                "train": form.typed(runs[0].train_field) or _train_just_now(own_tests),
            }
        )
    return sorted(sections, key=lambda section: not section["mine"])


def _as_driven(runs: list[Run]) -> list[Run]:
    """Follow each route by one from its end signal, so that one train's routes stand together."""
    driven: list[Run] = []
    while runs:
        signal = driven[-1].route.route["to_signal"] if driven else None
        onward = [run for run in runs if run.route.route["from_signal"] == signal]
        driven.append(max(onward, key=lambda run: len(run.route.lines), default=runs[0]))
        runs = [run for run in runs if run is not driven[-1]]
    return driven


def _direction(route: RouteEntry) -> tuple[bool, str]:
    return route["ascending"], route["line"]


def _towards(route: RouteEntry, railway: Railway | None) -> str:
    stations = railway.stations_on_line.get(route["line"], []) if railway else []
    if len(stations) > 1:
        return _("Towards %(station)s") % {"station": stations[-1 if route["ascending"] else 0].name}
    words = _("Line %(line)s, rising km") if route["ascending"] else _("Line %(line)s, falling km")
    return words % {"line": route["line"]}


def _train_just_now(tests: Iterable[RouteTest]) -> str:
    last = max(tests, key=lambda test: test.pk, default=None)
    recent = last and last.outcome == Outcome.PASSED and timezone.now() - last.tested_at < SAME_TRAIN
    return last.train if last and recent else ""


def _due(line: SheetLine) -> str:
    return line.expected or _("no La, at most %(speed)s") % {"speed": line.step["speed"]}


def _route(
    view: View, run: Run, form: ReadingsForm, groups: dict[str, GroupEntry], test: RouteTest | None
) -> dict[str, Any]:
    """What was typed stays on the sheet, whatever has become of the plan."""
    lines = run.lines
    is_open = view.opens(run) or (any(map(view.may_read, Method)) and any(map(form.typed, lines)))
    hidden = () if is_open else view.hidden
    read = {entry["interval"]: entry for entry in test.readings} if test else {}
    return {
        "key": run.key,
        "route": run.route.route,
        "outcome": run.outcome if test and test.outcome == run.outcome else "",
        "tone": TONES.get(run.outcome, "warn"),
        "reasons": (view.retests or {}).get(run.route.name, []),
        "test": test,
        "open": is_open,
        "lines": [
            {
                "step": line.step,
                "section": line.step["isolation"] or line.step["interval"],
                "due": "?" if line.step["relay_group"] in hidden else _due(line),
                "house": groups[line.step["relay_group"]]["relay_house_name"],
                "place": place_of(groups[line.step["relay_group"]]),
                "read": None if line.step["relay_group"] in hidden else read.get(line.step["interval"]),
                "choices": form.choices(name, line) if is_open else "",
            }
            for name, line in lines.items()
        ],
    }
