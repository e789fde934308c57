"""How a La stands. Everything that tells anyone so takes it from `assess`."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum, auto

from laplan.assurance.facts import Basis, Facts, Stage
from laplan.assurance.locks import missing_from_locks
from laplan.assurance.missing import Code, Mend, Missing
from laplan.assurance.signatures import basis_of, missing_from_signatures
from laplan.assurance.switches import missing_from_switches, outlook
from laplan.assurance.tests import missing_from_tests
from laplan.crosscheck import Finding


class Status(StrEnum):
    PLANNED = auto()
    SWITCHING = auto()
    UNTESTED = auto()
    SECURED = auto()
    OVERDUE = auto()
    UNPROTECTED = auto()
    LIFTING = auto()
    LIFTED = auto()
    WITHDRAWN = auto()


@dataclass(frozen=True)
class Assessment:
    status: Status
    protected: bool = True
    """False while trains can run too fast. Red is for this alone."""
    missing: tuple[Missing, ...] = ()
    """The dangerous first."""
    alarm: bool = False
    """Somebody must be woken: protection is lost, or the work towards it has stalled."""
    lapsed: bool = False
    """Its period is over, and it was never switched."""
    outlook: tuple[Finding, ...] = ()
    """What the check will find when the plan under way is done."""
    basis: Basis = Basis.EVIDENCE

    @property
    def secured(self) -> bool:
        return self.status in (Status.SECURED, Status.OVERDUE)

    def lacks(self, code: Code) -> bool:
        return any(each.code == code for each in self.missing)


def assess(facts: Facts, now: datetime, patience: timedelta) -> Assessment:
    """For a La that is planned or in force. One on its way to protection alarms after `patience`."""
    missing = [*missing_from_switches(facts), *missing_from_locks(facts), *missing_from_tests(facts)]
    missing += missing_from_signatures(facts)
    if facts.liftings:
        missing = [each for each in missing if each.dangerous]
    protected = now < facts.starts or not any(each.dangerous for each in missing)
    over = facts.ends is not None and facts.ends <= now
    unbegun = facts.stage in (Stage.DRAFT, Stage.SIGNED)
    if unbegun:
        missing = [replace(each, mend=_mend_before_switching(each, over)) for each in missing]
    lapsed = unbegun and over
    return Assessment(
        status=_status(facts, bool(missing), protected, over),
        protected=protected,
        missing=tuple(sorted(missing, key=lambda each: not each.dangerous)),
        alarm=not protected and not lapsed and _is_lost_or_stalled(facts, missing, now, patience),
        lapsed=lapsed,
        outlook=outlook(facts),
        basis=basis_of(facts),
    )


def _status(facts: Facts, lacking: bool, protected: bool, over: bool) -> Status:
    """A La that has never been accepted keeps the name of its stage, also while it is not protected."""
    if facts.stage in (Stage.DRAFT, Stage.SIGNED):
        return Status.PLANNED
    if facts.liftings:
        return Status.LIFTING
    if facts.accepted and not protected:
        return Status.UNPROTECTED
    if lacking:
        return Status.SWITCHING if facts.stage == Stage.SWITCHING else Status.UNTESTED
    return Status.OVERDUE if over else Status.SECURED


def _mend_before_switching(missing: Missing, over: bool) -> Mend:
    if over or missing.mend == Mend.CHANGE:
        return Mend.REPLAN
    return missing.mend


def _is_lost_or_stalled(facts: Facts, missing: list[Missing], now: datetime, patience: timedelta) -> bool:
    if facts.stage == Stage.DRAFT:
        return False
    faults = (Code.READING_TOO_HIGH, Code.LOCK_FAILED)
    if facts.accepted or any(each.code in faults for each in missing):
        return True
    return now >= max(facts.starts, facts.progress_at) + patience
