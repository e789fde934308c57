"""Whether a PDF is intact, and whether it is still the plan's current version."""

import hashlib
from dataclasses import dataclass

from django.utils.translation import gettext_lazy as _

from laplan.documents import certificates
from laplan.documents.models import Document
from laplan.documents.seal import SealReport, inspect_seal
from laplan.documents.snapshot import TITLE, reference
from laplan.errors import Invalid
from laplan.plans.models import ConditionState, Edition, Part, Plan, State
from laplan.plans.record.lost import next_edition

MEGABYTE = 1024 * 1024
MAX_BYTES = 20 * MEGABYTE

MESSAGES = {
    "current": _("This is edition %(edition)s of plan %(number)s, and it is the current one."),
    "later_edition": _(
        "This is edition %(edition)s of plan %(number)s. A later one has been issued: use edition %(newest)s."
    ),
    "recalculated": _("Plan %(number)s has been recalculated since. Do not switch by this edition."),
    "rejected": _("Plan %(number)s has been rejected since, and is a draft again. Do not switch by it."),
    "replaced": _("Plan %(number)s has been replaced by plan %(successor)s. Use that one."),
    "cancelled": _("Plan %(number)s has been cancelled. Do not switch by it."),
    "lifted": _("Every La on plan %(number)s has been lifted. The plan no longer applies."),
    "draft": _("This is a draft of plan %(number)s, with no signature that counts. Do not switch by it."),
    "other": _("This is not a La switching plan. Its seal says: %(reason)s"),
    "unknown": _(
        "The seal says %(reason)s, but the record holds no such PDF. It may be newer than a backup that"
        " was restored. Do not switch by it, and tell the administrator."
    ),
}


@dataclass(frozen=True)
class Verdict:
    """`code` is a key of MESSAGES if the seal is intact, and otherwise the seal's own."""

    code: str
    message: str
    seal: SealReport
    plan: Plan | None = None
    edition: int | None = None

    @property
    def intact(self) -> bool:
        return self.seal.intact

    @property
    def current(self) -> bool:
        return self.code == "current"


def verify_pdf(content: bytes) -> Verdict:
    """An edition is known by the hash of its bytes. Nothing that the file says is believed without a seal."""
    if len(content) > MAX_BYTES:
        message = _("The file is larger than %(size)s MB, so it is not a PDF that Laplan made.")
        raise Invalid("too_large", message % {"size": MAX_BYTES // MEGABYTE}, field="file")
    seal = inspect_seal(content, also_known=certificates.fingerprints())
    if not seal.intact:
        return Verdict(seal.code, seal.message, seal)
    documents = Document.objects.select_related("edition__plan__replaced_by").defer("content")
    if document := documents.filter(sha256=hashlib.sha256(content).hexdigest()).first():
        return _of_edition(document.edition, seal)
    return _of_unstored(seal)


def _of_edition(edition: Edition, seal: SealReport) -> Verdict:
    plan, newest = edition.plan, next_edition(edition.plan) - 1
    code = _standing(edition, newest)
    values = {"number": plan, "edition": edition.number, "newest": newest, "successor": plan.replaced_by}
    return Verdict(code, MESSAGES[code] % values, seal, plan, edition.number)


def _standing(edition: Edition, newest: int) -> str:
    """The weightiest thing that has happened since."""
    plan = edition.plan
    if plan.state == State.CANCELLED:
        return "cancelled"
    states = set(plan.parts.exclude(part=Part.LIFTED).values_list("condition__state", flat=True))
    if states == {ConditionState.LIFTED}:
        return "lifted"
    if plan.state == State.REPLACED:
        return "replaced"
    if edition.version_id != plan.latest_id:
        return "recalculated"
    if plan.state == State.DRAFT:
        return "rejected"
    return "current" if edition.number == newest else "later_edition"


def _of_unstored(seal: SealReport) -> Verdict:
    number = seal.reason.removeprefix(f"{TITLE} ").partition(",")[0]
    if seal.reason == reference(number, None):
        plan = Plan.objects.filter(number=number).first()
        return Verdict("draft", MESSAGES["draft"] % {"number": number}, seal, plan)
    code = "unknown" if seal.reason.startswith(f"{TITLE} ") else "other"
    return Verdict(code, MESSAGES[code] % {"reason": seal.reason}, seal)
