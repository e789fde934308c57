"""The words that each signer signs. The form shows them, the record keeps them and the PDF quotes them."""

from datetime import datetime
from typing import TypedDict

from django.utils.translation import gettext_noop

from laplan.hkt.model import Purpose
from laplan.plans.models import Method, Plan, PlanType, SignatureKind
from laplan.plans.texts import Text, say, text
from laplan.plans.versions.cautions import as_told
from laplan.plans.versions.content import Content, RemarkEntry

PLANNED = gettext_noop("I have looked in the La list for other La.")
PLANNED_WITH_WARNINGS = gettext_noop(
    "I have looked in the La list for other La, and I acknowledge the plan’s warnings."
)
VALIDATED = gettext_noop("I had no part in this plan, and I have checked its calculation.")
VALIDATED_WITH_WARNINGS = gettext_noop(
    "I had no part in this plan. I have checked its calculation, and I acknowledge its warnings."
)
SWITCHED = gettext_noop("The groups stand as listed, are labelled, and are written in the logbooks.")
SWITCHED_BACK = gettext_noop(
    "The groups stand as listed. The labels are off those in N-H, and the lifting is written in the logbooks."
)
COPIES_TAKEN_DOWN = gettext_noop("The old plan's copy is taken down in %(houses)s.")
COPY_TESTED = gettext_noop("I have tested this relay house's switched intervals with the indicator.")
ACCEPTED = gettext_noop("Every route has passed as shown, and every deviation is noted.")
OTHER_MEANS = gettext_noop(
    "Where HKT cannot enforce the La, I confirm that it is established by other means (Bilag 3 and 4)."
)
ENTERED = gettext_noop("The La is in force by paper plan %(paper)s, and the groups stand as entered.")


class Attestation(TypedDict):
    """What one signer signs and is told. A signature's event holds these keys, except those of Laplan 0.1."""

    statement: list[Text]
    warnings: list[RemarkEntry]
    notes: list[RemarkEntry]


def attestation(plan: Plan, kind: SignatureKind, now: datetime) -> Attestation:
    return attestation_on(as_told(plan, now), kind)


def attestation_on(told: Content, kind: SignatureKind) -> Attestation:
    return {"statement": _statement(told, kind), "warnings": told["warnings"], "notes": told["notes"]}


def kinds_for(told: Content) -> list[SignatureKind]:
    """The signatures that a plan takes, in their order."""
    if "paper" in told:
        return [SignatureKind.ENTRY]
    taken = {
        SignatureKind.PLAN: True,
        SignatureKind.VALIDATION: told["type"] in (PlanType.B, PlanType.C),
        SignatureKind.SWITCHING: bool(told["groups"]),
        SignatureKind.COPY: any(group["method"] == Method.INDICATOR for group in told["groups"]),
        SignatureKind.ACCEPTANCE: True,
    }
    return [kind for kind, needed in taken.items() if needed]


def words(statement: list[Text]) -> str:
    return " ".join(map(say, statement))


def remarks_said(remarks: list[RemarkEntry]) -> list[str]:
    """Each once, also where several La have it."""
    return list(dict.fromkeys(say(remark["message"]) for remark in remarks))


def _statement(told: Content, kind: SignatureKind) -> list[Text]:
    match kind:
        case SignatureKind.PLAN:
            return [text(PLANNED_WITH_WARNINGS if told["warnings"] else PLANNED)]
        case SignatureKind.VALIDATION:
            return [text(VALIDATED_WITH_WARNINGS if told["warnings"] else VALIDATED)]
        case SignatureKind.SWITCHING:
            switched = text(SWITCHED_BACK if told["purpose"] == Purpose.LIFT else SWITCHED)
            houses = ", ".join(told["old_copies"])
            return [switched, text(COPIES_TAKEN_DOWN, houses=houses)] if houses else [switched]
        case SignatureKind.COPY:
            return [text(COPY_TESTED)]
        case SignatureKind.ACCEPTANCE:
            beyond_hkt = any(warning["code"] == "no_hkt" for warning in told["warnings"])
            return [text(ACCEPTED), text(OTHER_MEANS)] if beyond_hkt else [text(ACCEPTED)]
        case SignatureKind.ENTRY:
            return [text(ENTERED, paper=told["paper"])]
