"""The alerts that stand for as long as something is wrong with a lock."""

from collections.abc import Iterator
from datetime import datetime

from django.utils.translation import gettext_noop

from laplan.assurance.locks import has_failed
from laplan.operations.locks.restriction import restriction_for
from laplan.operations.models import MissingDrive
from laplan.plans.evidence.site import inspections_of
from laplan.plans.models import AlertKind, PointLock
from laplan.plans.network.current import current_railway
from laplan.plans.texts import Text, text
from laplan.plans.watch import Concern

FAILED = gettext_noop(
    "The last inspection found a fault in the lock on points %(points)s. Have it mended and inspected again."
)
NO_LA = gettext_noop(
    "Points %(points)s have no drive or rods, and no La of at most %(speed)s km/h is in force over them."
)


def failed_locks(locks: list[PointLock]) -> list[PointLock]:
    inspections = inspections_of(locks)
    return [lock for lock in locks if has_failed(inspections[lock.pk])]


def fault_of(lock: PointLock) -> Text:
    return text(FAILED, points=lock.points)


def lock_concerns(_now: datetime) -> Iterator[Concern]:
    """Only points without drive or rods are inspected, and only they call for a La."""
    without_drive = list(MissingDrive.objects.filter(lock__released_at=None).select_related("lock"))
    for lock in failed_locks([each.lock for each in without_drive]) if without_drive else ():
        yield Concern(AlertKind.LOCK_FAILED, fault_of(lock), lock=lock)
    for each in without_drive:
        restriction = restriction_for(each, current_railway())
        if not restriction.in_force:
            words = text(NO_LA, points=each.lock.points, speed=restriction.speed)
            yield Concern(AlertKind.LA_MISSING, words, lock=each.lock)
