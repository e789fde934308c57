"""What every check says of a stored network. It is never stored, since a later Laplan may check more."""

from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from laplan.plans.network.railway import Railway
from laplan.register import problems
from stations.trials import check_stored


class Checked(NamedTuple):
    """As `problems.stored` gives them, in no language."""

    errors: list[dict[str, Any]]
    warnings: list[dict[str, Any]]


class Fault(NamedTuple):
    """A `slips.Fault` whose problem is in no language."""

    problem: dict[str, Any]
    is_error: bool
    intervals: list[str]


_faults: WeakKeyDictionary[Railway, list[Fault]] = WeakKeyDictionary()
_checked: WeakKeyDictionary[Railway, Checked] = WeakKeyDictionary()


def checked(railway: Railway) -> Checked:
    """It takes seconds on a large network, so ask before the writers' lock is taken."""
    if railway not in _checked:
        reading = check_stored(railway.dataset)
        _checked[railway] = Checked(problems.stored(reading.errors), problems.stored(reading.warnings))
    return _checked[railway]


def faults_of(railway: Railway) -> list[Fault]:
    """What a published revision is shown with. Errors first."""
    if railway not in _faults:
        _faults[railway] = [
            Fault(problems.stored([each.problem])[0], each.is_error, sorted(each.intervals))
            for each in railway.survey.faults()
        ]
    return _faults[railway]
