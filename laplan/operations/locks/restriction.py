"""The La that points without drive or rods call for (SSB 2022-132, point 4)."""

from dataclasses import dataclass

from django.db.models import F

from laplan.hkt.area import POINT_MARGIN
from laplan.hkt.lookup import intervals_between
from laplan.operations.locks.table import SPEED_WITHOUT_DRIVE
from laplan.operations.models import MissingDrive
from laplan.plans.models import Condition
from laplan.plans.network.railway import Railway
from laplan.plans.status import announced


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


def restriction_for(missing: MissingDrive, railway: Railway) -> Restriction:
    """The register has one km for points and not their length, so the area is the intervals they lie in."""
    name, speed = missing.lock.points, SPEED_WITHOUT_DRIVE[missing.branch]
    cause = f"Sporskifte {name} aflåst uden drev eller trækstænger (SSB 2022-132)"
    low_enough = (
        announced().filter(speed__lte=speed).order_by(F("accepted_at").asc(nulls_last=True), "starts")
    )
    row = railway.points.get(name)
    if row is None:
        return Restriction(speed, cause, met_by=low_enough.filter(locks=missing.lock).first())
    around = intervals_between(
        railway.network, row.line, row.track, row.m - POINT_MARGIN, row.m + POINT_MARGIN
    )
    places = [row.m, *(m for interval in around for m in (interval.low, interval.high))]
    over = low_enough.filter(line=row.line, track=row.track, from_m__lte=row.m, to_m__gte=row.m)
    return Restriction(speed, cause, row.line, row.track, min(places), max(places), over.first())
