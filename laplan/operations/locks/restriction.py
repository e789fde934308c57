"""The La that points without drive or rods call for (SSB 2022-132, point 4)."""

from dataclasses import dataclass, replace

from django.db.models import F, QuerySet

from laplan.hkt.area import POINT_MARGIN
from laplan.hkt.lookup import intervals_between
from laplan.operations.locks.table import SPEED_WITHOUT_DRIVE
from laplan.operations.models import MissingDrive
from laplan.plans.models import Condition, ConditionState, Part, PlanCondition
from laplan.plans.network.railway import Railway


@dataclass(frozen=True)
class Restriction:
    speed: int
    cause: str
    line: str = ""
    track: str = ""
    from_m: int | None = None
    to_m: int | None = None
    met_by: Condition | None = None
    """A signed La over the points that is at least as low."""
    in_force: bool = False
    """Such a La has been switched, and is not being lifted."""


def restriction_for(missing: MissingDrive, railway: Railway) -> Restriction:
    """The register has one km for points and not their length, so the area is the intervals they lie in."""
    name, speed = missing.lock.points, SPEED_WITHOUT_DRIVE[missing.branch]
    cause = f"Sporskifte {name} aflåst uden drev eller trækstænger (SSB 2022-132)"
    low_enough = Condition.objects.announced().filter(speed__lte=speed)
    row = railway.points.get(name)
    if row is None:
        return _met_by(Restriction(speed, cause), low_enough.filter(locks=missing.lock))
    around = intervals_between(
        railway.network, row.line, row.track, row.m - POINT_MARGIN, row.m + POINT_MARGIN
    )
    places = [row.m, *(m for interval in around for m in (interval.low, interval.high))]
    over = low_enough.filter(line=row.line, track=row.track, from_m__lte=row.m, to_m__gte=row.m)
    return _met_by(Restriction(speed, cause, row.line, row.track, min(places), max(places)), over)


def _met_by(restriction: Restriction, conditions: QuerySet[Condition]) -> Restriction:
    being_lifted = PlanCondition.objects.filter(part=Part.LIFTED, plan=F("condition__holder"))
    in_force = conditions.filter(state=ConditionState.IN_FORCE).exclude(parts__in=being_lifted)
    best = (F("accepted_at").asc(nulls_last=True), "starts")
    if found := in_force.order_by(*best).first():
        return replace(restriction, met_by=found, in_force=True)
    return replace(restriction, met_by=conditions.order_by(*best).first())
