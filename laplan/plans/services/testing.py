"""Test readings, and the technician's signature on the relay house copies (§11.4, 12.4, 13.4)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts.models import Role, User
from laplan.errors import Conflict, Forbidden, Invalid
from laplan.plans.inputs import clean_text
from laplan.plans.models import (
    ConditionState,
    Event,
    Method,
    Outcome,
    Plan,
    RouteTest,
    SignatureKind,
    State,
)
from laplan.plans.onsite.sheet import SheetRoute, clean_reading, current_sheet, judge
from laplan.plans.onsite.train_numbers import EXCLUDES, excluded_by, on_both
from laplan.plans.record import ledger
from laplan.plans.record.event_names import DRIVER_REPORT
from laplan.plans.selectors import unsigned_copies_of
from laplan.plans.services.driver_reports import alert_to_failure, keep_too_high
from laplan.plans.services.late_readings import require_no_doubt_since
from laplan.plans.services.steps import acting, add_signature, reopen, signing
from laplan.plans.texts import route_in_sentence, say
from laplan.plans.versions.editions import ReadingEntry, reissued_if_readings_tell
from laplan.plans.workflow import Action, require_station

READERS = {Method.TRAIN: Role.STATION_MASTER, Method.INDICATOR: Role.TECHNICIAN}
SHARED_TRAIN = "shared_train"


@dataclass(frozen=True)
class RouteReadings:
    """What was read along one route, by interval."""

    route: str
    readings: Mapping[str, str]
    train: str = ""


def record_readings(
    *,
    actor: User,
    plan: Plan,
    route: str,
    readings: Mapping[str, str],
    train: str = "",
    round: int | None = None,
    same_train: bool | None = None,
) -> RouteTest:
    """One run along a route. A failed one is stored too, and sends its groups back to the technician."""
    runs = [RouteReadings(route, readings, train)]
    return record_runs(actor=actor, plan=plan, runs=runs, round=round, same_train=same_train)[0]


def record_runs(
    *,
    actor: User,
    plan: Plan,
    runs: Iterable[RouteReadings],
    round: int | None = None,
    seen_event: int | None = None,
    same_train: bool | None = None,
) -> list[RouteTest]:
    """All or none. `round` and `seen_event` are the plan's round and the last event at the first reading.

    One train number on routes that exclude each other is remarked on the plan. With `same_train` false it is
    refused instead, so that the station master can be asked, unless a reading is too high.

    A plan that cannot take readings refuses them, but one that is too high is kept as a driver's report.
    """
    runs, refusal = list(runs), None
    with ledger.writing():
        try:
            return _record_runs(actor, plan, runs, round, seen_event, same_train)
        except Conflict as error:
            refusal = error
            for run in runs:
                keep_too_high(actor, run.route, run.readings, run.train)
    raise refusal


def _record_runs(
    actor: User,
    plan: Plan,
    runs: list[RouteReadings],
    round: int | None,
    seen_event: int | None,
    same_train: bool | None,
) -> list[RouteTest]:
    """A failure ends the testing, so every run is stored before any group is sent back.

    An accepted plan stays accepted: its La are not protected until the route has passed again.
    """
    with acting(actor, plan, Action.READINGS) as plan, reissued_if_readings_tell(plan):
        if round is not None and round != plan.switching_round:
            message = _("Groups have been switched again since this sheet was opened. Test the routes anew.")
            raise Conflict("old_round", message)
        if plan.state == State.ACCEPTED and not plan.held.filter(state=ConditionState.IN_FORCE).exists():
            raise Conflict("wrong_state", _("The plan holds no La in force, so there is nothing to test."))
        if plan.state == State.ACCEPTED and seen_event is not None:
            for run in runs:
                require_no_doubt_since(seen_event, plan, run.route)
        routes = {route.name: route for route in current_sheet(plan)}
        tests = [_store(plan, routes, run, actor) for run in runs]
        failed = [test for test in tests if test.outcome == Outcome.FAILED]
        if same_train is False and not failed:
            _require_possible_trains(tests)
        for test in failed:
            too_high = next(entry for entry in test.readings if entry["outcome"] == Outcome.FAILED)
            alert_to_failure(plan, test.route, too_high, actor)
        if plan.is_under_way:
            groups = [line.step["relay_group"] for test in failed for line in routes[test.route].lines]
            reopen(plan, groups, actor)
    return tests


def _require_possible_trains(tests: list[RouteTest]) -> None:
    for test in tests:
        if other := excluded_by(test):
            raise Invalid(SHARED_TRAIN, say(on_both(test.train, other, test.route)), field="same_train")


def sign_copy(*, actor: User, plan: Plan, relay_house: str, digest: str, password: str) -> Plan:
    """The technician who read the indicator signs the copy that stays in the relay house (§13.4)."""
    with signing(actor, plan, Action.SIGN_COPY, digest=digest, password=password) as plan:
        groups = indicator_groups(plan).get(relay_house)
        if groups is None:
            message = _("Relay house %(house)s keeps no copy of this plan.") % {"house": relay_house}
            raise Invalid("invalid_request", message, field="relay_house")
        if relay_house not in unsigned_copies(plan):
            raise Conflict("already_signed", _("This relay house's copy is already signed."))
        routes = [
            r for r in current_sheet(plan) if any(line.step["relay_group"] in groups for line in r.lines)
        ]
        if left := [route.name for route in routes if route.outcomes[Method.INDICATOR] != Outcome.PASSED]:
            message = _("These routes have not passed the test: %(routes)s.") % {
                "routes": ", ".join(map(route_in_sentence, left))
            }
            raise Conflict("routes_left", message)
        runs = plan.route_tests.filter(
            route__in=[route.name for route in routes], method=Method.INDICATOR, void=False
        )
        if routes and not runs.filter(tested_by=actor).exists():
            raise Forbidden("not_the_tester", _("The copy is signed by a technician who read the indicator."))
        signed = add_signature(plan, actor, SignatureKind.COPY, relay_house)
        ledger.record(actor=actor, action=Action.SIGN_COPY, plan=plan, subject=relay_house, after=signed)
    return plan


def runs_sent_back(plan: Plan) -> list[RouteTest]:
    """The failed runs for which the plan is with the technician again."""
    if plan.state != State.SWITCHING or plan.switching_round == 1:
        return []
    failed = plan.route_tests.filter(outcome=Outcome.FAILED)
    signed = plan.signatures.filter(kind=SignatureKind.SWITCHING).order_by("pk").last()
    return list(failed.filter(tested_at__gte=signed.signed_at) if signed else failed)


def too_high_since_switching(plan: Plan) -> dict[str, set[str]]:
    """Route → the intervals for which the plan is with the technician again, by a test or a driver's word."""
    if plan.state != State.SWITCHING or plan.switching_round == 1:
        return {}
    events = Event.objects.filter(plan=plan).order_by("number")
    signed = events.filter(action=Action.SIGN_SWITCHING).last()
    reports = events.filter(action=DRIVER_REPORT, number__gt=signed.number if signed else 0)
    runs = [(test.route, test.readings) for test in runs_sent_back(plan)]
    runs += [(report.subject, report.after["readings"]) for report in reports]
    too_high: dict[str, set[str]] = {}
    for route, readings in runs:
        for entry in readings:
            if entry["outcome"] == Outcome.FAILED:
                too_high.setdefault(route, set()).add(entry["interval"])
    return too_high


def indicator_groups(plan: Plan) -> dict[str, set[str]]:
    """Relay house → its groups that are switched for a type C condition. Each such house keeps a copy."""
    houses: dict[str, set[str]] = {}
    for entry in plan.content["groups"]:
        if entry["method"] == Method.INDICATOR:
            houses.setdefault(entry["relay_house"], set()).add(entry["relay_group"])
    return houses


def unsigned_copies(plan: Plan) -> list[str]:
    return unsigned_copies_of([plan]).get(plan.pk, [])


def _method(actor: User, sheet: SheetRoute, *, by_train: bool, too_high: bool) -> Method:
    """The role decides. For someone with both roles on a route that needs both, a train number does.

    A reading that is too high is taken from either role, so that a danger never waits for the other.
    """
    theirs = [method for method in sheet.outcomes if actor.has_role(READERS[method])]
    if len(theirs) == 2:
        return Method.TRAIN if by_train else Method.INDICATOR
    if theirs:
        return theirs[0]
    if too_high:
        return Method.TRAIN if actor.has_role(Role.STATION_MASTER) else Method.INDICATOR
    if Method.TRAIN in sheet.outcomes:
        raise Forbidden(
            "wrong_role", _("This route is tested by train, and the station master enters the readings.")
        )
    raise Forbidden("wrong_role", _("A technician tests this route with the indicator."))


def _judged(sheet: SheetRoute, readings: Mapping[str, str]) -> list[ReadingEntry]:
    """Every reading given, also one on an interval that the other method is to test."""
    lines = {line.step["interval"]: line for line in sheet.lines}
    if unknown := [interval for interval in readings if interval not in lines]:
        message = _("These intervals are not on the route's test sheet: %(intervals)s.")
        raise Invalid("invalid_request", message % {"intervals": ", ".join(unknown)}, field="readings")
    entries: list[ReadingEntry] = []
    for name in (name for name in lines if name in readings):
        read, line = clean_reading(name, readings[name], "readings"), lines[name]
        entries.append(
            {"interval": name, "expected": line.expected, "read": read, "outcome": judge(line, read)}
        )
    return entries


def _require_whole(sheet: SheetRoute, method: Method, run: RouteReadings) -> None:
    """Only a whole run can pass. One reading is enough to fail, so a danger never waits for the rest."""
    due = [line.step["interval"] for line in sheet.lines if line.method == method]
    if missing := [interval for interval in due if interval not in run.readings]:
        message = _("These intervals have no reading: %(intervals)s.")
        raise Invalid("invalid_request", message % {"intervals": ", ".join(missing)}, field="readings")
    if method == Method.TRAIN and not run.train.strip():
        raise Invalid("invalid_request", _("Give the train's number."), field="train")


def _store(plan: Plan, routes: Mapping[str, SheetRoute], run: RouteReadings, actor: User) -> RouteTest:
    sheet = routes.get(run.route)
    if sheet is None:
        message = _("Route %(route)s is not on this plan's test sheet.") % {
            "route": route_in_sentence(run.route)
        }
        raise Invalid("invalid_request", message, field="route")
    train, entries = clean_text(run.train, "train"), _judged(sheet, run.readings)
    outcomes = {entry["outcome"] for entry in entries}
    method = _method(actor, sheet, by_train=bool(train), too_high=Outcome.FAILED in outcomes)
    if method == Method.TRAIN:
        require_station(actor, plan)
    if Outcome.FAILED not in outcomes:
        _require_whole(sheet, method, run)
    outcome = next(
        each for each in (Outcome.FAILED, Outcome.INCONCLUSIVE, Outcome.PASSED) if each in outcomes
    )
    test = RouteTest.objects.create(
        plan=plan,
        route=run.route,
        method=method,
        train=train,
        readings=entries,
        outcome=outcome,
        tested_by=actor,
        tested_at=timezone.now(),
    )
    remark = {EXCLUDES: other} if (other := excluded_by(test)) else {}
    ledger.record(
        actor=actor,
        action=Action.READINGS,
        plan=plan,
        subject=run.route,
        before={"outcome": sheet.outcomes.get(method, "")},
        after={"outcome": outcome, "method": method, "train": train, "readings": entries, **remark},
    )
    return test
