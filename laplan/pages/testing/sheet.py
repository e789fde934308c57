"""The test sheet as it is laid out: the routes that are being read, and how every route stands."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext as _

from laplan.accounts.models import User
from laplan.pages.field.state import place_of
from laplan.pages.testing.forms import ReadingsForm, RouteFields
from laplan.plans.models import Method, Outcome, Plan, RouteTest, State
from laplan.plans.network.route_wording import name_of
from laplan.plans.onsite.sheet import SheetLine
from laplan.plans.services.testing import READERS
from laplan.plans.versions.content import GroupEntry

TONES: dict[str, str] = {Outcome.PASSED: "ok", Outcome.FAILED: "danger"}


def address(plan: Plan, **query: str | Sequence[str]) -> str:
    return reverse(
        "testing:sheet", args=[plan.pk], query={name: each for name, each in query.items() if each}
    )


@dataclass(frozen=True)
class View:
    """One person's view of a plan's sheet."""

    plan: Plan
    user: User
    again: Sequence[str]
    """The keys of the routes that they have asked to open."""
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

    def is_due(self, fields: RouteFields) -> bool:
        if self.retests is not None:
            return fields.route.name in self.retests
        return self.plan.is_open and fields.outcome != Outcome.PASSED

    def opens(self, fields: RouteFields) -> bool:
        return self.may_open and (
            fields.key in self.again or (self.is_due(fields) and self.may_read(fields.method))
        )


def lay_out(
    view: View, form: ReadingsForm, tests: Iterable[RouteTest], run: Sequence[RouteFields]
) -> dict[str, Any]:
    """What was typed stays on the sheet, whatever has become of the plan."""
    groups = {entry["relay_group"]: entry for entry in view.plan.content["groups"]}
    latest = {(test.route, test.method): test for test in tests}
    reads = any(map(view.may_read, Method))
    typed = [each for each in form.routes if reads and any(map(form.typed, each.lines))]
    by_train = [*run, *(each for each in typed if each.method == Method.TRAIN and each not in run)]
    by_indicator = [
        each
        for each in form.routes
        if each.method == Method.INDICATOR and (each in typed or view.opens(each))
    ]

    def laid(fields: RouteFields, *, to_read: bool) -> dict[str, Any]:
        is_open = to_read and (fields in typed or view.opens(fields))
        shown = _route(
            view, fields, form if is_open else None, groups, latest.get((fields.route.name, fields.method))
        )
        if view.may_open and not is_open:
            within = run if to_read else [fields] if fields.method == Method.TRAIN else []
            again = [*view.again, fields.key] if to_read else [fields.key]
            shown["again"] = address(view.plan, run=key_of(within), again=again)
        return shown

    driven = [laid(each, to_read=True) for each in by_train]
    return {
        "by_train": driven,
        "by_indicator": [laid(each, to_read=True) for each in by_indicator],
        "train_is_open": any(each["open"] for each in driven),
        "all_routes": [laid(each, to_read=False) for each in form.routes],
    }


def key_of(run: Iterable[RouteFields]) -> str:
    """It names the routes, so a run that is being read stays the same whichever others are needed."""
    return ".".join(str(each.number) for each in run)


def _due(line: SheetLine) -> str:
    return line.expected or _("no La, at most %(speed)s") % {"speed": line.step["speed"]}


def _route(
    view: View,
    fields: RouteFields,
    form: ReadingsForm | None,
    groups: dict[str, GroupEntry],
    test: RouteTest | None,
) -> dict[str, Any]:
    """It is open for readings if it has a form."""
    hidden = () if form else view.hidden
    read = {entry["interval"]: entry for entry in test.readings} if test else {}
    return {
        "key": fields.key,
        "method": fields.method,
        "mine": view.may_read(fields.method),
        "route": fields.route.route,
        "name": name_of(fields.route.name) or fields.route.name,
        "outcome": fields.outcome if test and test.outcome == fields.outcome else "",
        "tone": TONES.get(fields.outcome, "warn"),
        "reasons": (view.retests or {}).get(fields.route.name, []),
        "test": test,
        "open": form is not None,
        "lines": [
            {
                "name": name,
                "step": line.step,
                "section": line.step["isolation"] or line.step["interval"],
                "due": "?" if line.step["relay_group"] in hidden else _due(line),
                "house": groups[line.step["relay_group"]]["relay_house_name"],
                "place": place_of(groups[line.step["relay_group"]]),
                "read": None if line.step["relay_group"] in hidden else read.get(line.step["interval"]),
                "options": form.options(name, line) if form else "",
            }
            for name, line in fields.lines.items()
        ],
    }
