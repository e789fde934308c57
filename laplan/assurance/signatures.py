"""Whether a La is validated and accepted as it now needs to be (§11.4, 12.1, 13.1)."""

from collections.abc import Iterator

from laplan.assurance.facts import Basis, Facts, PlanFacts, Stage
from laplan.assurance.missing import Code, Mend, Missing
from laplan.hkt.model import LaType, Message, Position, gettext_noop
from laplan.hkt.switches import no_higher

NOT_VALIDATED = gettext_noop("No validator has signed what it demands on the current revision.")
NOT_ACCEPTED = gettext_noop("The station master has not accepted it.")
OTHER_MEANS = gettext_noop(
    "HKT cannot enforce all of it, and the station master has not confirmed the other means."
)


def missing_from_signatures(facts: Facts) -> Iterator[Missing]:
    mend = Mend.FOLLOW_UP if facts.stage == Stage.ACCEPTED else Mend.CARRY_OUT
    if _needs_validation(facts) and not _validations(facts):
        yield Missing(Code.NOT_VALIDATED, Message(NOT_VALIDATED), mend)
    if not facts.accepted:
        yield Missing(Code.NOT_ACCEPTED, Message(NOT_ACCEPTED), mend)
    if facts.needs.without_hkt.difference(*(plan.needs.without_hkt for plan in facts.accepted)):
        yield Missing(Code.OTHER_MEANS, Message(OTHER_MEANS), mend)


def basis_of(facts: Facts) -> Basis:
    """Whether a signature stands in for a test or a validation that Laplan has no record of."""
    resting_on = facts.accepted[-1:]
    if _needs_validation(facts) and not any(plan.validated for plan in _validations(facts)):
        resting_on += _validations(facts)
    bases = [plan.acceptance.basis for plan in resting_on if plan.acceptance]
    return next((basis for basis in bases if basis != Basis.EVIDENCE), Basis.EVIDENCE)


def _needs_validation(facts: Facts) -> bool:
    return facts.condition.type != LaType.A and not facts.needs.refusal


def _validations(facts: Facts) -> list[PlanFacts]:
    """Those in which the La demanded at least as much of every group as it does now."""
    return [
        plan
        for plan in facts.plans
        if (plan.validated or (plan.acceptance and plan.acceptance.basis != Basis.EVIDENCE))
        and not plan.needs.refusal
        and all(
            no_higher(plan.needs.settings.get(group, Position.N_H), position)
            for group, position in facts.needs.settings.items()
        )
    ]
