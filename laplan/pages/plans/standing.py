"""How some La stand and whose turn it is, for one reader of a page about them."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import chain

from django.utils import timezone

from laplan.accounts.models import User
from laplan.assurance.assessment import Assessment
from laplan.pages.missing import Reader, Shown
from laplan.plans.calculation.proposal import Order
from laplan.plans.evidence import assessments
from laplan.plans.models import Condition, ConditionState, Plan, State
from laplan.plans.services.raising import successor_hindrance
from laplan.plans.turns import turns_of


@dataclass(frozen=True)
class Standing:
    """For `plans/detail/standing.html`."""

    la: Condition
    assessment: Assessment
    missing: Shown

    @property
    def in_force(self) -> bool:
        return self.la.state == ConditionState.IN_FORCE

    @property
    def as_last_signed(self) -> bool:
        """Its plan is a draft again, and the La list goes on showing it."""
        planned = self.la.state == ConditionState.PLANNED
        return planned and self.la.signed_at is not None and self.la.holder.state == State.DRAFT


class Standings:
    """It assesses the La that are `shown`, those that the plans hold, and what their turns depend on."""

    def __init__(self, user: User, plans: Collection[Plan] = (), shown: Collection[int] = ()) -> None:
        self.reader, now = Reader(user), timezone.now()
        holding = Condition.objects.filter(pk__in=shown).values_list("holder", "supersedes__holder")
        holders = {*(plan.pk for plan in plans), *chain(*holding)}
        announced = {
            pk
            for pk, holder, old in Condition.objects.announced().values_list("pk", "holder", "supersedes")
            if holder in holders or old
        }
        rows = Condition.objects.select_related("holder", "supersedes")
        self.conditions = {la.pk: la for la in rows.filter(pk__in={*announced, *shown})}
        self.assessed = assessments(self.conditions.values(), now)
        self.announced = {la: self.assessed[pk] for pk, la in self.conditions.items() if pk in announced}
        self.turns = turns_of({*plans, *(la.holder for la in self.conditions.values())}, now, self.announced)

    def of(self, pk: int, *, short: bool = False) -> Standing:
        la, assessment = self.conditions[pk], self.assessed[pk]
        gone = la.state in (ConditionState.LIFTED, ConditionState.WITHDRAWN)
        turns = [] if gone else self.turns[la.holder_id]
        return Standing(la, assessment, self.reader.missing(la, assessment, turns, short=short))

    def held_by(self, plan: Plan) -> list[Standing]:
        return [self.of(la.pk, short=True) for la in self.announced if la.holder_id == plan.pk]


def lifting_waits_for(conditions: Collection[Condition]) -> str:
    """Why these La are not to be lifted yet, if a successor has yet to take over."""
    hindrance = successor_hindrance(Order(lift=tuple(conditions)))
    return hindrance.message if hindrance else ""
