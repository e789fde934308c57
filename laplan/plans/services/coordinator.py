"""Telling the fault coordinator of a signed plan, and recording that they know of it (§11.1, 12.1)."""

from datetime import datetime

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from laplan.accounts.models import Role, User
from laplan.errors import Conflict, Invalid
from laplan.plans.inputs import check_year, clean_text
from laplan.plans.models import Plan, Signature, State
from laplan.plans.record import ledger
from laplan.plans.record.event_names import COORDINATOR_TOLD
from laplan.plans.unseen import require_seen
from laplan.plans.versions.coordinator import (
    Telling,
    Way,
    acknowledgement,
    coordinator_told,
    planners_signature,
    recorded_telling,
    telling,
)
from laplan.plans.versions.editions import issue_edition
from laplan.plans.workflow import PLANNERS, require_role

LONGEST_NAME = 100


def tell_coordinator(
    *,
    actor: User,
    plan: Plan,
    coordinator: str,
    told_at: datetime | None = None,
    seen_event: int | None = None,
) -> Plan:
    """Record having told a coordinator, by phone for example."""
    require_role(actor, *PLANNERS)
    coordinator = _clean_name(coordinator)
    check_year(told_at, "told_at")
    with ledger.writing():
        plan, now = Plan.objects.select_related("latest").get(pk=plan.pk), timezone.now()
        signature = require_signed(plan, seen_event)
        if known := coordinator_told(plan):
            message = _("It is already on record that %(coordinator)s knows of the plan.")
            raise Conflict("already_told", message % known)
        told_at = told_at or now
        if not signature.signed_at.replace(second=0, microsecond=0) <= told_at <= now:
            message = _("The time must lie between the planner's signature and now.")
            raise Invalid("invalid_request", message, field="told_at")
        _record(plan, actor, telling(Way.RECORDED, coordinator, told_at, actor.name))
        issue_edition(plan)
    return plan


def require_signed(plan: Plan, seen_event: int | None) -> Signature:
    require_seen(seen_event, Q(plan=plan, after__state=State.DRAFT))
    signature = planners_signature(plan)
    if signature is None or not applies(plan):
        raise Conflict(
            "wrong_state", _("The coordinator is told of a plan that is signed and still applies.")
        )
    return signature


def applies(plan: Plan) -> bool:
    return plan.state not in (State.DRAFT, State.CANCELLED, State.REPLACED) and "paper" not in plan.content


def note_signer(plan: Plan, signer: User, way: Way) -> None:
    """A coordinator knows of what they sign. The signature's own edition says so."""
    if signer.has_role(Role.COORDINATOR) and not coordinator_told(plan):
        _record(plan, signer, telling(way, signer.name, timezone.now()))


def note_acknowledgement(plan: Plan, actor: User) -> None:
    if not recorded_telling(plan) and (told := acknowledgement(plan)):
        _record(plan, actor, told)
        issue_edition(plan)


def note_reader(plan: Plan, actor: User) -> None:
    """For a coordinator who got no notification of the plan, such as one who was given the role later."""
    if not coordinator_told(plan):
        _record(plan, actor, telling(Way.READ, actor.name, timezone.now()))
        issue_edition(plan)


def _record(plan: Plan, actor: User, told: Telling) -> None:
    ledger.record(actor=actor, action=COORDINATOR_TOLD, plan=plan, subject=str(plan.draft_round), after=told)


def _clean_name(name: str) -> str:
    name = " ".join(clean_text(name, "coordinator", missing=_("Name the coordinator whom you told.")).split())
    if len(name) > LONGEST_NAME:
        message = _("The text may have at most %(count)s characters.") % {"count": LONGEST_NAME}
        raise Invalid("invalid_request", message, field="coordinator")
    return name
