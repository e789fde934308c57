"""The register's faults that lie within a condition's reach. Its plan may leave a way unprotected."""

from collections.abc import Iterator
from dataclasses import replace

from django.utils import translation
from django.utils.translation import gettext_noop

from laplan.hkt.model import Condition, Network, Step
from laplan.hkt.results import Refusal
from laplan.hkt.zones import find_zones
from laplan.plans.network.railway import Railway
from laplan.plans.texts import Text, text
from stations.findings import Finding
from stations.messages import MESSAGES

MOST_TOLD = 10

WAY_WITHOUT_ROUTE = gettext_noop(
    "The track allows a way from signal %(from_signal)s to %(to_signal)s (%(points)s) that is no route in "
    "the register. A train on it may not be slowed for La no. %(id)s. Make sure that no train is sent that "
    "way."
)
FAULT = gettext_noop(
    "The register may be wrong near La no. %(id)s, so a train may not be slowed. In %(table)s, %(row)s: "
    "%(fault)s"
)
MORE = gettext_noop("The register has %(count)s more faults near La no. %(id)s. Its page lists them.")


def faults_near(railway: Railway, condition: Condition) -> list[tuple[str, Text]]:
    """Each with its code: `way_without_route` or `register_fault`."""
    found = [_told(each, condition) for each in _within_reach(railway, condition)]
    if rest := found[MOST_TOLD:]:
        return [*found[:MOST_TOLD], ("register_fault", text(MORE, count=len(rest), id=condition.id))]
    return found


def _within_reach(railway: Railway, condition: Condition) -> Iterator[Finding]:
    findings = [each for each in railway.survey.findings if each.intervals]
    if not findings or (steps := _steps(railway.network, condition)) is None:
        return
    missing = _steps(railway.with_missing_ways, condition) if railway.survey.missing else None
    # The fault may be that a lock removes the wrong routes.
    steps += _steps(railway.network, replace(condition, locked_points={})) or ()
    intervals = {step.interval.id for step in steps}
    routes = {step.route for step in missing or ()}
    for each in findings:
        if each.way and missing is not None:
            if each.way in routes:
                yield each
        elif not each.intervals.isdisjoint(intervals):
            yield each


def _steps(network: Network, condition: Condition) -> list[Step] | None:
    try:
        zones = find_zones(network, condition)
    except Refusal:
        return None
    return [*zones.area.passages, *zones.approach, *zones.tail]


def _told(finding: Finding, condition: Condition) -> tuple[str, Text]:
    details = {name: str(value) for name, value in finding.details.items()}
    if finding.way:
        return finding.code, text(WAY_WITHOUT_ROUTE, id=condition.id, **details)
    with translation.override(None):
        fault = text(str(MESSAGES[finding.code][0]), **details)
    return "register_fault", text(FAULT, id=condition.id, table=finding.table, row=finding.key, fault=fault)
