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


_checked: WeakKeyDictionary[Railway, Checked] = WeakKeyDictionary()


def checked(railway: Railway) -> Checked:
    """It takes seconds on a large network, so ask before the writers' lock is taken."""
    if railway not in _checked:
        reading = check_stored(railway.dataset)
        _checked[railway] = Checked(problems.stored(reading.errors), problems.stored(reading.warnings))
    return _checked[railway]
