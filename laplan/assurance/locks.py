"""Whether the points that a La counts on are locked (Bilag 1, SSB 2022-132)."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta

from laplan.assurance.facts import Facts, Inspection, Site
from laplan.assurance.missing import Code, Mend, Missing, about
from laplan.hkt.model import gettext_noop

NOT_LOCKED = gettext_noop("These points are not registered as locked the way that it needs: %(names)s.")
LOCK_FAILED = gettext_noop("The last inspection found a fault in the lock on these points: %(names)s.")

TYPED_TO = timedelta(minutes=1)
"""An inspection's time may have been typed without seconds."""


def missing_from_locks(facts: Facts) -> Iterator[Missing]:
    wanted, locks = facts.condition.locked_points, facts.site.locks
    locked = {points for points in wanted if points in locks and locks[points].position == wanted[points]}
    failed = [points for points in locked if has_failed(locks[points].inspections)]
    yield from about(failed, Code.LOCK_FAILED, LOCK_FAILED, Mend.INSPECT, dangerous=True)
    yield from about(wanted.keys() - locked, Code.NOT_LOCKED, NOT_LOCKED, Mend.CARRY_OUT, dangerous=True)


def has_failed(inspections: Sequence[Inspection]) -> bool:
    """A fault stands until an inspection that was made after it finds none."""
    sound = [each for each in inspections if each.in_order]
    faults = (each for each in inspections if not each.in_order)
    return not all(any(_follows(each, fault) for each in sound) for fault in faults)


def _follows(sound: Inspection, fault: Inspection) -> bool:
    if sound.event > fault.event:
        return sound.at >= fault.at.replace(second=0, microsecond=0)
    return sound.at >= fault.at + TYPED_TO


def is_barred(site: Site, points: Mapping[str, str]) -> bool:
    """Whether a sound lock keeps every train off a route that needs these points so."""
    locks = ((site.locks[name], lie) for name, lie in points.items() if name in site.locks)
    return any(lock.position != lie and not has_failed(lock.inspections) for lock, lie in locks)
