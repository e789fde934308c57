"""Readings that drivers report from a La outside a test, and the alert that a too-high one raises."""

from collections.abc import Mapping
from dataclasses import dataclass

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from laplan.accounts.models import Role, User
from laplan.errors import Invalid
from laplan.hkt.switches import information
from laplan.plans import notices
from laplan.plans.inputs import clean_text
from laplan.plans.models import AlertKind, Outcome, Plan
from laplan.plans.network.current import current_railway
from laplan.plans.onsite.positions import recorded_position
from laplan.plans.onsite.sheet import clean_reading, judge_against, parse_reading
from laplan.plans.record import ledger
from laplan.plans.record.event_names import DRIVER_REPORT
from laplan.plans.services.findings import sent_back
from laplan.plans.texts import route_in_sentence, text
from laplan.plans.versions.editions import ReadingEntry, reissued_if_readings_tell
from laplan.plans.workflow import require_role, require_station


def report_reading(*, actor: User, route: str, interval: str, reading: str, train: str = "") -> Outcome:
    """What a driver reports from a La, whatever state its plan is in. It is no test: it can only fail."""
    require_role(actor, Role.STATION_MASTER)
    train = clean_text(train, "train")
    with ledger.writing():
        report = _DriverReport.of(route, interval, clean_reading(interval, reading, "reading"))
        if report is None:
            message = _("Interval %(interval)s on route %(route)s is not within reach of a La in force.")
            raise Invalid(
                "invalid_request",
                message % {"interval": interval, "route": route_in_sentence(route)},
                field="interval",
            )
        require_station(actor, report.plan)
        report.record(actor, train)
    return Outcome(report.entry["outcome"])


def keep_too_high(actor: User, route: str, readings: Mapping[str, str], train: str = "") -> None:
    try:
        train = clean_text(train, "train")
    except Invalid:  # The reading counts without it.
        train = ""
    for interval, typed in readings.items():
        report = _DriverReport.of(route, interval, read) if (read := parse_reading(typed)) else None
        if report and report.entry["outcome"] == Outcome.FAILED:
            report.record(actor, train)


@dataclass(frozen=True)
class _DriverReport:
    plan: Plan
    route: str
    group: str
    entry: ReadingEntry

    @classmethod
    def of(cls, route: str, interval: str, read: str) -> "_DriverReport | None":
        """Judged against the recorded position, on the current revision."""
        network = current_railway().network
        steps = network.routes[route].steps if route in network.routes else ()
        step = next((each for each in steps if each.interval.id == interval), None)
        group = step.interval.group if step else None
        plan = Plan.objects.claiming(group).select_related("latest").first() if group else None
        if not (step and step.speed and group and plan):
            return None
        due = str(information(recorded_position(group), step.speed, network.groups[group].codings) or "")
        outcome = judge_against(due, step.speed, read)
        return cls(
            plan, route, group, {"interval": interval, "expected": due, "read": read, "outcome": outcome}
        )

    def record(self, actor: User, train: str = "") -> None:
        outcome = self.entry["outcome"]
        told = {"outcome": outcome, "train": train, "relay_group": self.group, "readings": [self.entry]}
        with reissued_if_readings_tell(self.plan):
            ledger.record(actor=actor, action=DRIVER_REPORT, plan=self.plan, subject=self.route, after=told)
            if outcome == Outcome.FAILED:
                with sent_back(self.group, actor):
                    alert_to_failure(self.plan, self.route, self.entry, actor)


def alert_to_failure(plan: Plan, route: str, entry: ReadingEntry, actor: User) -> None:
    """The same reading again adds no alert while the first is open."""
    words = text(
        gettext_noop("Route %(route)s failed on plan %(number)s: %(interval)s read %(read)s, not %(due)s."),
        route=route,
        number=plan.number,
        interval=entry["interval"],
        read=entry["read"],
        due=entry["expected"] or "?",
    )
    if words not in plan.alerts.filter(closed_at=None).values_list("text", flat=True):
        notices.raise_alert(AlertKind.TEST_FAILED, words, actor=actor, plan=plan)
