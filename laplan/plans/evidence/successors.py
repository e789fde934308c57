"""No group is raised for a La until its signed successor, if any, is secured and has started."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import datetime

from laplan.assurance.assessment import Assessment
from laplan.assurance.missing import Code
from laplan.plans.models import Condition, ConditionState


def successors_among(
    announced: Iterable[Condition], lifted: Collection[int] = ()
) -> dict[int, list[Condition]]:
    """A La's id → those that are to take its place. One that is lifted, or in `lifted`, passes that on."""
    found = defaultdict(list)
    for successor in (each for each in announced if each.pk not in lifted):
        old = successor.supersedes
        while old:
            found[old.pk].append(successor)
            old = old.supersedes if old.pk in lifted or old.state == ConditionState.LIFTED else None
    return dict(found)


def has_taken_over(successor: Condition, assessment: Assessment, moment: datetime) -> bool:
    """A passing La, normal, La does not count, or the lifting would stop itself."""
    complete = all(each.code == Code.PASSING_SEQUENCE for each in assessment.missing)
    return (assessment.secured or (bool(assessment.missing) and complete)) and successor.starts <= moment
