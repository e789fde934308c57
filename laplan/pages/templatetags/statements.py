"""What a signature form shows: the words to sign, and what the signer is told."""

from django import template
from django.utils import timezone

from laplan.plans.models import Plan, SignatureKind
from laplan.plans.services.paper import PaperPlan
from laplan.plans.versions.statements import Attestation, attestation, attestation_on, remarks_said, words

register = template.Library()


@register.simple_tag
def to_sign(plan: Plan, kind: str) -> dict[str, object]:
    return _said(attestation(plan, SignatureKind(kind), timezone.now()), kind)


@register.simple_tag
def to_sign_from_paper(entry: PaperPlan) -> dict[str, object]:
    return _said(attestation_on(entry.content(), SignatureKind.ENTRY), SignatureKind.ENTRY)


def _said(attested: Attestation, kind: str) -> dict[str, object]:
    return {
        "kind": kind,
        "statement": words(attested["statement"]),
        "warnings": remarks_said(attested["warnings"]),
        "notes": remarks_said(attested["notes"]),
    }
