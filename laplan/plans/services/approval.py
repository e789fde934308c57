"""Signing, validating and rejecting a plan, and confirming its locked points."""

from collections.abc import Iterable
from functools import reduce

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from laplan.accounts.models import Role, User
from laplan.errors import Conflict, Invalid
from laplan.plans import notices
from laplan.plans.inputs import clean_text
from laplan.plans.models import (
    Condition,
    NotificationKind,
    Plan,
    PointLock,
    SignatureKind,
    State,
)
from laplan.plans.record import ledger
from laplan.plans.selectors import unconfirmed_locks
from laplan.plans.services.coordinator import note_signer
from laplan.plans.services.correcting import take_in_corrections
from laplan.plans.services.raising import successor_hindrance
from laplan.plans.services.steps import (
    acting,
    add_signature,
    move,
    repeat_calculation,
    signing,
)
from laplan.plans.texts import Text, text
from laplan.plans.versions.cautions import as_told
from laplan.plans.versions.content import warns_of
from laplan.plans.versions.coordinator import Way
from laplan.plans.versions.line_remarks import stored_remarks
from laplan.plans.workflow import Action


def sign(*, actor: User, plan: Plan, digest: str, password: str, before_end: bool | None = None) -> Plan:
    """The planner's signature. It also confirms the warnings, and having looked in the La list (§10).

    `before_end` confirms that a La is lifted before its end. Where it is left out, the signature attests it.
    """
    with signing(actor, plan, Action.SIGN, digest=digest, password=password) as plan:
        if hindrance := successor_hindrance(repeat_calculation(plan).order):
            raise hindrance
        if before_end is False and warns_of(as_told(plan, timezone.now()), "before_end"):
            message = _("Confirm that the La is to be lifted before its end, or give the lifting a time.")
            raise Invalid("before_end_unconfirmed", message, field="before_end")
        signed = add_signature(plan, actor, SignatureKind.PLAN)
        take_in_corrections(plan, actor)
        held = Condition.objects.filter(holder=plan)
        held.exclude(pk__in=plan.order["add"]).withdraw()
        held.filter(pk__in=plan.order["add"], signed_at=None).update(signed_at=timezone.now())
        plan.reason = ""
        _notify_coordinator(plan, actor)
        state = State.AWAITING_VALIDATION if plan.needs_validation else _state_when_approved(plan)
        move(plan, state, actor, Action.SIGN, **signed)
        note_signer(plan, actor, Way.SIGNED)
    return plan


def validate(*, actor: User, plan: Plan, digest: str, password: str) -> Plan:
    with signing(actor, plan, Action.VALIDATE, digest=digest, password=password) as plan:
        repeat_calculation(plan)
        signed = add_signature(plan, actor, SignatureKind.VALIDATION)
        move(plan, _state_when_approved(plan), actor, Action.VALIDATE, **signed)
        note_signer(plan, actor, Way.VALIDATED)
    return plan


def reject(
    *,
    actor: User,
    plan: Plan,
    reason: str,
    remarks: Iterable[tuple[int, str]] = (),
    seen_event: int | None = None,
) -> Plan:
    """Each remark has the number of a line among the version's workings, counted from 1."""
    with acting(actor, plan, Action.REJECT, seen_event=seen_event) as plan:
        plan.reason = clean_text(reason, "reason", missing=_("Give the reason for rejecting."))
        at_lines = stored_remarks(plan.content, remarks)
        signer = plan.signatures.get(kind=SignatureKind.PLAN, draft_round=plan.draft_round).signer
        plan.draft_round += 1
        move(
            plan,
            State.DRAFT,
            actor,
            Action.REJECT,
            reason=plan.reason,
            **({"remarks": at_lines} if at_lines else {}),
        )
        words = text(
            gettext_noop("Plan %(number)s was rejected: %(reason)s"), number=plan.number, reason=plan.reason
        )
        notices.notify([signer, plan.version.made_by], NotificationKind.WAITING, words, plan=plan)
    return plan


def confirm_locks(*, actor: User, plan: Plan, digest: str | None = None) -> Plan:
    """Tie the plan's conditions to entries in the register of locks, which then cannot be released."""
    with acting(actor, plan, Action.CONFIRM_LOCKS, digest=digest) as plan:
        wanted = unconfirmed_locks(plan)
        if not wanted:
            raise Conflict("nothing_to_confirm", _("The plan has no locked points left to confirm."))
        standing = PointLock.objects.filter(points__in=wanted, released_at=None)
        locks = {lock.points: lock for lock in standing if lock.holds(wanted[lock.points])}
        if missing := [points for points in wanted if points not in locks]:
            raise Conflict(
                "not_locked",
                _("Points %(points)s are not registered as locked that way. Register the lock first.")
                % {"points": ", ".join(missing)},
            )
        for condition in map(plan.as_drafted, plan.held.filter(pk__in=plan.order["add"])):
            condition.locks.add(*(locks[points] for points in condition.locked_points if points in locks))
        ledger.record(actor=actor, action=Action.CONFIRM_LOCKS, plan=plan, after={"locked": wanted})
    return plan


def _state_when_approved(plan: Plan) -> State:
    return State.READY if plan.content["groups"] else State.AWAITING_TEST


def _notify_coordinator(plan: Plan, signer: User) -> None:
    """Also those who could validate, since somebody else may do that (§11.1, 12.1)."""
    if signer.has_role(Role.COORDINATOR):
        return
    notices.notify(
        notices.people_in(Role.COORDINATOR),
        NotificationKind.SIGNED,
        _word_of_signing(plan, signer),
        plan=plan,
    )


def _word_of_signing(plan: Plan, signer: User) -> Text:
    """A lifting that only restores groups has no La to name."""
    values = {"name": signer.name, "number": plan.number}
    ids = plan.order["lift"] if plan.is_lifting else plan.order["add"]
    about = plan.conditions.filter(pk__in=ids) if ids or plan.is_lifting else plan.conditions.all()
    named = [notices.describe(each) for each in about.order_by("pk")]
    if not named:
        return text(gettext_noop("%(name)s has signed plan %(number)s."), **values)
    both = gettext_noop("%(one)s and %(other)s")
    conditions = reduce(lambda one, other: text(both, one=one, other=other), named)
    if plan.is_lifting:
        template = gettext_noop("%(name)s has signed plan %(number)s, which lifts %(conditions)s.")
    else:
        template = gettext_noop("%(name)s has signed plan %(number)s for %(conditions)s.")
    return text(template, conditions=conditions, **values)
