"""How a plan's La stand at one moment, in the stored form that an edition freezes."""

from datetime import datetime
from typing import TypedDict

from laplan.plans.evidence import assessments, words_for
from laplan.plans.models import Condition, Plan
from laplan.plans.texts import Text


class MissingEntry(TypedDict):
    code: str
    message: Text
    names: list[str]


class StandingEntry(TypedDict):
    condition: int
    status: str
    secured: bool
    protected: bool
    basis: str
    missing: list[MissingEntry]


def standing_of(plan: Plan, moment: datetime) -> list[StandingEntry]:
    """Empty for a replaced plan: how its La stand is for its successor to say."""
    if plan.replaced_by_id:
        return []
    return [
        {
            "condition": pk,
            "status": each.status.value,
            "secured": each.secured,
            "protected": each.protected,
            "basis": each.basis.value,
            "missing": [
                {"code": lack.code.value, "message": words_for(lack), "names": list(lack.names)}
                for lack in each.missing
            ],
        }
        for pk, each in assessments(Condition.objects.filter(plans=plan).order_by("pk"), moment).items()
    ]
